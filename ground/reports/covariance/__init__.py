"""The files and the picture of `covariance`."""
