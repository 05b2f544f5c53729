"""Carries a simulated approach to the flight software: as counts, or in a window as a signal."""

from collections import deque
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ground.harness import simulated
from ground.harness.commanding import Origin
from ground.harness.session import Session
from sim_env.counts import Count
from sim_env.world import World

if TYPE_CHECKING:
    from ground.harness.closed_loop import ClosedLoop


class SimulatedLink:
    """`counts` are the world's, until the receiver has made its own in their place."""

    def __init__(self, session: Session, world: World, counts: Sequence[Count], origin: Origin):
        self._session, self._world, self._origin = session, world, origin
        self.counts = list(counts)
        self._waiting = deque(simulated.numbered(counts))
        self._loop: ClosedLoop | None = None

    def close_loop(self, level: str, window_ns: tuple[int, int], backend: str) -> None:
        from ground.harness.closed_loop import ClosedLoop
        from ground.harness.levels import open_level

        radio = open_level(level, self._world.random("noise"), backend)
        if window_ns[0] < window_ns[1]:
            self._loop = ClosedLoop(self._session, self._world, radio, window_ns, self._origin)

    def _send_counts(self, until_ns: int) -> None:
        while self._waiting and self._waiting[0][1].time_ns <= until_ns:
            arc, count = self._waiting.popleft()
            self._session.report(
                count.time_ns, simulated.sensed(self._world, arc, count, self._origin)
            )

    def fly(self, until_ns: int) -> None:
        if self._loop:
            first_ns, last_ns = self._loop.window_ns
            self._send_counts(min(until_ns, first_ns - 1))
            self._loop.fly(min(until_ns, last_ns), self.counts)
            while self._waiting and self._waiting[0][1].time_ns < self._loop.now_ns <= until_ns:
                self._waiting.popleft()
            if until_ns <= last_ns:
                return
        self._send_counts(until_ns)
