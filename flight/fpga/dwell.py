"""The arms' means over one step of the sweep: eq. 3.54, 3.55, 3.61 and 3.62, and the skew."""

from flight.arithmetic.alu import shift_down
from flight.fpga.words import Q_MEAN, Mean

# The places in a list of means: I, |I|, |Q|, |I less its last mean|, and the skew. The skew is the
# mean of I[n-1] Q[n] - Q[n-1] I[n], which is 0 for a spectrum that is symmetric about the NCO.
MEAN_I = 0
ABS_I = 1
ABS_Q = 2
DEVIATION_I = 3
SKEW = 4
DWELL_MEANS = 5


class Dwell:
    def __init__(self) -> None:
        self.ticks = 0
        self.centre = 0  # the last dwell's mean of I
        self.last = [0, 0]
        self.sums = [0] * DWELL_MEANS

    def add(self, arms: list[list[int]]) -> None:
        sums = self.sums
        for i, q in arms:
            sums[MEAN_I] += i
            sums[ABS_I] += abs(i)
            sums[ABS_Q] += abs(q)
            sums[DEVIATION_I] += abs(i - self.centre)
            sums[SKEW] += self.last[0] * q - self.last[1] * i
            self.last = [i, q]

    def finish(self, bits: int) -> list[Mean]:
        means = [shift_down(total, bits - Q_MEAN) for total in self.sums]
        means[SKEW] <<= Q_MEAN
        self.ticks, self.centre = 0, shift_down(means[MEAN_I], Q_MEAN)
        self.sums = [0] * DWELL_MEANS
        return means
