"""The filter in floats, on the part of numpy that ulab has. It shows what fixed point costs.

Only the filter's numbers are float. Packets, the log, despin, the gate and the refinement's
decisions are those of the integer software, so a difference between the two is arithmetic alone.
"""
