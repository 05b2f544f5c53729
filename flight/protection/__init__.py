"""Guards the state against upsets, and restores it after a reset."""
