"""Saturating fixed-point arithmetic on 64-bit words."""
