"""The receiver's blocks in SI units, on either exact back end."""
