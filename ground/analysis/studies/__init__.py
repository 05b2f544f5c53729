"""Recomputes the papers' figures with our own code, and sets the two side by side."""
