"""The command line, the loop between world and flight software, and file formats. Private."""
