"""The received signal, for the levels below `counts`."""
