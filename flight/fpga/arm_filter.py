"""The first-order Butterworth filter of each arm, in the pipelined form of eq. 3.29.

    y[n] = G2 (u[n] + G1 u[n-1]) + G1² y[n-2],  where u[n] = x[n] + x[n-1]

Eq. 3.30 prints y[n-1] for the last term, which is not that transfer function.
"""

from flight.arithmetic.alu import shift_down
from flight.fpga.words import Q_POLE
from flight.radio.oscillator import Q_TABLE


def arm_taps(gain: int) -> list[int]:
    """G2, G1 G2 and G1², the last chosen so that a constant passes exactly."""
    cross = shift_down(gain * ((1 << Q_POLE) - 2 * gain), Q_POLE)
    return [gain, cross, (1 << Q_POLE) - 2 * (gain + cross)]


class ArmFilter:
    def __init__(self) -> None:
        self.input = self.pair = self.last = self.before = 0

    def step(self, taps: list[int], mixed: int) -> int:
        """The input and the state have the table's bits of fraction; the result has none."""
        pair = mixed + self.input
        output = shift_down(taps[0] * pair + taps[1] * self.pair + taps[2] * self.before, Q_POLE)
        self.input, self.pair, self.before, self.last = mixed, pair, self.last, output
        return shift_down(output, Q_TABLE)
