"""How each relay's counts have fared in a solution, to tell one that does not fit the others."""

from flight.arithmetic.formats import Nanos
from flight.kalman.count_log import LOG_CAPACITY
from flight.state import ALL_RELAYS, RELAY_BODY, RELAY_CAPACITY

# A relay has failed once its rejected counts have run this far ahead of its accepted ones. A slip
# costs one count and an impulse two or three, so neither comes near.
FAILED_REJECTIONS = 24
# An impulse shows before this many counts have been rejected; wild counts seldom mimic one so soon.
IMPULSE_REJECTIONS = 6
# The fault is the relay's, and not the vehicle's, once this many of the others' counts running fit.
WITNESS_COUNTS = 16


class Tally:
    def __init__(self, time: Nanos) -> None:
        self.relay = RELAY_BODY  # of the last count
        self.joined = 0  # the set of relays from which a count has been accepted
        self.witnessed = 0  # counts accepted since the last that was rejected, or of a failed relay
        self.rejections = [0] * RELAY_CAPACITY
        self.last_heard = [time] * RELAY_CAPACITY  # before the radio last left each

    def assign(self, other: "Tally") -> None:
        self.relay, self.joined, self.witnessed = other.relay, other.joined, other.witnessed
        self.rejections, self.last_heard = other.rejections[:], other.last_heard[:]

    def take(self, accepted: bool) -> None:
        k = self.relay - 1
        if accepted and self.rejections[k] < FAILED_REJECTIONS:
            self.rejections[k] -= self.rejections[k] > 0
            self.witnessed += self.witnessed < WITNESS_COUNTS
            self.joined |= 1 << self.relay
        else:
            self.rejections[k] += not accepted and self.rejections[k] < LOG_CAPACITY
            self.witnessed = 0

    def has_fitted(self) -> bool:
        """Whether the last count's relay did until just now."""
        return (
            bool(self.joined >> self.relay & 1)
            and self.rejections[self.relay - 1] < IMPULSE_REJECTIONS
        )

    def lone_failure(self, excluded: int) -> int:
        """As a set: the relay that has failed, if others are in use and none of those has."""
        used = ALL_RELAYS & ~excluded
        failed = used & sum(
            [2 << k for k, n in enumerate(self.rejections) if n >= FAILED_REJECTIONS]
        )
        return 0 if failed == used or failed & failed - 1 else failed

    def worst_failure(self) -> int:
        """Likewise the one that failed worst, unless no other has been heard since."""
        most = max(self.rejections)
        worst = self.rejections.index(most) + 1
        return 1 << worst if most >= FAILED_REJECTIONS and worst != self.relay else 0
