"""A phase that runs on by itself, and the table that turns a phase into a cosine and sine."""

from flight.arithmetic.alu import Alu, shift_down
from flight.arithmetic.elementary import cos_sin
from flight.arithmetic.formats import Q_CYCLES, Q_FACTOR, Q_RATIO, Q_TURNS, Cycles, Factor, fixed

# Electra's table is read with the top 8 bits of a cycle. Its entries have 14 bits of fraction.
TABLE_BITS = 8
TABLE_SIZE = 1 << TABLE_BITS
Q_TABLE = 14
COSINES = [
    shift_down(cos_sin(Alu(), k << Q_TURNS - TABLE_BITS)[0], Q_RATIO - Q_TABLE)
    for k in range(TABLE_SIZE)
]
CYCLE_MASK = (1 << Q_CYCLES) - 1
# 2π with 12 bits of fraction, which keeps its product with half a table step inside 32 bits.
RADIANS_PER_CYCLE = fixed("6.2831853", 12)
# A dump has 16 bits, and gains this many of fraction when it is derotated.
Q_DEROTATED = 4


class Ramp:
    """A phase and its derivatives, in cycles per dump, per dump² and per dump³."""

    def __init__(self, phase: Cycles, frequency: Factor, rate: Factor, jerk: Factor = 0) -> None:
        self.phase = phase
        self.frequency = frequency
        self.rate = rate
        self.jerk = jerk

    def advance(self, alu: Alu) -> None:
        """By one dump, with no multiplication."""
        mean = alu.add(self.frequency, self.rate >> 1)
        self.phase = alu.add(self.phase, shift_down(mean, Q_FACTOR - Q_CYCLES))
        self.frequency = alu.add(self.frequency, self.rate)
        self.rate = alu.add(self.rate, self.jerk)

    def moved(self, alu: Alu, dumps: Cycles) -> "Ramp":
        """Forward or back, by a number of dumps that has a phase's 24 bits of fraction."""
        rise = alu.mul(self.jerk, dumps, Q_CYCLES)
        mean_rate = alu.add(self.rate, rise >> 1)
        mean = alu.mul_add(
            self.frequency, alu.add(self.rate, alu.div(rise, 3, 0)), dumps, Q_CYCLES + 1
        )
        return Ramp(
            alu.mul_add(self.phase, mean, dumps, Q_FACTOR),
            alu.mul_add(self.frequency, mean_rate, dumps, Q_CYCLES),
            alu.add(self.rate, rise),
            self.jerk,
        )


def phasor(angle: Cycles) -> list[int]:
    """Cosine and sine to 1e-4: the nearest entries, and one step of Taylor's series."""
    fraction, below = angle & CYCLE_MASK, Q_CYCLES - TABLE_BITS
    nearest = shift_down(fraction, below)
    radians = (fraction - (nearest << below)) * RADIANS_PER_CYCLE >> 16  # 20 bits of fraction
    cos, sin = COSINES[nearest % TABLE_SIZE], COSINES[(nearest + 3 * TABLE_SIZE // 4) % TABLE_SIZE]
    return [cos - shift_down(sin * radians, 20), sin + shift_down(cos * radians, 20)]


def derotate(i: int, q: int, angle: Cycles) -> list[int]:
    """A dump times exp(-2πj angle)."""
    cos, sin = phasor(angle)
    bits = Q_TABLE - Q_DEROTATED
    return [shift_down(i * cos + q * sin, bits), shift_down(q * cos - i * sin, bits)]
