"""Integrate and dump: I, Q and power, which are all that the processor sees of the signal."""

from flight.arithmetic.alu import Alu
from flight.radio.oscillator import Q_TABLE

# I and Q gain 3 bits of fraction, and a square loses 6 bits, to fit 16.
DUMP_FRACTION_BITS = 3
DUMP_SQUARE_BITS = 6
DUMP_LIMIT = 32767


def _rounded_mean(total: int, divisor: int) -> int:
    """A tie goes to the even number, so that rounding has no bias."""
    size = Alu().div(2 * abs(total) + divisor, 2 * divisor, 0)
    if 2 * size * divisor == 2 * abs(total) + divisor:
        size &= ~1
    return -min(size, DUMP_LIMIT) if total < 0 else min(size, DUMP_LIMIT)


class Dump:
    def __init__(self) -> None:
        self.filled = 0
        self.sums = [0, 0, 0]

    def add(self, mixed: list[int], arms: list[list[int]], squared: bool) -> None:
        """`mixed` is the sum before the arm filters. Squaring wipes off a suppressed carrier's
        data, and leaves a carrier at twice the phase."""
        ii = sum([i * i for i, _ in arms])
        qq = sum([q * q for _, q in arms])
        self.sums[0] += ii - qq if squared else mixed[0]
        self.sums[1] += 2 * sum([i * q for i, q in arms]) if squared else mixed[1]
        self.sums[2] += ii + qq
        self.filled += len(arms)

    def finish(self, squared: bool) -> list[int]:
        bits = DUMP_SQUARE_BITS if squared else Q_TABLE - DUMP_FRACTION_BITS
        out = [
            _rounded_mean(self.sums[0], self.filled << bits),
            _rounded_mean(self.sums[1], self.filled << bits),
            _rounded_mean(self.sums[2], self.filled << DUMP_SQUARE_BITS),
        ]
        self.filled, self.sums = 0, [0, 0, 0]
        return out
