"""The loop that feeds an approach to a back end, and reads its telemetry."""
