"""The files and the picture of `track`."""
