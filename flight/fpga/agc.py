"""The automatic gain control of eq. 3.53. It moves the gain by ratios, so its speed is the same at
any level of input."""

from flight.arithmetic.alu import clamp, shift_down
from flight.fpga.words import GAIN_MAX, GAIN_MIN, Q_SHARE, TICK_BITS, Gain, Registers

# Bits of fraction in the error, which is a share of the wanted level.
Q_AGC_ERROR = 40
# The gain falls at most this many times as fast as it rises in silence.
AGC_ATTACK = 7
# The arms cannot see a strong signal outside their band. So a clipped sample counts as 2^6 times
# the level, which keeps such samples under 1 in 64.
CLIP_WEIGHT_BITS = 6
# The error's Butterworth filter is 2^3 times as fast as the loop, which then does not ring.
AGC_FILTER_BITS = 3


class Agc:
    def __init__(self, registers: Registers) -> None:
        self.gain: Gain = registers.gain
        self.weight = (1 << Q_AGC_ERROR - TICK_BITS - 2) // registers.level
        self.total = 0  # four times the tick's magnitudes
        self.clipped = 0  # the front end's count at the last tick
        self.error = self.filtered = 0

    def add(self, arms: list[list[int]]) -> None:
        """The larger part and a quarter of the other: exact in lock, and 0.7% low in noise."""
        for i, q in arms:
            self.total += 4 * max(abs(i), abs(q)) + min(abs(i), abs(q))

    def tick(self, registers: Registers, clipped: int) -> None:
        one, bits = 1 << Q_AGC_ERROR, registers.agc_bits - TICK_BITS
        penalty = clipped - self.clipped << Q_AGC_ERROR - TICK_BITS + CLIP_WEIGHT_BITS
        error = max(one - self.total * self.weight - penalty, -AGC_ATTACK * one)
        # Eq. 3.28, where G2 is a power of two and G1 is 1 - 2 G2.
        self.filtered += error + self.error - 2 * self.filtered >> bits - AGC_FILTER_BITS + 1
        change = shift_down(self.gain * (self.filtered >> Q_AGC_ERROR - Q_SHARE), Q_SHARE + bits)
        self.gain = clamp(self.gain + change, GAIN_MIN, GAIN_MAX)
        self.total, self.clipped, self.error = 0, clipped, error
