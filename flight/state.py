"""The filter's states, as a table of blocks. The C core, the twin and the checkpoint follow it.

A state's estimate is its reference value plus its error state. The reference has the block's own Q
format. Error states and the covariance's Cholesky factor are all Sigma, in the block's unit.
"""

from flight.arithmetic.formats import Q_METRES, Q_SIGMA

# The craft, by number: the vehicle, and the relays from 1. Craft k's position and velocity start at
# state k × CRAFT_STATES.
VEHICLE_BODY = 0
RELAY_BODY = 1
RELAY_CAPACITY = 3
CRAFT_STATES = 6
# In a set of relays, bit k stands for relay k.
ALL_RELAYS = (2 << RELAY_CAPACITY) - 2

# How many copies of a block there are with one relay, with two and with three.
_ONCE, _EACH_RELAY, _ONE_RELAY_ONLY = (1, 1, 1), (1, 2, 3), (1, 0, 0)


class Block:
    def __init__(
        self, name: str, size: int, bits: int, meaning: str, copies: tuple[int, ...] = _ONCE
    ) -> None:
        self.name, self.size, self.bits, self.meaning = name, size, bits, meaning
        self.copies = copies


# The craft come first, and constants next. The blocks from the oscillator on change at each count,
# which is cheap near the end of a lower-triangular factor. The ambiguity must be last.
BLOCKS = (
    Block("vehicle", CRAFT_STATES, Q_METRES, "Position and velocity, in metres and beats"),
    Block("relay", CRAFT_STATES, Q_METRES, "The correction to its ephemeris", _EACH_RELAY),
    Block("antenna", 3, Q_METRES, "A relay's, in metres: radial, along and across", _EACH_RELAY),
    Block("clock", 2, Q_SIGMA, "The time tags' offset in milliseconds, and rate in millionths"),
    Block("oscillator", 2, Q_METRES, "One-way: drift and frequency, times c", _ONE_RELAY_ONLY),
    Block("ionosphere", 1, Q_SIGMA, "The error of the modelled advance, as a share of it"),
    Block("ambiguity", 1, Q_METRES, "The count's unknown constant, in metres"),
)


class StateLayout:
    """Where each block starts, and the shape of the Cholesky factor, for a number of relays."""

    def __init__(self, relays: int) -> None:
        starts: dict[str, int] = {}
        bits: list[int] = []
        for block in BLOCKS:
            starts[block.name] = len(bits)
            bits += [block.bits] * (block.size * block.copies[relays - 1])
        self.relays = relays
        self.antenna = starts["antenna"]
        self.clock = starts["clock"]
        self.oscillator = starts["oscillator"]
        self.ionosphere = starts["ionosphere"]
        self.ambiguity = starts["ambiguity"]
        self.states = states = len(bits)
        self.orbit_states = (1 + relays) * CRAFT_STATES
        # Below the states' rows, the factor has one for each craft state's error at the prior's
        # epoch, in units of the prior's own σ. They make the filter a fixed-point smoother.
        self.rows = states + self.orbit_states
        self.bits = bits  # of fraction, in each state's reference value
        # The factor is stored row after row, without the zeros above its diagonal.
        self.row_starts = [
            sum([min(k + 1, states) for k in range(row)]) for row in range(self.rows + 1)
        ]


STATE_LAYOUTS = tuple([StateLayout(k + 1) for k in range(RELAY_CAPACITY)])


def state_layout_for(relays: int) -> StateLayout:
    return STATE_LAYOUTS[relays - 1]
