"""`track`."""
