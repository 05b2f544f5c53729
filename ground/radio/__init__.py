"""The receiver in SI units, on either exact back end, and the tracking of recordings."""
