"""Packets in files: telemetry, commands and checkpoints."""
