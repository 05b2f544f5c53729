"""What every reader of tracking gives, and both `replay` and `od` take.

Values are read on demand, so that a fault in data which nobody uses refuses nothing.
"""

import enum
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from ground.formats.tracking.records import Place, Record
from ground.formats.tracking.uplink import Uplink


class Kind(enum.Enum):
    """The forms of Doppler come first, from the most direct."""

    FREQUENCY = "the mean received frequency over a count, in Hz"
    PHASE = "the cycles received, less those of `offset_hz`"
    RANGE_RATE = "the mean over a count, in km/s"
    INSTANT_RANGE_RATE = "in km/s"
    RANGE = "in km, s or the DSN's range units"
    DOR = "the arrival at the path's last station less that at its first, in s"
    CN0 = "in dB-Hz"
    ANCILLARY = "an uplink or a clock, which the reader applies to the other series"


class Participant(NamedTuple):
    """`name` is the form in which names are compared, and `written` the file's."""

    name: str
    written: str
    place: Place


class Integration(NamedTuple):
    """A count's length, and the nanoseconds from its tag to its start and to its end."""

    seconds: Decimal
    to_start_ns: int
    to_end_ns: int
    place: Place


class Turnaround(NamedTuple):
    numerator: Decimal
    denominator: Decimal
    place: Place


@dataclass(frozen=True)
class Values:
    """Records by the true epoch at which the receiver had them, with all corrections added.

    `delays_s` is the time in the electronics of each participant on the path.
    """

    records: Sequence[Record]
    unit: str
    delays_s: Sequence[float]
    integration: Integration | None = None
    modulus: float = 0.0
    offset_hz: Decimal = Decimal(0)
    counted_in_tdb: bool = True  # and not in TT, or a time system that keeps step with it
    clock_offset_ns: int = 0  # what was added to the tags


@dataclass(frozen=True, eq=False)
class Series:
    """One data type on one path. `kind` is None for a type or a path that nothing here can use.

    `path` runs from the sender to the receiver. For DOR it is a station, the spacecraft, and the
    other station. `place` is the first record's. `values` has a part for each setting of the
    receiver's clock.
    """

    kind: Kind | None
    keyword: str
    size: int
    path: Sequence[Participant]
    place: Place
    path_place: Place
    is_degraded: bool
    values: Callable[[], list[Values]]
    uplink: Callable[[], Uplink | None]
    turnaround: Callable[[], Turnaround | None]

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.path]


@dataclass(frozen=True)
class Observables:
    source: str | Path
    series: Sequence[Series]
    time_systems: Sequence[str] = ()
    warnings: Sequence[str] = ()


def tally(described: Iterable[tuple[Series, str]]) -> str:
    """Such as `12 RANGE (degraded), 3 ANGLE_1`, from each series and the words after its type."""
    sizes = Counter[str]()
    for series, words in described:
        sizes[series.keyword + words] += series.size
    return ", ".join(f"{size:,} {what}" for what, size in sizes.items())
