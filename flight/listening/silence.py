"""Notices a relay that gives no count while the radio listens to it and it should be audible."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import SECOND, Nanos
from flight.state import RELAY_CAPACITY

# Nanos. A relay is silent once it has gone unheard for more than this, beyond the time to hail it.
SILENCE_PATIENCE = 300 * SECOND
# Nanos: it is then passed over for this long, and afterward given another chance.
SILENCE_RETRY = 3600 * SECOND


class Silence:
    def __init__(self, time: Nanos) -> None:
        self.relays = 0  # the set that is silent
        self.since = time  # the last count or `listen`
        self.audible = False  # whether the radio's relay should then have been
        self.unheard: list[Nanos] = [0] * RELAY_CAPACITY  # in vain, since each one's last count
        self.retry: list[Nanos] = [0] * RELAY_CAPACITY  # when one that is silent may be tried again

    def hear(self, relay: int, time: Nanos) -> None:
        self.relays &= ~(1 << relay)
        self.unheard[relay - 1], self.since, self.audible = 0, time, True

    def review(self, relay: int, time: Nanos, audible: bool, hail: Nanos) -> None:
        """The time since the last review counts if the relay was `audible` at both of its ends."""
        if audible and self.audible:
            self.unheard[relay - 1] = Alu().add(self.unheard[relay - 1], time - self.since)
            if self.unheard[relay - 1] > hail + SILENCE_PATIENCE:
                self.relays |= 1 << relay
                self.retry[relay - 1] = time + SILENCE_RETRY
        self.since = time

    def is_passed_over(self, relay: int, time: Nanos) -> bool:
        return bool(self.relays >> relay & 1) and time < self.retry[relay - 1]
