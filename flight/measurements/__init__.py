"""The model of a phase count: light time, spin and weights."""
