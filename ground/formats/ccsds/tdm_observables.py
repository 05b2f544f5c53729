"""A Tracking Data Message as observables. Here its keywords take their meaning."""

import decimal
from collections.abc import Sequence
from decimal import Decimal
from functools import cache, partial
from pathlib import Path

from ground.formats.ccsds import tdm_uplink
from ground.formats.ccsds.message import in_bulk
from ground.formats.ccsds.records import LARGEST, Segment, read_segments
from ground.formats.tracking.observables import (
    Integration,
    Kind,
    Observables,
    Series,
    Turnaround,
    Values,
)
from sim_env.base.epochs import NS_PER_S
from sim_env.base.errors import InputError

DIGITS = 40  # a phase count of 1e15 cycles keeps more than enough of its fraction
# By keyword, less any participant's number: its kind, and the CORRECTION_ that belongs to it.
_TYPES = {
    "RECEIVE_FREQ": (Kind.FREQUENCY, "RECEIVE"),
    "RECEIVE_PHASE_CT": (Kind.PHASE, ""),
    "DOPPLER_INTEGRATED": (Kind.RANGE_RATE, "DOPPLER"),
    "DOPPLER_INSTANTANEOUS": (Kind.INSTANT_RANGE_RATE, "DOPPLER"),
    "RANGE": (Kind.RANGE, "RANGE"),
    "DOR": (Kind.DOR, ""),
    "PC_N0": (Kind.CN0, ""),
    **dict.fromkeys(tdm_uplink.STEMS, (Kind.UPLINK, "")),
}
_HALF_COUNTS_TO_END = {"START": 2, "MIDDLE": 1, "END": 0}
_RANGE_UNITS = {"KM": "km", "S": "s", "RU": "RU"}
_LONGEST_DELAY_S = 100.0
_TURNAROUND = "TURNAROUND_NUMERATOR", "TURNAROUND_DENOMINATOR"


def read_observables(path: str | Path) -> Observables:
    segments = read_segments(path)
    series = [_series(segments, each, keyword) for each in segments for keyword in each.lines]
    return Observables(path, series, cache(partial(tdm_uplink.read_uplink, segments)))


def _split(keyword: str) -> tuple[str, str]:
    """The data type, and the participant's number if it has one."""
    stem, _, number = keyword.rpartition("_")
    return (stem, number) if number.isdigit() else (keyword, "")


def _stops(segment: Segment, kind: Kind | None) -> list[str]:
    if kind is not Kind.DOR:
        return segment.stops()
    # Whatever came before, one wave front leaves the spacecraft for both stations.
    first, second = segment.stops("PATH_1"), segment.stops("PATH_2")
    return [first[-1], first[-2], second[-1]] if first[1:] and first[:-1] == second[:-1] else []


def _series(segments: Sequence[Segment], segment: Segment, keyword: str) -> Series:
    (stem, number), metadata = _split(keyword), segment.metadata
    kind = _TYPES[stem][0] if stem in _TYPES else None
    stops, path = _stops(segment, kind), metadata.get("PATH_2" if kind is Kind.DOR else "PATH")
    is_elsewhere = kind is not Kind.UPLINK and (not stops or number not in ("", stops[-1]))
    quality = metadata.get("DATA_QUALITY")
    return Series(
        None if is_elsewhere else kind,
        keyword,
        len(segment.lines[keyword]),
        [segment.participant(stop) for stop in stops],
        segment.lines[keyword][0].place,
        (path or metadata.get("PATH_1") or metadata.opening).place,
        bool(quality and quality.name == "DEGRADED"),
        cache(partial(_values, segment, keyword)),
        partial(_delays_s, segment, stops, kind),
        partial(_turnaround, segments, segment),
    )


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


@in_bulk()
def _values(segment: Segment, keyword: str) -> Values:
    (kind, corrected), unit = _TYPES[_split(keyword)[0]], _unit(segment, keyword)
    tagged = segment.metadata.get("TIMETAG_REF")
    if tagged and tagged.name != "RECEIVE" and kind is not Kind.CN0:
        raise tagged.error("time tags must be those of reception")
    integration, offset_hz = _integration(segment, kind), segment.number("FREQ_OFFSET", "Hz")
    with decimal.localcontext(prec=DIGITS):
        added = segment.correction(corrected, unit) if corrected else Decimal(0)
        added += offset_hz if kind is Kind.FREQUENCY else 0
        records = segment.records(keyword)
        for record in records:
            if kind is not Kind.PHASE and abs(record.value) > LARGEST:
                source = segment.metadata.opening.source
                raise InputError(f"{record.value:g} is no {keyword}", source, record.line)
        records = [record._replace(value=record.value + added) for record in records]
    modulus = float(segment.number("RANGE_MODULUS", unit)) if kind is Kind.RANGE else 0.0
    return Values(records, unit, integration, modulus, offset_hz, segment.counted_in_tdb)


def _delays_s(segment: Segment, stops: Sequence[str], kind: Kind | None) -> list[float]:
    def delay_s(stop: str, sense: str) -> float:
        return float(segment.number(f"{sense}_DELAY_{stop}", "s", _LONGEST_DELAY_S))

    first = delay_s(stops[0], "RECEIVE" if kind is Kind.DOR else "TRANSMIT")
    between = [delay_s(stop, "RECEIVE") + delay_s(stop, "TRANSMIT") for stop in stops[1:-1]]
    return [first, *between, delay_s(stops[-1], "RECEIVE")]


def _turnaround(segments: Sequence[Segment], segment: Segment) -> Turnaround | None:
    """The segment's own, or else that of the first segment on its path which has one."""

    def names(each: Segment) -> list[str]:
        return [each.participant(stop).name for stop in each.stops()]

    for other in (segment, *segments):
        if any(map(other.metadata.get, _TURNAROUND)) and names(other) == names(segment):
            lines = [other.metadata[key] for key in _TURNAROUND]
            for line in lines:
                if not 1 <= line.exact() < 2**31:
                    raise line.error(f"{line.key} must be a whole number above 0")
            return Turnaround(lines[0].exact(), lines[1].exact(), lines[0].place)
    return None
