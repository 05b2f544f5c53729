"""Tracking Data Messages: two-way received frequency, as the total phase that it sums to."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np

from ground.ccsds import kvn
from sim_env.epochs import NS_PER_S, format_epoch, to_ns, to_s
from sim_env.errors import InputError
from sim_env.text import numeral

# Where a file gives no C/N0: about the weakest signal that Electra locks to.
DEFAULT_CN0_DBHZ = 20.0
_LONGEST_COUNT_S = 600
_TOUCHING_NS = 1_000  # time scales run apart by a few nanoseconds over a count
_TO_END = {"START": 1.0, "MIDDLE": 0.5, "END": 0.0}
_Record = tuple[int, Decimal, kvn.Line]


@dataclass(frozen=True)
class Phase:
    """Cycles received above the nominal carrier, since the start of an unbroken arc."""

    time_ns: int
    arc: int
    cycles: float
    cn0_dbhz: float
    line: int | None = None


@dataclass(frozen=True)
class Tracking:
    uplink_hz: float
    turnaround: tuple[int, int]
    phases: Sequence[Phase]
    warnings: Sequence[str] = ()
    source: str | Path | None = None

    @property
    def downlink_hz(self) -> float:
        return self.uplink_hz * self.turnaround[0] / self.turnaround[1]


@dataclass(frozen=True, order=True)
class _Count:
    start_ns: int
    end_ns: int
    cycles: Decimal
    cn0_dbhz: float
    line: int


def read_tdm(path: str | Path) -> Tracking:
    lines = kvn.read_message(path, "TDM")[1]
    segments = [
        (metadata, _records(metadata, body)) for metadata, body in kvn.split_segments(lines)
    ]
    held = sorted({key for _, records in segments for key in records})
    received = [key for key in held if key.startswith("RECEIVE_FREQ")]
    if not received:
        cause = f"the file holds {', '.join(held) or 'no data'}, and RECEIVE_FREQ is needed"
        raise lines[-1].error(cause)
    tracks = [segment for segment in segments if any(key in segment[1] for key in received)]
    two_way = [segment for segment in tracks if _vehicle(segment[0])]
    if not two_way:
        where = tracks[0][0]["PATH"]
        raise where.error(f"PATH = {where.value} is not a two-way link, such as 1,2,1")
    links = [segment for segment in segments if _vehicle(segment[0])]
    uplink_hz, turnaround = _uplink_hz(links), _turnaround([metadata for metadata, _ in two_way])
    nominal_hz = uplink_hz * turnaround[0] / turnaround[1]
    levels = sorted(
        (t, float(cn0)) for _, records in links for t, cn0, _ in records.pop("PC_N0", [])
    )

    counts = [count for segment in two_way for count in _counts(*segment, nominal_hz, levels)]
    if not counts:
        raise lines[-1].error(f"{received[0]} is not received at the end of the PATH")
    warnings = [] if levels else [f"{path}: no PC_N0, so {DEFAULT_CN0_DBHZ:g} dB-Hz is assumed"]
    if unused := sorted({key for _, records in segments for key in records}):
        warnings.append(f"{path}: skipped {', '.join(unused)}")
    return Tracking(float(uplink_hz), turnaround, _summed(counts, path), warnings, path)


def _records(metadata: kvn.Keywords, body: list[kvn.Line]) -> dict[str, list[_Record]]:
    """By keyword. Whatever is used is popped, which leaves what was skipped."""
    inside, rest = kvn.block(body or [metadata.opening], "DATA")
    if rest:
        raise rest[0].error("expected META_START or the end of the file")
    system, records = metadata.time_system(), defaultdict(list)
    for line in inside:
        words = line.words()
        if len(words) == 3 and words[2].startswith("["):
            words.pop()
        if not line.key or len(words) != 2:
            raise line.error("a record is KEYWORD = epoch value")
        value = Decimal(numeral(words[1], line.source, line.number))
        records[line.key].append((line.epoch(system, words[0]), value, line))
    return dict(records)


def _vehicle(metadata: kvn.Keywords) -> str:
    """The participant that both sends and receives, or nothing if the path is not two-way."""
    line = metadata.get("PATH")
    stops = line.value.replace(",", " ").split() if line else []
    return stops[0] if len(stops) == 3 and stops[0] == stops[2] != stops[1] else ""


def _uplink_hz(links: list[tuple[kvn.Keywords, dict[str, list[_Record]]]]) -> Decimal:
    sent: list[_Record] = []
    for metadata, records in links:
        sent += records.pop(f"TRANSMIT_FREQ_{_vehicle(metadata)}", [])
        for _, rate, line in records.pop(f"TRANSMIT_FREQ_RATE_{_vehicle(metadata)}", []):
            if rate:
                raise line.error("a ramped transmit frequency is not supported")
    if not sent:
        raise links[0][0].opening.error(f"TRANSMIT_FREQ_{_vehicle(links[0][0])} is missing")
    for _, hz, line in sent:
        if hz < 1:
            raise line.error("the transmit frequency must be in Hz, with no offset taken off")
        if hz != sent[0][1]:
            raise line.error("a change of transmit frequency is not supported")
    return sent[0][1]


def _turnaround(blocks: list[kvn.Keywords]) -> tuple[int, int]:
    terms = []
    for key in ("TURNAROUND_NUMERATOR", "TURNAROUND_DENOMINATOR"):
        value = blocks[0][key].quantity()
        for line in (metadata[key] for metadata in blocks):
            if line.quantity() != value or not (1 <= value < 2**31 and value.is_integer()):
                raise line.error(f"{key} must be a whole number above 0, the same throughout")
        terms.append(int(value))
    return terms[0], terms[1]


def _refuse_what_is_not_modelled(metadata: kvn.Keywords) -> None:
    if (tagged := metadata.get("TIMETAG_REF")) and tagged.name != "RECEIVE":
        raise tagged.error("time tags must be those of reception")
    applied = metadata.get("CORRECTIONS_APPLIED")
    pending = (
        () if applied and applied.name == "YES" else ("CORRECTION_RECEIVE", "CORRECTION_TRANSMIT")
    )
    for key, line in metadata.lines.items():
        if key.startswith(("TRANSMIT_DELAY", "RECEIVE_DELAY", *pending)) and line.quantity():
            raise line.error(f"{key} is not modelled; apply it to the data and set it to 0")


def _counts(
    metadata: kvn.Keywords,
    records: dict[str, list[_Record]],
    nominal_hz: Decimal,
    levels: list[tuple[int, float]],
) -> list[_Count]:
    _refuse_what_is_not_modelled(metadata)
    interval, reference = metadata["INTEGRATION_INTERVAL"], metadata["INTEGRATION_REF"]
    count_s = Decimal(interval.digits("s"))
    if not 1 <= count_s <= _LONGEST_COUNT_S:
        raise interval.error(f"the count time must be 1 to {_LONGEST_COUNT_S} s")
    if reference.name not in _TO_END:
        raise reference.error(f"INTEGRATION_REF must be one of {', '.join(_TO_END)}")
    offset = metadata.get("FREQ_OFFSET")
    shift_hz = Decimal(offset.digits("Hz") if offset else 0) - nominal_hz
    found = records.pop(f"RECEIVE_FREQ_{_vehicle(metadata)}", []) + records.pop("RECEIVE_FREQ", [])
    level_ns, level_dbhz = zip(*levels or [(0, DEFAULT_CN0_DBHZ)], strict=True)
    cn0_dbhz = np.interp([time_ns for time_ns, _, _ in found], level_ns, level_dbhz).tolist()
    count_ns = int(count_s * NS_PER_S)
    after_ns = to_ns(float(count_s) * _TO_END[reference.name])
    return [
        _Count(t + after_ns - count_ns, t + after_ns, (hz + shift_hz) * count_s, cn0, line.number)
        for (t, hz, line), cn0 in zip(found, cn0_dbhz, strict=True)
    ]


def _summed(counts: list[_Count], path: str | Path) -> list[Phase]:
    """An arc of n counts that touch gives n + 1 phases, the first of them 0."""
    phases: list[Phase] = []
    arc, total, last = 0, Decimal(0), None
    for count in sorted(counts):
        if last and (count.end_ns, count.cycles) == (last.end_ns, last.cycles):
            continue
        if last and count.start_ns < last.end_ns - _TOUCHING_NS:
            raise InputError(f"this count overlaps the one on line {last.line}", path, count.line)
        if last is None or count.start_ns > last.end_ns + _TOUCHING_NS:
            arc, total = arc + 1, Decimal(0)
            phases.append(Phase(count.start_ns, arc, 0.0, count.cn0_dbhz, count.line))
        total, last = total + count.cycles, count
        phases.append(Phase(count.end_ns, arc, float(total), count.cn0_dbhz, count.line))
    return phases


def format_tdm(tracking: Tracking, names: tuple[str, str], count_ns: int, start_ns: int) -> str:
    """Phases `count_ns` apart in each arc. `names` are the vehicle's and the orbiter's."""
    numerator, denominator = tracking.turnaround
    uplink_hz, offset_hz = Decimal(repr(tracking.uplink_hz)), round(tracking.downlink_hz)
    shift_hz = float(uplink_hz * numerator / denominator - offset_hz)
    lines = [
        *kvn.header("TDM", "2.0"),
        "META_START",
        "COMMENT Spin is removed, and PC_N0 covers the noise of both legs",
        "TIME_SYSTEM = TDB",
        f"PARTICIPANT_1 = {names[0]}",
        f"PARTICIPANT_2 = {names[1]}",
        "MODE = SEQUENTIAL",
        "PATH = 1,2,1",
        f"TURNAROUND_NUMERATOR = {numerator}",
        f"TURNAROUND_DENOMINATOR = {denominator}",
        "TIMETAG_REF = RECEIVE",
        f"INTEGRATION_INTERVAL = {to_s(count_ns)}",
        "INTEGRATION_REF = END",
        f"FREQ_OFFSET = {offset_hz}.0",
        "META_STOP",
        "",
        "DATA_START",
        f"TRANSMIT_FREQ_1 = {format_epoch(start_ns)} {uplink_hz}",
    ]
    for before, phase in itertools.pairwise(tracking.phases):
        if phase.arc == before.arc:
            stamp = format_epoch(phase.time_ns)
            hz = (phase.cycles - before.cycles) / to_s(count_ns) + shift_hz
            lines += [f"RECEIVE_FREQ_1 = {stamp} {hz:.9f}", f"PC_N0 = {stamp} {phase.cn0_dbhz:.2f}"]
    return "\n".join([*lines, "DATA_STOP"]) + "\n"
