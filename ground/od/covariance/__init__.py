"""`covariance`: a mission and its tracking from a TOML file, and how well they navigate."""
