"""What every solution works from: the briefing, the burns and the count log."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import Q_METRES, Q_RATIO, Q_SIGMA, Nanos
from flight.dynamics.ephemeris import Ephemeris
from flight.kalman.count_log import CountLog
from flight.packets.codec import NO_ROOM, OUT_OF_ORDER, Message, RefusalError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flight.kalman.filter import Filter

BURN_CAPACITY = 4
# A burn is its time, three of Δv, and its 1σ on each axis.
BURN_WORDS = 5


class Problem:
    """A state at the time of a burn is the one just before it."""

    def __init__(self, prior: Message, forces: Message, ephemeris: Ephemeris) -> None:
        self.prior = prior
        self.forces = forces
        self.ephemeris = ephemeris
        self.log = CountLog(prior.time)
        self.burn_count = 0
        self.burns = [0] * (BURN_CAPACITY * BURN_WORDS)

    def _times(self) -> list[Nanos]:
        return [self.burns[k * BURN_WORDS] for k in range(self.burn_count)]

    def burns_from(self, time: Nanos) -> bool:
        return any(when >= time for when in self._times())

    def add_burn(self, burn: Message, now: Nanos) -> None:
        if burn.time < now or self.burns_from(burn.time):
            raise RefusalError(OUT_OF_ORDER)
        if self.burn_count == BURN_CAPACITY:
            raise RefusalError(NO_ROOM)
        alu, first = Alu(), self.burn_count * BURN_WORDS
        share = alu.mul(alu.norm(burn.delta_v), burn.proportional, Q_RATIO + Q_METRES - Q_SIGMA)
        self.burns[first : first + BURN_WORDS] = (
            [burn.time] + burn.delta_v + [alu.norm([share, burn.fixed])]
        )
        self.burn_count += 1

    def next_stop(self, now: Nanos, time: Nanos) -> Nanos:
        """`time`, or the first burn on the way there, forward or back."""
        for when in self._times():
            if now < when < time or time < when < now:
                time = when
        return time

    def cross_burn(self, filter_: "Filter", sign: int) -> None:
        """Make any burn at the filter's time or, with a `sign` of -1, undo it."""
        for k, when in enumerate(self._times()):
            if when == filter_.time:
                burn = self.burns[k * BURN_WORDS : (k + 1) * BURN_WORDS]
                filter_.add_impulse([sign * part for part in burn[1:4]], burn[4])
