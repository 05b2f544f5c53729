"""Recordings of a signal: WAV and SigMF."""
