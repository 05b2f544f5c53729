"""Tracking data, whatever file they came from: the observables, and what follows from them."""
