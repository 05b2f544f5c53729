"""Writes the C core's constants and layouts, and the packet tables, from `flight/`."""
