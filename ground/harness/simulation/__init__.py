"""`run`: a simulated world, flown through the harness. Only here are both in one place."""
