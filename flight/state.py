"""The filter's states, as a table of blocks. The C core, the twin and the checkpoint follow it.

A state's estimate is its reference value plus its error state. The reference has the block's own Q
format. Error states and the covariance's Cholesky factor are all Sigma, in the block's unit.
"""

from flight.arithmetic.formats import Q_METRES, Q_SIGMA

# The craft, by number. Craft k's position and velocity start at state k × CRAFT_STATES.
VEHICLE_BODY = 0
RELAY_BODY = 1
CRAFT = 2
CRAFT_STATES = 6


class Block:
    def __init__(self, name: str, size: int, bits: int, meaning: str) -> None:
        self.name, self.size, self.bits, self.meaning = name, size, bits, meaning


# The craft come first, and constants next. The blocks from the oscillator on change at each count,
# which is cheap near the end of a lower-triangular factor. The ambiguity must be last.
BLOCKS = (
    Block("vehicle", CRAFT_STATES, Q_METRES, "Position and velocity, in metres and beats"),
    Block("relay", CRAFT_STATES, Q_METRES, "The correction to the relay's ephemeris, likewise"),
    Block("antenna", 3, Q_METRES, "The relay's antenna, in metres: radial, along and across"),
    Block("clock", 2, Q_SIGMA, "The time tags' offset in milliseconds, and rate in millionths"),
    Block("oscillator", 2, Q_METRES, "One-way: drift and offset of frequency, times c"),
    Block("ionosphere", 1, Q_SIGMA, "The error of the modelled advance, as a share of it"),
    Block("ambiguity", 1, Q_METRES, "The count's unknown constant, in metres"),
)


def _place(name: str) -> int:
    names = [block.name for block in BLOCKS]
    return sum([block.size for block in BLOCKS[: names.index(name)]])


# Where each block starts.
STATE_VEHICLE = _place("vehicle")
STATE_RELAY = _place("relay")
STATE_ANTENNA = _place("antenna")
STATE_CLOCK = _place("clock")
STATE_OSCILLATOR = _place("oscillator")
STATE_IONOSPHERE = _place("ionosphere")
STATE_AMBIGUITY = _place("ambiguity")
STATES = sum([block.size for block in BLOCKS])
# For each state, the bits of fraction in its reference value.
STATE_BITS = [block.bits for block in BLOCKS for _ in range(block.size)]
# The states of all the craft.
ORBIT_STATES = CRAFT * CRAFT_STATES

# Below the states' rows, the factor has one for each craft state's error at the prior's epoch, in
# units of the prior's own σ. They make the filter a fixed-point smoother.
FACTOR_ROWS = STATES + ORBIT_STATES
# The factor is stored row after row, without the zeros above its diagonal.
ROW_STARTS = [sum([min(k + 1, STATES) for k in range(row)]) for row in range(FACTOR_ROWS + 1)]
TRIANGLE_WORDS = ROW_STARTS[STATES]
FACTOR_WORDS = ROW_STARTS[FACTOR_ROWS]
