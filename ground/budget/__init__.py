"""`budget`: the memory and the instructions of the SPARC build."""
