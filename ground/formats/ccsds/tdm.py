"""The two-way link in a Tracking Data Message, as the total phase that its counts sum to."""

import bisect
import decimal
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from ground.formats.ccsds import counts as counting
from ground.formats.ccsds.counts import TOUCHING_NS, Carrier, Count
from ground.formats.ccsds.message import in_bulk
from ground.formats.ccsds.phases import DEFAULT_CN0_DBHZ, Phase, summed
from ground.formats.ccsds.records import Draft, Record, Segment, format_segments, read_segments
from ground.formats.ccsds.uplink import Ramp, Uplink, uplink_of
from sim_env.base.epochs import NS_PER_S, to_s
from sim_env.base.errors import InputError

# Where a file gives no turnaround ratio, or range rates with no frequency: Electra's own.
DEFAULT_TURNAROUND, DEFAULT_UPLINK_HZ = (160, 147), Decimal(401_585_625)
LONGEST_TRIP_NS = 7 * NS_PER_S  # there and back, across all the space that fits on board
# A step times the range's error is an error in phase: at this share, 1 mm for each 100 m.
_LARGEST_STEP = Decimal("1e-5")
_CARRIERS_HZ = Decimal("1e6"), Decimal("1e12")
_DIGITS = 40  # a phase count of 1e15 cycles keeps more than enough of its fraction
_RANGE_RATE = "DOPPLER_INTEGRATED"
_NEEDED = ("RECEIVE_FREQ", "RECEIVE_PHASE_CT", _RANGE_RATE)
_Track = tuple[Segment, str]


@dataclass(frozen=True)
class Ends:
    """Who sends and counts the carrier, and who returns it, by the PATH on `line`."""

    counter: str
    transponder: str
    line: int


@dataclass(frozen=True)
class Tracking:
    """`uplink` is given if the transmitted frequency varies.

    Each arc is then scaled from the frequency at its start to `uplink_hz`. What varies inside an
    arc is still in its phases, since only the light time can take it out.
    """

    uplink_hz: float
    turnaround: tuple[int, int]
    phases: Sequence[Phase]
    warnings: Sequence[str] = ()
    source: str | Path | None = None
    ends: Ends | None = None
    uplink: Uplink | None = None

    @property
    def downlink_hz(self) -> float:
        return self.uplink_hz * self.turnaround[0] / self.turnaround[1]


class _Message:
    """The segments, and which of their data types have been used."""

    def __init__(self, path: str | Path):
        self.path, self.segments = path, read_segments(path)
        self.warnings: list[str] = []
        self._used: set[tuple[int, str]] = set()

    def use(self, segment: Segment, keyword: str) -> _Track:
        self._used.add((id(segment), keyword))
        return segment, keyword

    def take(self, segment: Segment, keyword: str) -> list[Record]:
        return Segment.records(*self.use(segment, keyword))

    def along(self, *paths: list[str]) -> list[Segment]:
        return [segment for segment in self.segments if segment.names() in paths]

    def unused(self) -> str:
        held = {key for s in self.segments for key in s.lines if (id(s), key) not in self._used}
        return ", ".join(sorted(held))


def read_tdm(path: str | Path) -> Tracking:
    with in_bulk(), decimal.localcontext(decimal.Context(prec=_DIGITS)):
        return _tracking(_Message(path))


def _tracking(message: _Message) -> Tracking:
    path, warnings, tracks = message.path, message.warnings, _tracks(message)
    first = tracks[0][0]
    names, is_range_rate = first.names(), tracks[0][1] == _RANGE_RATE
    # The transmitter and the signal level may each be given for their own leg alone.
    uplink = _uplink(message, message.along(names, names[:2]), is_range_rate)
    turnaround = _turnaround(message, message.along(names))
    ratio = Decimal(turnaround[0]) / turnaround[1]
    counts = sorted(_counts(message, tracks, uplink, ratio), key=lambda count: count[:2])
    if not counts:
        line = first.lines[tracks[0][1]][0]
        raise line.error(f"the records of {line.key} make no whole count")
    varies = uplink.varies(counts[0].start_ns - LONGEST_TRIP_NS, counts[-1].end_ns)
    if len(uplink.ramps) > 1 and counts[0].end_ns < uplink.ramps[0].start_ns - TOUCHING_NS:
        cause = "the transmit frequency varies, and this count comes before its first value"
        raise InputError(cause, path, counts[0].line)

    levels = [r for s in message.along(names, names[1:]) for r in message.take(s, "PC_N0")]
    if not levels:
        warnings.append(f"{path}: no PC_N0, so {DEFAULT_CN0_DBHZ:g} dB-Hz is assumed")
    if unused := message.unused():
        warnings.append(f"{path}: skipped {unused}")
    phases = summed(counts, levels, uplink, ratio, path)
    ends = Ends(names[0], names[1], first.metadata["PATH"].number)
    uplink_hz = float(uplink.hz_at(counts[0].start_ns))
    return Tracking(uplink_hz, turnaround, phases, warnings, path, ends, uplink if varies else None)


def _is_two_way(segment: Segment) -> bool:
    stops = segment.stops()
    return len(stops) == 3 and stops[0] == stops[2] != stops[1]


def _keywords(segment: Segment) -> list[str]:
    """Those that can hold the counts, the most direct first."""
    n = segment.stops()[-1]
    return [f"RECEIVE_FREQ_{n}", "RECEIVE_FREQ", f"RECEIVE_PHASE_CT_{n}", _RANGE_RATE]


def _tracks(message: _Message) -> list[_Track]:
    """The data types that hold two-way counts, all of one link, with range rates last."""
    segments = message.segments
    received = [s for s in segments if any(key.startswith(_NEEDED) for key in s.lines)]
    if not received:
        first = next((found[0] for s in segments for found in s.lines.values()), None)
        needed = f"{', '.join(_NEEDED[:-1])} or {_NEEDED[-1]}"
        cause = f"the file holds {message.unused() or 'no data'}, and {needed} is needed"
        raise (first or segments[0].metadata.opening).error(cause)
    two_way = [segment for segment in received if _is_two_way(segment)]
    if not two_way:
        metadata = received[0].metadata
        path = metadata.get("PATH_1") or metadata["PATH"]
        raise path.error(f"{path.key} = {path.value} is not a two-way link, such as 1,2,1")
    tracks = [(s, key) for s in two_way for key in _keywords(s) if key in s.lines]
    if not tracks:
        path = two_way[0].metadata["PATH"]
        raise path.error(f"PATH = {path.value} needs {_keywords(two_way[0])[0]}")
    for segment, _ in tracks:
        if segment.names() != tracks[0][0].names():
            links = " and ".join(" to ".join(s.names()[:2]) for s in (tracks[0][0], segment))
            raise segment.metadata["PATH"].error(f"the file holds two links, {links}; keep one")
        _refuse_what_is_not_modelled(segment)
    return sorted(tracks, key=lambda track: track[1] == _RANGE_RATE)


def _refuse_what_is_not_modelled(segment: Segment) -> None:
    if (tagged := segment.metadata.get("TIMETAG_REF")) and tagged.name != "RECEIVE":
        raise tagged.error("time tags must be those of reception")
    for stop, end in itertools.product(segment.stops(), ("TRANSMIT", "RECEIVE")):
        if (line := segment.metadata.get(f"{end}_DELAY_{stop}")) and line.exact():
            raise line.error(f"{line.key} is not modelled; apply it to the data and set it to 0")


def _uplink(message: _Message, segments: list[Segment], is_range_rate: bool) -> Uplink:
    sent: list[Record] = []
    rates: list[Record] = []
    levelled: list[Record] = []
    rates_apart = False
    for segment in segments:
        n = segment.stops()[0]
        added_hz = counting.correction(segment.metadata, "CORRECTION_TRANSMIT", "Hz")
        own = message.take(segment, f"TRANSMIT_FREQ_{n}")
        sent += [record._replace(value=record.value + added_hz) for record in own]
        own_rates = message.take(segment, f"TRANSMIT_FREQ_RATE_{n}")
        rates += own_rates
        rates_apart |= bool(own_rates and not own)
        levelled += [] if own_rates else [record._replace(value=Decimal(0)) for record in own]
    for segment in [] if sent else segments:
        phases = message.take(segment, f"TRANSMIT_PHASE_CT_{segment.stops()[0]}")
        own, own_rates = counting.transmitted(phases, segment.metadata)
        sent, rates = sent + own, rates + own_rates
    if not sent and not is_range_rate:
        raise segments[0].metadata.opening.error(
            f"TRANSMIT_FREQ_{segments[0].stops()[0]} is missing"
        )
    if not sent:
        message.warnings.append(
            f"{message.path}: no TRANSMIT_FREQ, so {DEFAULT_UPLINK_HZ} Hz is assumed"
        )
        return Uplink([Ramp(0, DEFAULT_UPLINK_HZ)])
    for records in (sent, rates):
        _refuse_two_values(records, message.path)
    # A segment that gives frequencies and no rate is level, unless rates stand apart.
    uplink = uplink_of(sent, rates if rates_apart else levelled + rates)
    for ramp in uplink.ramps:
        if not _CARRIERS_HZ[0] <= ramp.hz <= _CARRIERS_HZ[1]:
            cause = "the transmit frequency must be in Hz, with no offset taken off"
            raise InputError(cause, message.path, ramp.line)
    # A range rate is the same whatever was sent.
    return Uplink([Ramp(0, uplink.ramps[0].hz)]) if is_range_rate else uplink


def _refuse_two_values(records: list[Record], path: str | Path) -> None:
    found: dict[int, Record] = {}
    for record in records:
        if (earlier := found.setdefault(record.epoch_ns, record)).value != record.value:
            cause = f"line {earlier.line} gives another {record.keyword} for this epoch"
            raise InputError(cause, path, record.line)


def _turnaround(message: _Message, segments: list[Segment]) -> tuple[int, int]:
    keys = "TURNAROUND_NUMERATOR", "TURNAROUND_DENOMINATOR"
    blocks = [s.metadata for s in segments if any(map(s.metadata.get, keys))]
    if not blocks:
        ratio = "/".join(map(str, DEFAULT_TURNAROUND))
        message.warnings.append(f"{message.path}: no TURNAROUND ratio, so {ratio} is assumed")
        return DEFAULT_TURNAROUND
    terms = []
    for key in keys:
        value = blocks[0][key].quantity()
        for line in (metadata[key] for metadata in blocks):
            if line.quantity() != value or not (1 <= value < 2**31 and value.is_integer()):
                raise line.error(f"{key} must be a whole number above 0, the same throughout")
        terms.append(int(value))
    return terms[0], terms[1]


def _carrier(uplink: Uplink, ratio: Decimal) -> Carrier:
    """No count is taken across a large step: a receiver would lose its lock there too."""
    steps_ns = uplink.steps(_LARGEST_STEP)

    def carrier(start_ns: int, end_ns: int) -> Decimal | None:
        passed = bisect.bisect_right(steps_ns, start_ns - LONGEST_TRIP_NS)
        if passed < len(steps_ns) and steps_ns[passed] < end_ns:
            return None
        return ratio * uplink.hz_at((start_ns + end_ns) // 2)

    return carrier


def _counts(message: _Message, tracks: list[_Track], uplink: Uplink, ratio: Decimal) -> list[Count]:
    """Where two data types cover the same time, the more direct is used."""
    carrier, steady = (
        _carrier(uplink, ratio),
        len(uplink.ramps) == 1 and not uplink.ramps[0].rate_hz_s,
    )
    counts: list[Count] = []
    for stem in _NEEDED:
        spans_ns = _spans_ns(counts)
        fresh = [t for t in tracks if t[1].startswith(stem) and not _is_covered(t, spans_ns)]
        if stem == _RANGE_RATE and not steady:
            break
        fresh = [message.use(*track) for track in fresh]
        if stem == "RECEIVE_PHASE_CT":
            counts += counting.of_phases(fresh, carrier, message.warnings)
        elif stem == _RANGE_RATE:
            carrier_hz = ratio * uplink.ramps[0].hz
            counts += [c for track in fresh for c in counting.of_range_rates(*track, carrier_hz)]
        else:
            counts += [c for track in fresh for c in counting.of_frequencies(*track, carrier)]
    return counts


def _spans_ns(counts: list[Count]) -> list[tuple[int, int]]:
    return sorted((count.start_ns, count.end_ns) for count in counts)


def _is_covered(track: _Track, spans_ns: list[tuple[int, int]]) -> bool:
    """Whether the middle of any count lies between the track's first and last tags."""
    if not spans_ns:
        return False
    records = Segment.records(*track)
    after = bisect.bisect_left(spans_ns, 2 * records[0].epoch_ns, key=sum)
    return after < len(spans_ns) and sum(spans_ns[after]) <= 2 * records[-1].epoch_ns


def format_tdm(
    tracking: Tracking, names: tuple[str, str], count_ns: int, start_ns: int, one_way: bool = False
) -> str:
    """Phases `count_ns` apart in each arc. `names` are the vehicle's and the orbiter's."""
    numerator, denominator = tracking.turnaround
    uplink_hz, offset_hz = Decimal(repr(tracking.uplink_hz)), round(tracking.downlink_hz)
    downlink_hz = uplink_hz * numerator / denominator
    there_and_back = {
        "PATH": "1,2,1",
        "TURNAROUND_NUMERATOR": str(numerator),
        "TURNAROUND_DENOMINATOR": str(denominator),
    }
    metadata: dict[str, str | float] = {
        "PARTICIPANT_1": names[0],
        "PARTICIPANT_2": names[1],
        "MODE": "SEQUENTIAL",
        **({"PATH": "2,1"} if one_way else there_and_back),
        "TIMETAG_REF": "RECEIVE",
        "INTEGRATION_INTERVAL": to_s(count_ns),
        "INTEGRATION_REF": "END",
        "FREQ_OFFSET": float(offset_hz),
    }
    sender, sent_hz = (2, round(downlink_hz, 6)) if one_way else (1, uplink_hz)
    records = [Record(f"TRANSMIT_FREQ_{sender}", start_ns, sent_hz)]
    shift_hz = float(downlink_hz - offset_hz)
    for before, phase in itertools.pairwise(tracking.phases):
        if phase.arc == before.arc:
            hz = (phase.cycles - before.cycles) / to_s(count_ns) + shift_hz
            records.append(Record("RECEIVE_FREQ_1", phase.time_ns, Decimal(f"{hz:.9f}")))
            records.append(Record("PC_N0", phase.time_ns, Decimal(f"{phase.cn0_dbhz:.2f}")))
    comment = "Spin is removed, and PC_N0 covers the noise of every leg"
    return format_segments([Draft(metadata, records, [comment])])
