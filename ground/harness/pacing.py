"""Holds a flight to the wall clock, and judges its answers against their deadlines."""

import math
import time
from collections.abc import Callable

from sim_env.base.epochs import NS_PER_S
from sim_env.base.errors import InputError

# A very low speed would otherwise ask for a sleep that the system cannot count.
_LONGEST_SLEEP_S = 60.0


class Pacer:
    """Every time is measured from one origin, so lateness never adds up.

    `misses` holds the simulated time of each release that was answered late.
    """

    def __init__(
        self,
        speed: float,
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        if not (speed > 0 and math.isfinite(speed)):
            raise InputError(f"{speed:g} is not a positive number; 1 is real time", "--speed")
        self.speed, self._clock, self._sleep = speed, clock, sleep
        self.misses: list[int] = []
        self._origin_s: float | None = None
        self._start_ns = self._step_ns = 0
        self._released_ns: int | None = None
        self._allowance_ns: int | None = None
        self._answered_s: float | None = None

    def _due_s(self, time_ns: int) -> float:
        return (time_ns - self._start_ns) / NS_PER_S / self.speed

    def _elapsed_s(self) -> float:
        return 0.0 if self._origin_s is None else self._clock() - self._origin_s

    def _judge(self, step_ns: int) -> None:
        answered_s, self._answered_s = self._answered_s, None
        if self._released_ns is None or answered_s is None:
            return
        if answered_s > self._due_s(self._released_ns + (self._allowance_ns or step_ns)):
            self.misses.append(self._released_ns)

    def release(self, start_ns: int, time_ns: int, allowance_ns: int | None = None) -> None:
        """Sleep until `time_ns`. The first call starts the clock, at `start_ns`.

        The answers are due within `allowance_ns`, or without it by the next release.
        """
        if self._released_ns is None:
            self._start_ns, self._origin_s = start_ns, self._clock()
            self._step_ns = time_ns - start_ns
        elif time_ns > self._released_ns:
            self._step_ns = time_ns - self._released_ns
            self._judge(self._step_ns)
        else:
            return
        self._released_ns, self._allowance_ns = time_ns, allowance_ns
        while (left_s := self._due_s(time_ns) - self._elapsed_s()) > 0:
            self._sleep(min(left_s, _LONGEST_SLEEP_S))

    def answered(self) -> None:
        self._answered_s = self._elapsed_s()

    def finish(self) -> int:
        """The number of misses. The last release has no next, so it gets the step before it."""
        if self._step_ns:
            self._judge(self._step_ns)
        return len(self.misses)

    def now_ns(self) -> int | None:
        """The simulated time by the clock, which never passes the release that is awaited."""
        if self._released_ns is None:
            return None
        flown_ns = min(
            self._elapsed_s() * self.speed * NS_PER_S, self._released_ns - self._start_ns
        )
        return self._start_ns + round(flown_ns)
