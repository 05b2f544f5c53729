"""`od`: one spacecraft's orbit from DSN tracking, fitted by the estimator of `ground.dsn`."""
