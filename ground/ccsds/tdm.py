"""Tracking Data Messages: two-way received frequency, as the total phase that it sums to."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np

from ground.ccsds import writing
from ground.ccsds.lines import Keywords, Line
from ground.ccsds.records import read_segments
from sim_env.epochs import NS_PER_S, format_epoch, to_ns, to_s
from sim_env.errors import InputError

# Where a file gives no C/N0: about the weakest signal that Electra locks to.
DEFAULT_CN0_DBHZ = 20.0
_LONGEST_COUNT_S = 600
_LOWEST_CARRIER_HZ = 1_000_000
_LARGEST_SHIFT = Decimal("3e-4")  # there and back at 45 km/s, twice the fastest vehicle allowed
_TOUCHING_NS = 1_000  # time scales run apart by a few nanoseconds over a count
_TO_END = {"START": 1.0, "MIDDLE": 0.5, "END": 0.0}
_Record = tuple[int, Decimal, Line]


@dataclass(frozen=True)
class Phase:
    """Cycles received above the nominal carrier, since the start of an unbroken arc."""

    time_ns: int
    arc: int
    cycles: float
    cn0_dbhz: float
    line: int | None = None


@dataclass(frozen=True)
class Ends:
    """Who sends and counts the carrier, and who returns it, by the PATH on `line`."""

    counter: str
    transponder: str
    line: int


@dataclass(frozen=True)
class Tracking:
    uplink_hz: float
    turnaround: tuple[int, int]
    phases: Sequence[Phase]
    warnings: Sequence[str] = ()
    source: str | Path | None = None
    ends: Ends | None = None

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


@dataclass(frozen=True)
class _Segment:
    """`lines` are by keyword. Whatever is used is taken out, which leaves what was skipped."""

    metadata: Keywords
    lines: dict[str, list[Line]]

    @property
    def stops(self) -> list[str]:
        """The participants' numbers along the PATH."""
        line = self.metadata.get("PATH")
        return line.value.replace(",", " ").split() if line else []

    @property
    def names(self) -> list[str]:
        """Their names, which unlike the numbers hold from one segment to the next."""
        found = [(self.metadata.get(f"PARTICIPANT_{stop}"), stop) for stop in self.stops]
        return [line.name if line else stop for line, stop in found]

    @property
    def is_two_way(self) -> bool:
        return len(self.stops) == 3 and self.stops[0] == self.stops[2] != self.stops[1]

    def take(self, key: str, unit: str) -> list[_Record]:
        lines = self.lines.pop(key, [])
        system = self.metadata.time_system() if lines else ""
        return [_record(line, system, unit) for line in lines]


def read_tdm(path: str | Path) -> Tracking:
    segments = [
        _Segment(segment.metadata, {key: list(lines) for key, lines in segment.lines.items()})
        for segment in read_segments(path)
    ]
    tracks = _tracks(segments)
    names = tracks[0].names
    # The transmitter and the signal level may each be given for their own leg alone.
    uplinks = [segment for segment in segments if segment.names in (names, names[:2])]
    downlinks = [segment for segment in segments if segment.names in (names, names[1:])]
    uplink_hz, turnaround = _uplink_hz(uplinks), _turnaround([track.metadata for track in tracks])
    nominal_hz = uplink_hz * turnaround[0] / turnaround[1]
    levels = sorted((t, float(cn0)) for s in downlinks for t, cn0, _ in s.take("PC_N0", "dBHz"))

    counts = [count for track in tracks for count in _counts(track, nominal_hz, levels)]
    warnings = [] if levels else [f"{path}: no PC_N0, so {DEFAULT_CN0_DBHZ:g} dB-Hz is assumed"]
    if unused := _held(segments):
        warnings.append(f"{path}: skipped {unused}")
    phases, link = _summed(counts, path), tracks[0].metadata["PATH"]
    ends = Ends(names[0], names[1], link.number)
    return Tracking(float(uplink_hz), turnaround, phases, warnings, path, ends)


def _record(line: Line, system: str, unit: str) -> _Record:
    stamp, *words = line.words() or [""]
    if not words or (words[1:] and not words[1].startswith("[")):
        raise line.error(f"{line.key} needs an epoch and one number, not {line.value[:80]!r}")
    return line.epoch(system, stamp), line.decimals(words, [unit])[0], line


def _held(segments: list[_Segment]) -> str:
    return ", ".join(sorted({key for segment in segments for key in segment.lines}))


def _received_keys(segment: _Segment) -> tuple[str, str]:
    return f"RECEIVE_FREQ_{segment.stops[-1]}", "RECEIVE_FREQ"


def _tracks(segments: list[_Segment]) -> list[_Segment]:
    """The segments that hold two-way received frequency, all of one link."""
    received = [s for s in segments if any(key.startswith("RECEIVE_FREQ") for key in s.lines)]
    if not received:
        first = next((found[0] for s in segments for found in s.lines.values()), None)
        cause = f"the file holds {_held(segments) or 'no data'}, and RECEIVE_FREQ is needed"
        raise (first or segments[0].metadata.opening).error(cause)
    two_way = [segment for segment in received if segment.is_two_way]
    if not two_way:
        path = received[0].metadata["PATH"]
        raise path.error(f"PATH = {path.value} is not a two-way link, such as 1,2,1")
    tracks = [s for s in two_way if any(key in s.lines for key in _received_keys(s))]
    if not tracks:
        path = two_way[0].metadata["PATH"]
        raise path.error(f"PATH = {path.value} needs {_received_keys(two_way[0])[0]}")
    for track in tracks:
        if track.names != tracks[0].names:
            links = " and ".join(" to ".join(s.names[:2]) for s in (tracks[0], track))
            raise track.metadata["PATH"].error(f"the file holds two links, {links}; keep one")
    return tracks


def _uplink_hz(uplinks: list[_Segment]) -> Decimal:
    sent: list[_Record] = []
    for segment in uplinks:
        sent += segment.take(f"TRANSMIT_FREQ_{segment.stops[0]}", "Hz")
        for _, rate, line in segment.take(f"TRANSMIT_FREQ_RATE_{segment.stops[0]}", "Hz/s"):
            if rate:
                raise line.error("a ramped transmit frequency is not supported")
    if not sent:
        raise uplinks[0].metadata.opening.error(f"TRANSMIT_FREQ_{uplinks[0].stops[0]} is missing")
    for _, hz, line in sent:
        if hz < _LOWEST_CARRIER_HZ:
            raise line.error("the transmit frequency must be in Hz, with no offset taken off")
        if hz != sent[0][1]:
            raise line.error("a change of transmit frequency is not supported")
    return sent[0][1]


def _turnaround(blocks: list[Keywords]) -> tuple[int, int]:
    terms = []
    for key in ("TURNAROUND_NUMERATOR", "TURNAROUND_DENOMINATOR"):
        value = blocks[0][key].quantity()
        for line in (metadata[key] for metadata in blocks):
            if line.quantity() != value or not (1 <= value < 2**31 and value.is_integer()):
                raise line.error(f"{key} must be a whole number above 0, the same throughout")
        terms.append(int(value))
    return terms[0], terms[1]


def _refuse_what_is_not_modelled(metadata: Keywords) -> None:
    if (tagged := metadata.get("TIMETAG_REF")) and tagged.name != "RECEIVE":
        raise tagged.error("time tags must be those of reception")
    applied = metadata.get("CORRECTIONS_APPLIED")
    pending = (
        () if applied and applied.name == "YES" else ("CORRECTION_RECEIVE", "CORRECTION_TRANSMIT")
    )
    for key, line in metadata.lines.items():
        if key.startswith(("TRANSMIT_DELAY", "RECEIVE_DELAY", *pending)) and line.quantity():
            raise line.error(f"{key} is not modelled; apply it to the data and set it to 0")


def _refuse_wild_doppler(doppler_hz: Decimal, nominal_hz: Decimal, line: Line) -> None:
    if abs(doppler_hz) > nominal_hz * _LARGEST_SHIFT:
        raise line.error(
            f"{line.key} plus FREQ_OFFSET is {float(nominal_hz + doppler_hz):.10g} Hz, too far for "
            f"a Doppler shift from {float(nominal_hz):.10g} Hz, TRANSMIT_FREQ times the turnaround"
        )


def _counts(track: _Segment, nominal_hz: Decimal, levels: list[tuple[int, float]]) -> list[_Count]:
    metadata = track.metadata
    _refuse_what_is_not_modelled(metadata)
    interval, reference = metadata["INTEGRATION_INTERVAL"], metadata["INTEGRATION_REF"]
    count_s = Decimal(interval.exact("s"))
    if not 1 <= count_s <= _LONGEST_COUNT_S:
        raise interval.error(f"the count time must be 1 to {_LONGEST_COUNT_S} s")
    if reference.name not in _TO_END:
        raise reference.error(f"INTEGRATION_REF must be one of {', '.join(_TO_END)}")
    offset = metadata.get("FREQ_OFFSET")
    shift_hz = Decimal(offset.exact("Hz") if offset else 0) - nominal_hz
    found = [record for key in _received_keys(track) for record in track.take(key, "Hz")]
    for _, hz, line in found:
        _refuse_wild_doppler(hz + shift_hz, nominal_hz, line)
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


def format_tdm(
    tracking: Tracking, names: tuple[str, str], count_ns: int, start_ns: int, one_way: bool = False
) -> str:
    """Phases `count_ns` apart in each arc. `names` are the vehicle's and the orbiter's."""
    numerator, denominator = tracking.turnaround
    uplink_hz, offset_hz = Decimal(repr(tracking.uplink_hz)), round(tracking.downlink_hz)
    shift_hz = float(uplink_hz * numerator / denominator - offset_hz)
    there_and_back = [
        "PATH = 1,2,1",
        f"TURNAROUND_NUMERATOR = {numerator}",
        f"TURNAROUND_DENOMINATOR = {denominator}",
    ]
    sender, sent_hz = (
        (2, round(uplink_hz * numerator / denominator, 6)) if one_way else (1, uplink_hz)
    )
    lines = [
        *writing.header("TDM", "2.0"),
        "META_START",
        "COMMENT Spin is removed, and PC_N0 covers the noise of every leg",
        "TIME_SYSTEM = TDB",
        f"PARTICIPANT_1 = {names[0]}",
        f"PARTICIPANT_2 = {names[1]}",
        "MODE = SEQUENTIAL",
        *(["PATH = 2,1"] if one_way else there_and_back),
        "TIMETAG_REF = RECEIVE",
        f"INTEGRATION_INTERVAL = {to_s(count_ns)}",
        "INTEGRATION_REF = END",
        f"FREQ_OFFSET = {offset_hz}.0",
        "META_STOP",
        "",
        "DATA_START",
        f"TRANSMIT_FREQ_{sender} = {format_epoch(start_ns)} {sent_hz}",
    ]
    for before, phase in itertools.pairwise(tracking.phases):
        if phase.arc == before.arc:
            stamp = format_epoch(phase.time_ns)
            hz = (phase.cycles - before.cycles) / to_s(count_ns) + shift_hz
            lines += [f"RECEIVE_FREQ_1 = {stamp} {hz:.9f}", f"PC_N0 = {stamp} {phase.cn0_dbhz:.2f}"]
    return "\n".join([*lines, "DATA_STOP"]) + "\n"
