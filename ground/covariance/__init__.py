"""`covariance`: a mission and its tracking from a TOML file, analysed by `ground.dsn`."""
