"""Recordings of a signal: WAV, SigMF and raw I/Q."""
