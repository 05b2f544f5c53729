"""The measurement types. Each is a weighted sum of the lengths of signal paths.

A range is half the path, in metres. A Doppler is the mean rate of that range over a count, in m/s,
positive when opening, and tagged at the count's middle. Every tag is a time of reception, in TDB.
A new type needs only what `Link` lists: light time, partials and visibility follow from its paths.
"""

import math
from dataclasses import dataclass
from typing import ClassVar, Protocol

from ground.od.models.light_time import Path
from sim_env.base.constants import LIGHT_M_S
from sim_env.base.errors import InputError

Terms = list[tuple[float, Path]]
COUNT_S = 60.0


class Link(Protocol):
    @property
    def kind(self) -> str:
        """A name without dots."""

    @property
    def unit(self) -> str: ...

    @property
    def stations(self) -> tuple[str, ...]: ...

    def terms(self) -> Terms:
        """The paths, each with its weight."""


def label(link: Link) -> str:
    """Such as `range.DSS-14`."""
    return ".".join([link.kind, *link.stations])


def bias_names(link: Link) -> tuple[str, str]:
    """The bias of all data of this kind, and that of this kind from these stations."""
    return f"bias.{link.kind}", f"bias.{label(link)}"


def _doppler_terms(nodes: tuple[str, ...], count_s: float) -> Terms:
    if not count_s > 0:
        raise InputError(f"a Doppler count must last some time, not {count_s} s")
    return [(end / count_s, Path(nodes, end * count_s, carrier=True)) for end in (-0.5, 0.5)]


@dataclass(frozen=True)
class _Transponded:
    station: str
    target: str  # a spacecraft or a lander
    receiver: str | None = None  # another station makes it three-way

    @property
    def stations(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([self.station, self.receiver or self.station]))

    @property
    def nodes(self) -> tuple[str, ...]:
        return self.station, self.target, self.stations[-1]


@dataclass(frozen=True)
class Range(_Transponded):
    """Two-way or three-way range."""

    unit: ClassVar[str] = "m"

    @property
    def kind(self) -> str:
        return "range" if len(self.stations) == 1 else "three_way_range"

    def terms(self) -> Terms:
        return [(0.5, Path(self.nodes))]


@dataclass(frozen=True)
class Doppler(_Transponded):
    """Two-way or three-way Doppler."""

    count_s: float = COUNT_S
    unit: ClassVar[str] = "m/s"

    @property
    def kind(self) -> str:
        return "doppler" if len(self.stations) == 1 else "three_way_doppler"

    def terms(self) -> Terms:
        return _doppler_terms(self.nodes, self.count_s)


@dataclass(frozen=True)
class _OnBaseline:
    first: str
    second: str
    target: str
    unit: ClassVar[str] = "m"

    def __post_init__(self) -> None:
        if self.first == self.second:
            raise InputError(f"a baseline needs two stations, not {self.first} twice")

    @property
    def stations(self) -> tuple[str, ...]:
        return self.first, self.second


@dataclass(frozen=True)
class Dor(_OnBaseline):
    """c times how much later a wavefront reaches `second` than `first`, where it is tagged."""

    kind: ClassVar[str] = "dor"

    def terms(self) -> Terms:
        return [(1.0, Path((self.target, self.first), also_at=self.second))]


@dataclass(frozen=True)
class DifferencedRange(_OnBaseline):
    """The two-way path of `first` less the three-way path to `second`, received together.

    Neither is halved, so this is in effect the difference of the two downlinks.
    """

    kind: ClassVar[str] = "differenced_range"

    def terms(self) -> Terms:
        uplink = self.first, self.target
        return [(1.0, Path((*uplink, self.first))), (-1.0, Path((*uplink, self.second)))]


@dataclass(frozen=True)
class DoublyDifferencedRange(_OnBaseline):
    """Two-way ranges, `first` less `second`, to the lander, less the same to the target.

    The four are received `delays_s` after the tag, in that order.
    """

    lander: str
    delays_s: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    kind: ClassVar[str] = "doubly_differenced_range"

    def terms(self) -> Terms:
        trips = [(s, end, s) for end in (self.lander, self.target) for s in self.stations]
        each = zip((0.5, -0.5, -0.5, 0.5), trips, self.delays_s, strict=True)
        return [(weight, Path(trip, delay_s)) for weight, trip, delay_s in each]


@dataclass(frozen=True)
class _Relayed:
    station: str
    orbiter: str
    lander: str  # or a second spacecraft

    @property
    def stations(self) -> tuple[str, ...]:
        return (self.station,)

    @property
    def nodes(self) -> tuple[str, ...]:
        return self.station, self.orbiter, self.lander, self.orbiter, self.station


@dataclass(frozen=True)
class BentPipeRange(_Relayed):
    """Half the path from Earth through the orbiter to the lander, and back the same way."""

    kind: ClassVar[str] = "bent_pipe_range"
    unit: ClassVar[str] = "m"

    def terms(self) -> Terms:
        return [(0.5, Path(self.nodes))]


@dataclass(frozen=True)
class BentPipeDoppler(_Relayed):
    """The rate of `BentPipeRange`. A `FrequencyChain` turns it into hertz."""

    count_s: float = COUNT_S
    kind: ClassVar[str] = "bent_pipe_doppler"
    unit: ClassVar[str] = "m/s"

    def terms(self) -> Terms:
        return _doppler_terms(self.nodes, self.count_s)


@dataclass(frozen=True)
class FrequencyChain:
    """An uplink and the turnaround ratio of each transponder on its way.

    A coherent chain returns the phase that was sent a light time ago, times the product of the
    ratios. So the shift depends on the last leg's frequency and on no other.
    """

    uplink_hz: float
    ratios: tuple[float, ...]

    @property
    def legs_hz(self) -> tuple[float, ...]:
        """The frequency of each leg, with everything at rest."""
        return tuple(
            self.uplink_hz * math.prod(self.ratios[:n]) for n in range(len(self.ratios) + 1)
        )

    @property
    def hertz_per_m_s(self) -> float:
        """How far the received frequency falls for 1 m/s of Doppler."""
        return 2 * self.legs_hz[-1] / LIGHT_M_S
