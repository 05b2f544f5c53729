"""The flight software in C, and its binding. Private; see docs/api.md."""
