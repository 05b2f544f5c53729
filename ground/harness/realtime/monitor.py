"""Reads a flight while it is under way. The flight does no work for it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from flight.arithmetic.formats import Q_LEVEL
from flight.packets import layouts
from ground.formats.brief import brief
from ground.formats.packets import field_unpacker, layout_of
from ground.harness import telemetry
from ground.harness.realtime.events import Event, EventDetector
from ground.harness.session import Session
from ground.harness.telemetry import Estimate, LiveEstimate
from sim_env.base.constants import MARS_GM_M3_S2
from sim_env.base.epochs import to_ns, to_s

_COUNT_CN0 = field_unpacker(layouts.COUNT, "cn0")
# In lock, only a few ticks and requests can follow the latest count.
_RECENT_PACKETS = 16


@brief
@dataclass(frozen=True)
class Status:
    """A flight at one moment. What is not known yet, or does not apply, is None.

    `counted` is the latest estimate that took a count, and `events` are those since the last read.
    """

    epoch_ns: int
    entry_ns: int | None
    flown_s: float
    total_s: float
    lock: str
    cn0_dbhz: float | None
    estimate: LiveEstimate | None
    counted: LiveEstimate | None
    speed: float | None
    deadline_misses: int | None
    events: Sequence[Event]
    relay: str | None = None  # to which the radio listens, if there are several


def _conic_entry_ns(estimate: Estimate, radius_m: float) -> int | None:
    """By Kepler's equation for a hyperbola, which is good to seconds and costs nothing."""
    position_m, velocity_m_s = estimate.state[:3], estimate.state[3:]
    now_m = float(np.linalg.norm(position_m))
    if not now_m or position_m @ velocity_m_s >= 0:
        return None
    excess_m2_s2 = float(velocity_m_s @ velocity_m_s) - 2 * MARS_GM_M3_S2 / now_m
    if excess_m2_s2 <= 0:
        return None
    axis_m = MARS_GM_M3_S2 / excess_m2_s2
    momentum = float(np.linalg.norm(np.cross(position_m, velocity_m_s)))
    eccentricity = math.sqrt(1 + momentum**2 / (MARS_GM_M3_S2 * axis_m))
    if axis_m * (eccentricity - 1) > min(radius_m, now_m):
        return None

    def to_periapsis_s(from_m: float) -> float:
        anomaly = math.acosh(max((1 + from_m / axis_m) / eccentricity, 1))
        return (eccentricity * math.sinh(anomaly) - anomaly) * axis_m / math.sqrt(excess_m2_s2)

    return estimate.epoch_ns + to_ns(to_periapsis_s(now_m) - to_periapsis_s(radius_m))


class Monitor:
    """One other thread may call `read` at any time. Without `entry_ns`, it goes by `radius_m`."""

    def __init__(
        self,
        session: Session,
        entry_ns: int | None,
        radius_m: float = 0.0,
        relay_names: Sequence[str] = (),
    ) -> None:
        self._session, self._entry_ns, self._radius_m = session, entry_ns, radius_m
        self._detector = EventDetector(relay_names)
        self._replies_read = self._misses_read = 0

    def _events(self) -> list[Event]:
        replies = self._session.replies[self._replies_read :]
        self._replies_read += len(replies)
        events = [event for packet in replies for event in self._detector.take(packet)]
        misses = self._session.pacer.misses[self._misses_read :] if self._session.pacer else []
        self._misses_read += len(misses)
        events += [Event(time_ns, "deadline missed") for time_ns in misses]
        return sorted(events, key=lambda event: event.epoch_ns)

    def _radio(self, estimate: Estimate | None) -> tuple[str, float | None]:
        steer = self._detector.steer
        if steer and (estimate is None or self._detector.is_receiving_dumps(estimate.epoch_ns)):
            (report,) = telemetry.read_receiver_reports([steer])
            return report.state, report.cn0_dbhz if self._detector.locked else None
        if not self._detector.locked:
            return "no signal", None
        for packet in reversed(self._session.commands[-_RECENT_PACKETS:]):
            if layout_of(packet) is layouts.COUNT:
                return "locked", _COUNT_CN0.unpack_from(packet)[0] / 2**Q_LEVEL
        return "locked", None

    def read(self) -> Status:
        session, pacer, events = self._session, self._session.pacer, self._events()
        estimate, counted = (
            telemetry.read_estimates([packet])[0] if packet else None
            for packet in (self._detector.estimate, self._detector.counted)
        )
        entry_ns = self._entry_ns
        if entry_ns is None and estimate:
            entry_ns = _conic_entry_ns(estimate, self._radius_m)
        now_ns = max(session.now_ns, (pacer and pacer.now_ns()) or session.now_ns)
        lock, cn0_dbhz = self._radio(estimate)
        return Status(
            epoch_ns=now_ns,
            entry_ns=entry_ns,
            flown_s=to_s(now_ns - session.start_ns),
            total_s=to_s(max(session.end_ns, now_ns) - session.start_ns),
            lock=lock,
            cn0_dbhz=cn0_dbhz,
            estimate=estimate,
            counted=counted if self._detector.locked else None,
            speed=pacer.speed if pacer else None,
            deadline_misses=self._misses_read if pacer else None,
            events=events,
            relay=self._detector.relay,
        )


# Called once, as the flight begins.
Watch = Callable[[Monitor], None]
