"""The truth of the cruise: the weeks in which Earth tracks the vehicle toward Mars.

`world.build_cruise` draws one cruise through a given state, and `tracking.track` gives what the DSN
measures of it. `light` follows a signal through any chain of stations, craft and the landers and
orbiters of `relays`. Nothing here is shared with the ground's models, which it is there to test.
"""
