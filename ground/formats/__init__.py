"""The readers and writers of files, and the values that they give."""
