"""The impulses on every craft: burns, those that were announced, and those that were found.

A state at the time of an impulse is the one just before it.
"""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import (
    Q_FACTOR,
    Q_RATIO,
    Q_SIGMA,
    SECOND,
    SECONDS_PER_BEAT,
    SIGMA_BITS,
    Metres,
    Nanos,
    Sigma,
)
from flight.packets.codec import NO_ROOM, OUT_OF_ORDER, Message, RefusalError
from flight.packets.layouts import FOUND_CAPACITY
from flight.state import VEHICLE_BODY

# Kinds of event. One that was found is an interval. Trials first narrow that, until it is located,
# and then seek its craft.
EVENT_BURN = 0
EVENT_ANNOUNCED = 1
EVENT_FOUND = 2
EVENT_LOCATED = 3
EVENT_ATTRIBUTED = 4

BURN_CAPACITY = 4
ANNOUNCED_CAPACITY = 16
EVENT_CAPACITY = BURN_CAPACITY + ANNOUNCED_CAPACITY + FOUND_CAPACITY
# Nanos. An alarm this soon after a found impulse is the same one, allowed too little.
SAME_IMPULSE = 600 * SECOND
# Sigma per beat: the most that is allowed for one that was found, 1 m/s.
FOUND_SIGMA_MAX = SECONDS_PER_BEAT << Q_SIGMA


class Impulse:
    def __init__(
        self, kind: int, body: int, span: tuple[Nanos, Nanos], delta_v: list[Metres], sigma: Sigma
    ):
        self.kind = kind
        self.body = body  # or -k, if it may be on the vehicle or on relay k
        self.start, self.end = span
        self.split: Nanos = 0  # where the next trial divides the interval
        self.delta_v = delta_v  # its mean
        self.sigma = sigma  # on each axis

    def was_found(self) -> bool:
        return self.kind >= EVENT_FOUND


def _blank() -> Impulse:
    return Impulse(EVENT_BURN, VEHICLE_BODY, (0, 0), [0, 0, 0], 0)


class Events:
    def __init__(self) -> None:
        self.size = 0
        self.table = [_blank() for _ in range(EVENT_CAPACITY)]
        # While the refinement tries an impulse: its place plus 1, and which of the two sides. Those
        # are before and after its split until it is located, and then the two craft.
        self.trial, self.trial_side = 0, 0

    def all(self) -> list[Impulse]:
        return self.table[: self.size]

    def _has_room(self, first: int, last: int, capacity: int) -> bool:
        alike = sum([first <= event.kind <= last for event in self.all()])
        return alike < capacity and self.size < EVENT_CAPACITY

    def _append(self, event: Impulse) -> None:
        self.table[self.size] = event
        self.size += 1

    def burns_from(self, time: Nanos) -> bool:
        return any(e.kind == EVENT_BURN and e.start >= time for e in self.all())

    def add_burn(self, burn: Message, now: Nanos) -> None:
        if burn.time < now or self.burns_from(burn.time):
            raise RefusalError(OUT_OF_ORDER)
        if not self._has_room(EVENT_BURN, EVENT_BURN, BURN_CAPACITY):
            raise RefusalError(NO_ROOM)
        alu = Alu()
        share = alu.mul(alu.norm(burn.delta_v), burn.proportional, Q_RATIO - SIGMA_BITS)
        self.keep_burn(burn.time, burn.delta_v, alu.norm([share, burn.fixed]))

    def keep_burn(self, time: Nanos, delta_v: list[Metres], sigma: Sigma) -> None:
        if self.size < EVENT_CAPACITY:
            self._append(Impulse(EVENT_BURN, VEHICLE_BODY, (time, time), delta_v, sigma))

    def announce(self, event: Message) -> None:
        if not self._has_room(EVENT_ANNOUNCED, EVENT_ANNOUNCED, ANNOUNCED_CAPACITY):
            raise RefusalError(NO_ROOM)
        self._append(
            Impulse(
                EVENT_ANNOUNCED, event.body, (event.time, event.time), event.delta_v, event.sigma
            )
        )

    def add_found(
        self, relay: int, earliest: Nanos, span: tuple[Nanos, Nanos], sigma: Sigma
    ) -> bool:
        """In a relay's counts: probably within `span`, and surely after `earliest`.

        Returns whether anything changed.
        """
        start, end = span
        for event in self.all():
            near = event.start <= end and end - SAME_IMPULSE <= event.end
            sharper = earliest == start and event.start < start - SAME_IMPULSE
            alike = abs(event.body) in (VEHICLE_BODY, relay)
            if event.was_found() and near and alike and not sharper:
                if event.sigma >= FOUND_SIGMA_MAX:
                    return False
                event.kind, event.body = min(event.kind, EVENT_LOCATED), -relay
                event.end = max(event.end, end)
                event.sigma = min(max(2 * max(event.sigma, 0), sigma), FOUND_SIGMA_MAX)
                return True
        if not self._has_room(EVENT_FOUND, EVENT_ATTRIBUTED, FOUND_CAPACITY):
            return False
        kind = EVENT_FOUND if earliest < start else EVENT_LOCATED
        self._append(Impulse(kind, -relay, (earliest, end), [0, 0, 0], sigma))
        self.table[self.size - 1].split = start
        return True

    def keep_only(self, first: int, last: int) -> None:
        """Forget the events of every other kind."""
        kept = [event for event in self.all() if first <= event.kind <= last]
        self.size, self.trial = len(kept), 0
        self.table = kept + [_blank() for _ in range(EVENT_CAPACITY - self.size)]

    def next_stop(self, now: Nanos, time: Nanos) -> Nanos:
        """`time`, or the first burn or announced impulse on the way there, forward or back."""
        for event in self.all():
            if not event.was_found() and (now < event.start < time or time < event.start < now):
                time = event.start
        return time

    def at(self, time: Nanos) -> list[Impulse]:
        return [e for e in self.all() if not e.was_found() and e.start == time]

    def found_sigma(self, alu: Alu, body: int, span: tuple[Nanos, Nanos]) -> Sigma:
        """Each found impulse is white noise through its interval. This is a step's share."""
        sigma = 0
        for k, event in enumerate(self.all()):
            suspect, bounds = event.body, [event.start, event.end]
            if k + 1 == self.trial and event.kind == EVENT_FOUND:
                bounds[1 - self.trial_side] = event.split
            elif k + 1 == self.trial:
                suspect = abs(suspect) if self.trial_side else VEHICLE_BODY
            start, end = max(span[0], bounds[0]), min(span[1], bounds[1])
            struck = abs(suspect) == body or (suspect < 0 and body == VEHICLE_BODY)
            if event.was_found() and start < end and struck:
                share = alu.div(end - start, alu.sub(bounds[1], bounds[0]), Q_FACTOR)
                sigma = alu.norm([sigma, alu.mul(event.sigma, alu.sqrt(share, Q_FACTOR), Q_FACTOR)])
        return sigma
