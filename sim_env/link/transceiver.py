"""The vehicle's one radio, which is told in flight which relay to hear."""

import itertools
import math
from collections.abc import Callable, Iterator

from sim_env.base.epochs import format_epoch, to_ns, to_s
from sim_env.link.counts import CountTable, counts_until
from sim_env.link.faults import draw_faults
from sim_env.link.reading import Count
from sim_env.world import World


class Transceiver:
    """It gives each count once, in order and with the scenario's faults, and starts on relay 0.

    The flight is in legs, each with one path of the vehicle. A relay's counts are worked out for
    the whole leg when it is first heard there, so a change of relay costs next to nothing.
    """

    def __init__(self, world: World) -> None:
        self.relay = 0
        self.hailed_s: float | None = None  # the last change of relay, since the start
        self._given = 0
        self.begin_leg(world, world.entry_ns)

    def begin_leg(self, world: World, last_ns: int) -> None:
        """From the next count until `last_ns`, in this world. It ends the arc."""
        self._world, self._leg = world, range(self._given, counts_until(world, last_ns))
        self._tables: dict[int, tuple[CountTable, Callable[[Count], Count]]] = {}
        self._coming: Iterator[Count] | None = None

    def listen(self, relay: int, time_ns: int) -> None:
        """Take the counts until then first. A change costs the hail, unless it is at the start."""
        if relay == self.relay:
            return
        world = self._world
        count_ns = to_ns(world.scenario.receiver.count_time_s)
        next_ns = world.start_ns + self._given * count_ns
        if relay not in range(len(world.relays)):
            raise ValueError(f"there is no relay {relay}; they are 0 to {len(world.relays) - 1}")
        if not next_ns - count_ns <= time_ns <= next_ns:
            raise ValueError(
                f"the relay cannot change at {format_epoch(time_ns)}, "
                f"since the next count to be taken is at {format_epoch(next_ns)}"
            )
        self.relay, self._coming = relay, None
        self.hailed_s = to_s(time_ns - world.start_ns) if time_ns > world.start_ns else None

    def counts(self, until_ns: int) -> list[Count]:
        """The reports not yet given, locked or not, up to this time or the leg's end."""
        due = min(counts_until(self._world, until_ns), self._leg.stop) - self._given
        if due <= 0:
            return []
        self._coming = self._coming or self._tune()
        self._given += due
        return list(itertools.islice(self._coming, due))

    def _tune(self) -> Iterator[Count]:
        world, relay, leg = self._world, self.relay, self._leg
        if relay not in self._tables:
            table = CountTable(world, relay, leg.start, leg.stop)
            self._tables[relay] = table, draw_faults(world, relay, table.counts(leg.start))
        table, with_faults = self._tables[relay]
        hailed_s = -math.inf if self.hailed_s is None else self.hailed_s
        return map(with_faults, table.counts(self._given, hailed_s + world.scenario.network.hail_s))
