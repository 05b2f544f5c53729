"""A Tracking Data Message as observables. Here its keywords take their meaning."""

import bisect
import decimal
import itertools
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from functools import cache, cached_property, partial
from pathlib import Path

from ground.formats.ccsds import tdm_clocks, tdm_uplink
from ground.formats.ccsds.keywords import TDM_DATA, likely_meant, names_of
from ground.formats.ccsds.message import in_bulk
from ground.formats.ccsds.records import LARGEST, METADATA_KEYS, Segment, read_segments
from ground.formats.ccsds.tdm_clocks import (
    Clocks,
)
from ground.formats.tracking.observables import (
    Integration,
    Kind,
    Observables,
    Series,
    Turnaround,
    Values,
)
from ground.formats.tracking.records import Record
from ground.formats.tracking.uplink import Uplink
from sim_env.base.epochs import NS_PER_S
from sim_env.base.errors import InputError

DIGITS = 40  # a phase count of 1e15 cycles keeps more than enough of its fraction
# By keyword, less any participant's number: its kind, and the CORRECTION_ that is added to it.
_TYPES = {
    "RECEIVE_FREQ": (Kind.FREQUENCY, "RECEIVE"),
    "RECEIVE_PHASE_CT": (Kind.PHASE, ""),
    "DOPPLER_INTEGRATED": (Kind.RANGE_RATE, "DOPPLER"),
    "DOPPLER_INSTANTANEOUS": (Kind.INSTANT_RANGE_RATE, "DOPPLER"),
    "RANGE": (Kind.RANGE, "RANGE"),
    "DOR": (Kind.DOR, ""),
    "PC_N0": (Kind.CN0, ""),
    **dict.fromkeys((*tdm_uplink.STEMS, *tdm_clocks.KEYWORDS), (Kind.ANCILLARY, "")),
}
# Corrections that a writer may mean for a kind, though they cannot be added to it.
_UNFIT = {
    Kind.FREQUENCY: ["DOPPLER"],
    Kind.PHASE: ["DOPPLER", "RECEIVE"],
    Kind.RANGE_RATE: ["RECEIVE"],
    Kind.INSTANT_RANGE_RATE: ["RECEIVE"],
    Kind.DOR: ["RANGE"],
}
_QUALITIES = "RAW", "VALIDATED", "DEGRADED"
_HALF_COUNTS_TO_END = {"START": 2, "MIDDLE": 1, "END": 0}
_RANGE_UNITS = {"KM": "km", "S": "s", "RU": "RU"}
_LONGEST_DELAY_S = Decimal(100)
_DATA_KEYS = names_of(TDM_DATA)
_TURNAROUND = "TURNAROUND_NUMERATOR", "TURNAROUND_DENOMINATOR"


def read_observables(path: str | Path) -> Observables:
    return observables_of(read_segments(path), path)


def observables_of(segments: Sequence[Segment], path: str | Path) -> Observables:
    warnings = [each for segment in segments for each in segment.metadata.unknown(METADATA_KEYS)]
    message = _Message(segments)
    series = [message.series(segment, keyword) for segment in segments for keyword in segment.lines]
    systems = {name: None for s in segments if s.lines and (name := s.name("TIME_SYSTEM"))}
    return Observables(path, series, list(systems), warnings[:1])


def _split(keyword: str) -> tuple[str, str]:
    """The data type, and the participant's number if it has one."""
    stem, _, number = keyword.rpartition("_")
    return (stem, number) if number.isdigit() else (keyword, "")


def _stops(segment: Segment, kind: Kind | None) -> list[str]:
    if kind is not Kind.DOR:
        return [] if segment.name("MODE") == "SINGLE DIFF" else segment.stops()
    # Whatever came before, one wave front leaves the spacecraft for both stations.
    first, second = segment.stops("PATH_1"), segment.stops("PATH_2")
    return [first[-1], first[-2], second[-1]] if first[1:] and first[:-1] == second[:-1] else []


def _names(segment: Segment, stops: Sequence[str]) -> tuple[str, ...]:
    return tuple(segment.participant(stop).name for stop in stops)


def _integration(segment: Segment, kind: Kind) -> Integration | None:
    """Phase counts need none, but theirs shows which steps between them are gaps."""
    metadata = segment.metadata
    is_mean = kind in (Kind.FREQUENCY, Kind.RANGE_RATE)
    if not (is_mean or (kind is Kind.PHASE and metadata.get("INTEGRATION_INTERVAL"))):
        return None
    place, seconds = (
        metadata["INTEGRATION_INTERVAL"].place,
        segment.number("INTEGRATION_INTERVAL", "s"),
    )
    if is_mean and (reference := metadata["INTEGRATION_REF"]).name not in _HALF_COUNTS_TO_END:
        raise reference.error(f"INTEGRATION_REF is START, MIDDLE or END, not {reference.value}")
    count_ns = round(seconds * NS_PER_S)
    to_end_ns = count_ns * _HALF_COUNTS_TO_END[reference.name] // 2 if is_mean else 0
    return Integration(seconds, to_end_ns - count_ns, to_end_ns, place)


def _unit(segment: Segment, keyword: str) -> str:
    if keyword != "RANGE" or not (line := segment.metadata.get("RANGE_UNITS")):
        return segment.unit(keyword)
    if line.name not in _RANGE_UNITS:
        raise line.error(f"RANGE_UNITS is km, s or RU, not {line.value}")
    return _RANGE_UNITS[line.name]


def _refuse_what_is_not_modelled(segment: Segment, keyword: str, kind: Kind, unit: str) -> None:
    metadata = segment.metadata
    if segment.name("TIMETAG_REF") not in (None, "RECEIVE") and kind is not Kind.CN0:
        raise metadata["TIMETAG_REF"].error("TIMETAG_REF: time tags must be those of reception")
    if segment.name("DATA_QUALITY") not in (None, *_QUALITIES):
        raise metadata["DATA_QUALITY"].error(f"DATA_QUALITY is one of {', '.join(_QUALITIES)}")
    mode = segment.name("RANGE_MODE") if kind is Kind.RANGE else None
    if mode == "ONE WAY" or (mode == "CONSTANT" and unit == "RU"):
        raise metadata["RANGE_MODE"].error(f"RANGE_MODE = {mode} is not modelled for {unit}")
    stems = [_split(key)[0] for key in segment.lines if kind is not Kind.PHASE]
    for of in _UNFIT.get(kind, ()):
        if not any(_TYPES[stem][1] == of for stem in stems if stem in _TYPES):
            segment.refuse_correction(of, keyword)


def _corrected(segment: Segment, keyword: str, unit: str) -> list[Record]:
    (kind, of), records = _TYPES[_split(keyword)[0]], segment.records(keyword)
    for record in records:
        if kind is not Kind.PHASE and abs(record.value) > LARGEST:
            source = segment.metadata.opening.source
            raise InputError(f"{record.value:g} is no {keyword}", source, record.line)
    with decimal.localcontext(prec=DIGITS):
        added = segment.correction(of, unit) if of else Decimal(0)
        added += segment.number("FREQ_OFFSET", "Hz") if kind is Kind.FREQUENCY else 0
        if not added:
            return records
        return [
            Record(key, epoch_ns, value + added, line) for key, epoch_ns, value, line in records
        ]


class _Message:
    """What a series takes from other segments: its uplink, delays, turnaround ratio and clocks."""

    def __init__(self, segments: Sequence[Segment]) -> None:
        self._segments = segments
        self._sent: dict[str, list[tuple[Segment, str]]] = defaultdict(list)
        self._ratios: dict[tuple[str, ...], Segment] = {}
        for segment in segments:
            for name, stop in tdm_uplink.senders(segment):
                self._sent[name].append((segment, stop))
            if any(map(segment.metadata.get, _TURNAROUND)):
                self._ratios.setdefault(_names(segment, segment.stops()), segment)
        # Those that describe a leg of a link, and give a delay.
        legs = (s for s in segments if s.lines and not s.has_measurements)
        delayed = (s for s in legs if any("_DELAY_" in key for key in s.metadata.lines))
        self._delayed = sorted(delayed, key=lambda segment: segment.first_ns)
        self._uplink_segments = cache(self._find_uplink_segments)
        self._uplink = cache(self._read_uplink)

    @cached_property
    def _clocks(self) -> Clocks:
        keys = "PATH", "PATH_1", "PATH_2"
        names = {name for s in self._segments for key in keys for name in _names(s, s.stops(key))}
        return Clocks(self._segments, names)

    def series(self, segment: Segment, keyword: str) -> Series:
        (stem, number), metadata = _split(keyword), segment.metadata
        kind = _TYPES[stem][0] if stem in _TYPES else None
        if keyword not in _DATA_KEYS and (meant := likely_meant(keyword)):
            where = "belongs in the metadata" if meant == keyword else f"should be {meant}"
            raise segment.lines[keyword][0].error(f"{keyword} {where}")
        stops, path = _stops(segment, kind), metadata.get("PATH_2" if kind is Kind.DOR else "PATH")
        is_elsewhere = kind is not Kind.ANCILLARY and (not stops or number not in ("", stops[-1]))
        leg = (*_names(segment, stops[:2]), segment.name("TRANSMIT_BAND"))
        return Series(
            None if is_elsewhere else kind,
            keyword,
            len(segment.lines[keyword]),
            [segment.participant(stop) for stop in stops],
            segment.lines[keyword][0].place,
            (path or metadata.get("PATH_1") or metadata.opening).place,
            segment.name("DATA_QUALITY") == "DEGRADED",
            cache(partial(self._values, segment, keyword, stops)),
            partial(self._uplink, *leg),
            partial(self._turnaround, segment),
        )

    def _find_uplink_segments(
        self, sender: str, receiver: str, band: str | None
    ) -> list[tuple[Segment, str]]:
        found = [each for each in self._sent[sender] if tdm_uplink.is_toward(*each, receiver, band)]
        return sorted(found, key=lambda each: each[0].first_ns)

    def _read_uplink(self, sender: str, receiver: str, band: str | None) -> Uplink | None:
        found = self._uplink_segments(sender, receiver, band)
        return tdm_uplink.read_uplink(found, self._clocks.of(sender))

    def _turnaround(self, segment: Segment) -> Turnaround | None:
        has_own = any(map(segment.metadata.get, _TURNAROUND))
        giver = segment if has_own else self._ratios.get(_names(segment, segment.stops()))
        if not giver:
            return None
        lines = [giver.metadata[key] for key in _TURNAROUND]
        for line in lines:
            if not 1 <= line.exact() < 2**31:
                raise line.error(f"{line.key} must be a whole number above 0")
        return Turnaround(lines[0].exact(), lines[1].exact(), lines[0].place)

    def _delays_s(self, segment: Segment, stops: Sequence[str], is_dor: bool) -> list[float]:
        """A delay that the segment does not give may stand in the latest for a leg of its path."""
        names = _names(segment, stops)
        legs = [s for s in self._delayed if set(_names(s, s.stops())) <= set(names)]
        begun = bisect.bisect_right(legs, segment.first_ns, key=lambda leg: leg.first_ns)
        givers = [segment, *legs[:begun][::-1], *legs[begun:]]

        def delay_s(name: str, sense: str) -> float:
            for giver, stop in itertools.product(givers, "12345"):
                if (
                    giver.name(key := f"{sense}_DELAY_{stop}")
                    and giver.participant(stop).name == name
                ):
                    return float(giver.number(key, "s", _LONGEST_DELAY_S))
            return 0.0

        first = delay_s(names[0], "RECEIVE" if is_dor else "TRANSMIT")
        between = [delay_s(name, "RECEIVE") + delay_s(name, "TRANSMIT") for name in names[1:-1]]
        return [first, *between, delay_s(names[-1], "RECEIVE")]

    @in_bulk()
    def _values(self, segment: Segment, keyword: str, stops: Sequence[str]) -> list[Values]:
        kind, unit = _TYPES[_split(keyword)[0]][0], _unit(segment, keyword)
        _refuse_what_is_not_modelled(segment, keyword, kind, unit)
        if kind in (Kind.FREQUENCY, Kind.PHASE) and (hz := segment.correction("TRANSMIT", "Hz")):
            sent = self._sent[_names(segment, stops)[0]]
            if not any(each.correction("TRANSMIT", "Hz") == hz for each, _ in sent):
                segment.refuse_correction("TRANSMIT", "an uplink in another segment")
        given = Values(
            _corrected(segment, keyword, unit),
            unit,
            self._delays_s(segment, stops, kind is Kind.DOR),
            _integration(segment, kind),
            float(segment.number("RANGE_MODULUS", unit)) if kind is Kind.RANGE else 0.0,
            segment.number("FREQ_OFFSET", "Hz"),
            segment.counted_in_tdb,
        )
        return tdm_clocks.applied(self._clocks, given, kind, _names(segment, stops))
