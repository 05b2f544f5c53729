"""The true world: trajectories, attitude, antennas and the link. Private; see docs/api.md."""
