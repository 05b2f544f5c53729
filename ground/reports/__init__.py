"""What users read: the terminal and the files of `--out`."""
