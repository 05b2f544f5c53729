"""Carries a simulated approach to the flight software: as counts, or in a window as a signal."""

from collections import deque
from typing import TYPE_CHECKING

import numpy as np

from ground.harness import simulated
from ground.harness.commanding import Origin
from ground.harness.results import Delivery, Scene
from ground.harness.session import Session
from ground.harness.telemetry import Estimate
from sim_env.counts import stream_counts
from sim_env.epochs import NS_PER_S
from sim_env.world import World

if TYPE_CHECKING:
    from ground.harness.closed_loop import ClosedLoop

# The last moment at which a targeting burn can still be made.
DECISION_BEFORE_ENTRY_NS = 3600 * NS_PER_S


class SimulatedLink:
    """It sends the briefing as it is made. `decision` is set when the flight gets that far."""

    def __init__(self, session: Session, world: World, end_ns: int, origin: Origin) -> None:
        self._session, self._world, self._end_ns, self._origin = session, world, end_ns, origin
        session.send_all(simulated.brief(world, origin))
        self.counts = [count for count in stream_counts(world) if count.time_ns <= end_ns]
        self._waiting = deque(simulated.numbered(self.counts))
        self._loop: ClosedLoop | None = None
        self.decision: Estimate | None = None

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

    def _fly_until(self, until_ns: int) -> None:
        if self._loop:
            first_ns, last_ns = self._loop.window_ns
            self._send_counts(min(until_ns, first_ns - 1))
            self._loop.fly(min(until_ns, last_ns), self.counts)
            while self._waiting and self._waiting[0][1].time_ns < self._loop.now_ns <= until_ns:
                self._waiting.popleft()
            if until_ns <= last_ns:
                return
        self._send_counts(until_ns)

    def fly(self) -> None:
        self._fly_until(min(self._world.entry_ns - DECISION_BEFORE_ENTRY_NS, self._end_ns))
        self.decision = self.predict()
        self._fly_until(self._end_ns)

    def predict(self) -> Estimate:
        """At the entry radius, from the data so far."""
        radius_m = float(np.linalg.norm(self._world.scenario.approach.position_m))
        return self._session.predict(radius_m, None, self._origin)

    def scene(self) -> Scene:
        counts = [count for count in self.counts if count.time_ns <= self._session.now_ns]
        return Scene(simulated.truth_of(self._world), simulated.orbiter_of(self._world), counts)

    def delivery(self) -> Delivery | None:
        return None
