"""The filter's states, as a table of blocks. The C core, the twin and the checkpoint follow it.

A state's estimate is its reference value plus its error state. The reference has the block's own Q
format. Error states and the covariance's Cholesky factor are all Sigma, in the block's unit.
"""

from flight.arithmetic.formats import Q_METRES

# Position and velocity.
CRAFT_STATES = 6


class Block:
    def __init__(self, name: str, size: int, bits: int, meaning: str) -> None:
        self.name, self.size, self.bits, self.meaning = name, size, bits, meaning


# The ambiguity must be last, so that no other state depends on its column of the factor.
BLOCKS = (
    Block("vehicle", CRAFT_STATES, Q_METRES, "Position and velocity, in metres and beats"),
    Block("relay", CRAFT_STATES, Q_METRES, "The correction to the relay's ephemeris, likewise"),
    Block("oscillator", 2, Q_METRES, "One-way: drift and offset of frequency, times c"),
    Block("ambiguity", 1, Q_METRES, "The count's unknown constant, in metres"),
)


def _place(name: str) -> int:
    names = [block.name for block in BLOCKS]
    return sum([block.size for block in BLOCKS[: names.index(name)]])


# Where each block starts.
STATE_VEHICLE = _place("vehicle")
STATE_RELAY = _place("relay")
STATE_OSCILLATOR = _place("oscillator")
STATE_AMBIGUITY = _place("ambiguity")
STATES = sum([block.size for block in BLOCKS])
# For each state, the bits of fraction in its reference value.
STATE_BITS = [block.bits for block in BLOCKS for _ in range(block.size)]
# The lower triangle of the Cholesky factor.
FACTOR_WORDS = STATES * (STATES + 1) // 2
