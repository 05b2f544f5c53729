"""The true forces on both craft, and the trajectories that they give."""
