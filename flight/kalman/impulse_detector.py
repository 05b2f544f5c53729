"""Finds an unannounced impulse, by a cumulative sum (CUSUM) of the normalised innovations.

An impulse changes the range rate, so the innovations after it all have one sign. A slip gives one
large innovation, and a wild count two of opposite signs, and neither builds up.
"""

from flight.arithmetic.alu import Alu, clamp
from flight.arithmetic.formats import BEAT, FACTOR_ONE, Q_METRES, SECOND, Factor, Nanos, Sigma
from flight.kalman.events import FOUND_SIGMA_MAX

# Factor: the sum loses this much at each count, so it finds a bias of about twice as much soonest.
CUSUM_ALLOWANCE = 3 * FACTOR_ONE // 4
# Nanos. An alarm dates an impulse only if the sum rose within the first of these, and the arc had
# by then been followed for the second. Any other may be the late sign of a much earlier impulse.
ABRUPT_RISE = 150 * SECOND
ARC_SETTLING = 600 * SECOND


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

    def is_abrupt(self) -> bool:
        return self.last - self.onset <= ABRUPT_RISE and self.onset - self.arc_start >= ARC_SETTLING

    def likely_start(self) -> Nanos:
        """An abrupt one may have been as long before the onset as it then took to show."""
        return self.onset - (self.last - self.onset) if self.is_abrupt() else self.gap_start

    def size(self, time: Nanos, change: Sigma, least: Sigma) -> Sigma:
        """Before `take`: twice the rate at which the residual changes, as a 1σ of velocity."""
        alu = Alu()
        rate = alu.mul(
            abs(change), alu.div(2 * BEAT, max(time - self.last, SECOND), Q_METRES), Q_METRES
        )
        return clamp(rate, least, FOUND_SIGMA_MAX)
