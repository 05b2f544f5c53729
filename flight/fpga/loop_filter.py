"""The phase detector and the filter of eq. 3.36, which make a second-order PLL or Costas loop."""

from flight.arithmetic.alu import Alu, clamp
from flight.fpga.words import Q_MEAN, Mean, NcoWord, Registers, wrapped

# The adders and multipliers are pipelined: an error passes two registers on its way to the NCO.
LOOP_DELAY = 2
# In lock the frequency may leave the sweep's span by this many steps, and no more.
MARGIN_STEPS = 4


def phase_error(i: int, q: int, costas: bool) -> int:
    return -q if costas and i < 0 else q


class LoopFilter:
    """`frequency` is the integrator: the carrier's offset from the steered frequency."""

    def __init__(self) -> None:
        self.frequency: NcoWord = 0
        self.proportional: NcoWord = 0
        self.integral: NcoWord = 0
        self.pending: NcoWord = 0
        self.correction: NcoWord = 0  # for the NCO's next sample

    def normalise(self, registers: Registers, slope: Mean) -> None:
        """Divide by the detector's output for a radian, so that the bandwidth ignores the SNR."""
        alu, slope = Alu(), max(slope, 1 << Q_MEAN)
        self.proportional = alu.div(registers.proportional, slope, Q_MEAN)
        self.integral = alu.div(registers.integral, slope, Q_MEAN)

    def step(self, error: int) -> None:
        self.frequency = wrapped(self.frequency + error * self.integral)
        self.correction = self.pending
        self.pending = wrapped(self.frequency + error * self.proportional)

    def tick(self, registers: Registers) -> None:
        """Noise walks an integrator without bound."""
        most = registers.sweep_span + MARGIN_STEPS * registers.sweep_step
        self.frequency = clamp(self.frequency, -most, most)
