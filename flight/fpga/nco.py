"""The numerically controlled oscillator, its mixer and the total phase count."""

from flight.fpga.words import Q_NCO, NcoWord, wrapped
from flight.radio.oscillator import COSINES, TABLE_BITS, TABLE_SIZE

# The rate has this many more bits, added once a tick. Without them a ramp would be 1e-4 cycle
# off after 5 s at the ADC's rate.
FINE_RATE_BITS = 16

_FRACTION_MASK = (1 << Q_NCO) - 1


class Nco:
    """The phase is `cycles` and `fraction`, at the boundary before the next sample."""

    def __init__(self) -> None:
        self.cycles = self.fraction = 0
        self.frequency: NcoWord = 0  # the mean over the next sample
        self.rate: NcoWord = 0  # per sample
        self.fine_rate = self.residue = 0

    def steer(self, frequency: NcoWord, rate: NcoWord, fine_rate: int) -> None:
        """`frequency` is at the boundary. `fine_rate` is per tick, and has 16 more bits."""
        self.frequency, self.rate = wrapped(frequency + (rate >> 1)), rate
        self.fine_rate, self.residue = fine_rate, 0

    def step(self, correction: NcoWord) -> int:
        """Returns the table's entry nearest to the phase at the sample's middle."""
        step = wrapped(self.frequency + correction)
        middle = self.fraction + (step >> 1) - (self.rate >> 3)
        end = self.fraction + step
        self.cycles += end >> Q_NCO
        self.fraction = end & _FRACTION_MASK
        self.frequency = wrapped(self.frequency + self.rate)
        return (middle + (1 << Q_NCO - TABLE_BITS - 1) >> Q_NCO - TABLE_BITS) % TABLE_SIZE

    def tick(self) -> None:
        self.residue += self.fine_rate
        self.frequency = wrapped(self.frequency + (self.residue >> FINE_RATE_BITS))
        self.residue &= (1 << FINE_RATE_BITS) - 1


def mix(i: int, q: int, entry: int) -> list[int]:
    """Eq. 3.24 and 3.25. The products keep the table's bits of fraction."""
    cos, sin = COSINES[entry], COSINES[(entry + 3 * TABLE_SIZE // 4) % TABLE_SIZE]
    return [i * cos + q * sin, q * cos - i * sin]
