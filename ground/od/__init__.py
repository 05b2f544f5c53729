"""Orbit determination from Earth. `dsn` gathers the estimator's names, and shows their use."""
