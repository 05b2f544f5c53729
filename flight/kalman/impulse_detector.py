"""Finds an unannounced impulse, by a cumulative sum (CUSUM) of the normalised innovations.

An impulse changes the range rate, so the innovations after it all have one sign. A slip gives one
large innovation, and a wild count two of opposite signs, and neither builds up.
"""

from flight.arithmetic.alu import Alu, clamp
from flight.arithmetic.formats import BEAT, FACTOR_ONE, Q_METRES, SECOND, Factor, Nanos, Sigma
from flight.kalman.events import FOUND_SIGMA_MAX

# Factor: the sum loses this much at each count, so it finds a bias of about twice as much soonest.
CUSUM_ALLOWANCE = 3 * FACTOR_ONE // 4
# Nanos. The filter is slow to see anything this early in an arc, so the impulse may be before it.
ARC_SETTLING = 120 * SECOND


class ImpulseDetector:
    def __init__(self, time: Nanos) -> None:
        self.sum: Factor = 0
        self.onset = time  # the last count before the sum began to grow
        self.last = time  # the last count
        self.arc_start = time
        self.gap_start = time  # the last count of the arc before

    def assign(self, other: "ImpulseDetector") -> None:
        self.sum, self.onset, self.last = other.sum, other.onset, other.last
        self.arc_start, self.gap_start = other.arc_start, other.gap_start

    def start_arc(self, time: Nanos) -> None:
        self.sum, self.gap_start = 0, self.last
        self.onset = self.last = self.arc_start = time

    def take(self, time: Nanos, sigmas: Factor) -> None:
        total = self.sum + sigmas
        if (total < 0) != (self.sum < 0):
            self.onset = self.last
        self.sum = total - clamp(total, -CUSUM_ALLOWANCE, CUSUM_ALLOWANCE)
        self.last = time
        if self.sum == 0:
            self.onset = time

    def clear(self) -> None:
        self.sum, self.onset = 0, self.last

    def earliest(self) -> Nanos:
        """The impulse may have been as long before the onset as it then took to show."""
        start = self.onset - (self.last - self.onset)
        return self.gap_start if start < self.arc_start + ARC_SETTLING else start

    def size(self, time: Nanos, innovation: Sigma, least: Sigma) -> Sigma:
        """Before `take`: twice the rate at which an innovation arose, as a 1σ of velocity."""
        alu = Alu()
        rate = alu.mul(
            abs(innovation), alu.div(2 * BEAT, max(time - self.last, SECOND), Q_METRES), Q_METRES
        )
        return clamp(rate, least, FOUND_SIGMA_MAX)
