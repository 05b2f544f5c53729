"""`montecarlo`."""
