"""The files and the page of `od`."""
