"""The door to the flight software: commands in, telemetry out, and the scoring of it."""
