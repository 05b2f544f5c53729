"""The series of range, Doppler and DOR that a TDM holds, each in the form that the file gives."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ground.formats.ccsds.lines import Keywords, Line
from ground.formats.ccsds.records import Record, Segment, read_segments
from ground.od import dsn
from ground.od.fit.network import canonical, known_station
from ground.od.fit.problem import CRAFT
from ground.od.fit.settings import Settings
from ground.od.fit.uplink import Change
from ground.od.models.planets import Epochs
from sim_env.base.epochs import to_ns
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array

# An instantaneous rate is modelled as the mean over this: longer blurs it, and shorter is noisier.
INSTANT_S = 5.0
_COUNTS_S = 0.1, 86_400.0
_LARGEST = 1e18  # of a record, in any unit
_MIDDLE_AFTER_TAG = {"START": 0.5, "MIDDLE": 0.0, "END": -0.5}  # in counts


@dataclass(frozen=True)
class Series:
    """The records of one keyword in one segment, with corrections and offsets added.

    `unit` is km, s or RU for a range, km/s or Hz for Doppler, and s for DOR. `epochs_ns` are those
    of reception at the antenna, and for Doppler the middles of the counts.
    """

    link: dsn.Range | dsn.Doppler | dsn.Dor
    unit: str
    epochs_ns: Epochs
    values: Array
    opening: Line
    modulus: float = 0.0
    delays_s: tuple[float, float, float] = (0.0, 0.0, 0.0)  # in the sender, craft and receiver
    turnaround: float | None = None


@dataclass
class Observations:
    """`frequencies` and `rates` are those of each station's uplink."""

    series: list[Series] = field(default_factory=list)
    frequencies: dict[str, list[Change]] = field(default_factory=lambda: defaultdict(list))
    rates: dict[str, list[Change]] = field(default_factory=lambda: defaultdict(list))
    warnings: list[str] = field(default_factory=list)


def _number(metadata: Keywords, key: str, unit: str, most: float = _LARGEST) -> float:
    line = metadata.get(key)
    value = line.quantity(unit) if line else 0.0
    if line and (abs(value) > most or (value < 0 and key.endswith("MODULUS"))):
        raise line.error(f"{key} cannot be {value:g}")
    return value


def _correction(metadata: Keywords, of: str, unit: str) -> float:
    value = _number(metadata, f"CORRECTION_{of}", unit)
    if not value:
        return 0.0
    applied = metadata["CORRECTIONS_APPLIED"]
    if applied.name not in ("YES", "NO"):
        raise applied.error(f"CORRECTIONS_APPLIED must be YES or NO, not {applied.value}")
    return value if applied.name == "NO" else 0.0


def _columns(segment: Segment, records: list[Record]) -> tuple[Epochs, Array]:
    for record in records:
        if abs(record.value) > _LARGEST:
            source = segment.metadata.opening.source
            raise InputError(f"{record.value:g} is no {record.keyword}", source, record.line)
    epochs_ns = np.array([record.epoch_ns for record in records], dtype=np.int64)
    return epochs_ns, np.array([float(record.value) for record in records])


def _station(segment: Segment, stop: str, settings: Settings) -> str:
    line = segment.metadata[f"PARTICIPANT_{stop}"]
    try:
        return known_station(line.value, settings)
    except InputError as error:
        raise line.error(error.cause) from None


def _delay_s(metadata: Keywords, stop: str, *senses: str) -> float:
    return sum(_number(metadata, f"{sense}_DELAY_{stop}", "s", 100.0) for sense in senses)


def _count(metadata: Keywords) -> tuple[float, int]:
    """Its length, and how long after the tag its middle is."""
    interval, reference = metadata["INTEGRATION_INTERVAL"], metadata["INTEGRATION_REF"]
    if not _COUNTS_S[0] <= (count_s := interval.quantity("s")) <= _COUNTS_S[1]:
        raise interval.error(f"a count must last {_COUNTS_S[0]:g} to {_COUNTS_S[1]:g} s")
    if reference.name not in _MIDDLE_AFTER_TAG:
        raise reference.error(f"INTEGRATION_REF is START, MIDDLE or END, not {reference.value}")
    return count_s, to_ns(count_s * _MIDDLE_AFTER_TAG[reference.name])


def _turnaround(metadata: Keywords) -> float:
    lines = [metadata[f"TURNAROUND_{part}"] for part in ("NUMERATOR", "DENOMINATOR")]
    for line in lines:
        if not 1 <= line.quantity() <= _LARGEST:
            raise line.error(f"{line.key} must be a positive whole number")
    return lines[0].quantity() / lines[1].quantity()


def _range_unit(metadata: Keywords) -> str:
    line = metadata.get("RANGE_UNITS")
    if line and line.name not in ("KM", "S", "RU"):
        raise line.error(f"RANGE_UNITS is km, s or RU, not {line.value}")
    return {"KM": "km", "S": "s", "RU": "RU"}[line.name if line else "KM"]


def _coherent(segment: Segment, keyword: str, settings: Settings) -> Series:
    metadata, (up, craft, down) = segment.metadata, segment.stops()
    sender, receiver = (_station(segment, stop, settings) for stop in (up, down))
    delays_s = (
        _delay_s(metadata, up, "TRANSMIT"),
        _delay_s(metadata, craft, "RECEIVE", "TRANSMIT"),
        _delay_s(metadata, down, "RECEIVE"),
    )
    epochs_ns, values = _columns(segment, segment.records(keyword))
    epochs_ns, opening = epochs_ns - to_ns(delays_s[2]), segment.lines[keyword][0]
    if keyword == "RANGE":
        unit = _range_unit(metadata)
        values += _correction(metadata, "RANGE", unit)
        modulus = _number(metadata, "RANGE_MODULUS", unit)
        ranging = dsn.Range(sender, CRAFT, receiver)
        return Series(ranging, unit, epochs_ns, values, opening, modulus, delays_s)
    count_s, later_ns = (INSTANT_S, 0) if keyword == "DOPPLER_INSTANTANEOUS" else _count(metadata)
    link, epochs_ns = dsn.Doppler(sender, CRAFT, receiver, count_s), epochs_ns + later_ns
    if keyword.startswith("DOPPLER"):
        values += _correction(metadata, "DOPPLER", "km/s")
        return Series(link, "km/s", epochs_ns, values, opening)
    values += _number(metadata, "FREQ_OFFSET", "Hz") + _correction(metadata, "RECEIVE", "Hz")
    return Series(link, "Hz", epochs_ns, values, opening, 0.0, delays_s, _turnaround(metadata))


def _dor(segment: Segment, settings: Settings) -> Series:
    metadata = segment.metadata
    ends = [segment.stops(key)[-1] for key in ("PATH_1", "PATH_2")]
    first, second = (_station(segment, stop, settings) for stop in ends)
    if first == second:
        raise metadata["PATH_2"].error(f"a baseline needs two stations, not {first} twice")
    first_s, second_s = (_delay_s(metadata, stop, "RECEIVE") for stop in ends)
    epochs_ns, values = _columns(segment, segment.records("DOR"))
    values += first_s - second_s
    link, opening = dsn.Dor(first, second, CRAFT), segment.lines["DOR"][0]
    return Series(link, "s", epochs_ns - to_ns(first_s), values, opening)


def _craft_of(segment: Segment, keyword: str) -> Line | None:
    """The spacecraft's line, if these records are of a type and on a path that can be fitted."""
    stops, first, second = (segment.stops(key) for key in ("PATH", "PATH_1", "PATH_2"))
    if keyword == "DOR":
        # Whatever came before, one wave front leaves the spacecraft for both stations.
        shared = len(first) > 1 and first[:-1] == second[:-1]
        return segment.metadata[f"PARTICIPANT_{first[-2]}"] if shared else None
    if len(stops) != 3:
        return None
    usable = "RANGE", "DOPPLER_INTEGRATED", "DOPPLER_INSTANTANEOUS", "RECEIVE_FREQ"
    if keyword not in (*usable, f"RECEIVE_FREQ_{stops[2]}"):
        return None
    return segment.metadata[f"PARTICIPANT_{stops[1]}"]


def _add_uplink(found: Observations, segment: Segment, keyword: str) -> None:
    stem, _, stop = keyword.rpartition("_")
    station = canonical(segment.metadata[f"PARTICIPANT_{stop}"].value)
    epochs_ns, values = _columns(segment, segment.records(keyword))
    if stem == "TRANSMIT_FREQ":
        values += _correction(segment.metadata, "TRANSMIT", "Hz")
    changes = found.frequencies if stem == "TRANSMIT_FREQ" else found.rates
    changes[station] += zip(epochs_ns.tolist(), values.tolist(), strict=True)


def _spacecraft(segments: list[Segment], name: str) -> str:
    """The only one that is tracked, or else the prior's."""
    crafts = {c.name: c for s in segments for key in s.lines if (c := _craft_of(s, key))}
    wanted = " ".join(name.upper().split())
    if len(crafts) > 1 and wanted not in crafts:
        raise list(crafts.values())[1].error(
            f"the file tracks {' and '.join(crafts)}, and the prior's OBJECT_NAME is none of them"
        )
    return next(iter(crafts)) if len(crafts) == 1 else wanted


def _is(segment: Segment, key: str, value: str) -> bool:
    return (line := segment.metadata.get(key)) is not None and line.name == value


def _listed(unused: Counter[str]) -> Iterator[str]:
    return (f"{count:,} {what}" for what, count in unused.items())


def read_observations(path: str | Path, spacecraft: str, settings: Settings) -> Observations:
    segments, found = read_segments(path), Observations()
    wanted, unused = _spacecraft(segments, spacecraft), Counter[str]()
    for segment in segments:
        for keyword, lines in segment.lines.items():
            if keyword.rstrip("12345") in ("TRANSMIT_FREQ_", "TRANSMIT_FREQ_RATE_"):
                _add_uplink(found, segment, keyword)
            elif (craft := _craft_of(segment, keyword)) is None:
                unused[keyword + " (one-way)" * (len(segment.stops()) == 2)] += len(lines)
            elif craft.name != wanted:
                unused[f"{keyword} of {craft.value}"] += len(lines)
            elif _is(segment, "DATA_QUALITY", "DEGRADED"):
                unused[f"{keyword} (degraded)"] += len(lines)
            elif _is(segment, "TIMETAG_REF", "TRANSMIT"):
                raise segment.metadata["TIMETAG_REF"].error("`od` needs tags of reception")
            elif keyword == "DOR":
                found.series.append(_dor(segment, settings))
            else:
                found.series.append(_coherent(segment, keyword, settings))
    listed = ", ".join(_listed(unused))
    if not found.series:
        held = f"it holds {listed}" if unused else "it holds no measurements"
        raise InputError(f"no two-way or three-way range or Doppler, and no DOR; {held}", path)
    found.warnings += [f"{path}: not used: {listed}"] if unused else []
    return found
