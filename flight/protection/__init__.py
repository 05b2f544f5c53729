"""Guards the state against upsets, and carries it across a reset."""
