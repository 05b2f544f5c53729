"""Flies the flight software: commands in, telemetry out, and the scoring of the result."""
