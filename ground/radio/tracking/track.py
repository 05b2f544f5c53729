"""What `track` returns."""

from dataclasses import asdict, dataclass
from typing import Any

from ground.formats.brief import brief

LEAST_COUNT_TIME_S = 0.01


@dataclass(frozen=True, slots=True)
class TrackCount:
    """One count, which ends at `time_s`.

    Unless it is `locked`, the phase and the frequency only join the locked counts on either side,
    and `cn0_dbhz` and `bandwidth_hz` are 0.
    """

    time_s: float
    phase_cycles: float  # the carrier's total phase at `time_s`
    frequency_hz: float  # the mean over the count, on the file's own axis
    cn0_dbhz: float  # of the carrier, or in suppressed mode of the whole signal
    locked: bool
    clipped: bool
    bandwidth_hz: float  # the loop's one-sided noise bandwidth


@dataclass(frozen=True, slots=True)
class Lock:
    """The phase is unbroken from `start_s` to `end_s`. The search had read up to `found_s`."""

    start_s: float
    end_s: float
    found_s: float


@brief
@dataclass(frozen=True)
class Track:
    """A recording's counts, one for each multiple of the count time."""

    file: str
    mode: str
    backend: str
    sample_rate_hz: float
    duration_s: float
    count_time_s: float
    wall_s: float
    warnings: list[str]
    locks: list[Lock]
    counts: list[TrackCount]

    @property
    def valid(self) -> bool:
        """Whether any count is locked."""
        return any(count.locked for count in self.counts)

    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {"valid": self.valid, **asdict(self)}
