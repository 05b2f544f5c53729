"""Sanitizers, coverage, static analysis and fuzzing for the C. See docs/verification.md."""
