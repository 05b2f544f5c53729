"""A TDM's three ways to give Doppler, each as counts: the cycles received over a span of time."""

import itertools
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

from ground.formats.ccsds.lines import Keywords
from ground.formats.ccsds.records import Record, Segment
from sim_env.base.constants import LIGHT_M_S
from sim_env.base.epochs import NS_PER_S, to_tt_ns
from sim_env.base.errors import InputError

# Tags that agree this well are one instant: they may be rounded to the microsecond.
TOUCHING_NS = 2_000
_LONGEST_COUNT_S = 600
_LARGEST_SHIFT = Decimal("3e-4")  # there and back at 45 km/s, twice the fastest vehicle allowed
_LIGHT_KM_S = Decimal(LIGHT_M_S) / 1000
_TO_END = {"START": 2, "MIDDLE": 1, "END": 0}  # in half counts
_GAP = 1.5  # a step this many times longer than its neighbours has lost a record
_TICK_NS = 1_000_000
_SCALES_APART = 1e-9  # TDB's rate stays within 3.4e-10 of TT's

# The carrier that a count would receive with no Doppler shift; None if it spans a large step.
Carrier = Callable[[int, int], Decimal | None]


class Count(NamedTuple):
    """`seconds` are by the counter's own clock, and `tag_ns` is the epoch that the file gives."""

    start_ns: int
    end_ns: int
    cycles: Decimal
    seconds: Decimal
    tag_ns: int
    line: int | None


def correction(metadata: Keywords, key: str, unit: str) -> Decimal:
    """What is still to be added to the values."""
    line, applied = metadata.get(key), metadata.get("CORRECTIONS_APPLIED")
    if not line or not line.exact(unit) or (applied and applied.name == "YES"):
        return Decimal(0)
    if not applied or applied.name != "NO":
        raise line.error(f"{key} needs CORRECTIONS_APPLIED = YES or NO")
    return line.exact(unit)


def _offset_hz(metadata: Keywords) -> Decimal:
    return line.exact("Hz") if (line := metadata.get("FREQ_OFFSET")) else Decimal(0)


def _error(segment: Segment, line: int | None, cause: str) -> InputError:
    return InputError(cause, segment.metadata.opening.source, line)


def _is_wild(hz: Decimal, carrier_hz: Decimal) -> bool:
    return abs(hz - carrier_hz) > carrier_hz * _LARGEST_SHIFT


def _wild_cause(what: str, hz: Decimal, carrier_hz: Decimal) -> str:
    return (
        f"{what} plus FREQ_OFFSET is {float(hz):.10g} Hz, too far for a Doppler shift from "
        f"{float(carrier_hz):.10g} Hz, TRANSMIT_FREQ times the turnaround"
    )


def _integration(metadata: Keywords) -> tuple[Decimal, int, int]:
    """The count time, and the nanoseconds from a tag to its count's start and end."""
    interval, reference = metadata["INTEGRATION_INTERVAL"], metadata["INTEGRATION_REF"]
    seconds = interval.exact("s")
    if not 1 <= seconds <= _LONGEST_COUNT_S:
        raise interval.error(f"the count time must be 1 to {_LONGEST_COUNT_S} s")
    if reference.name not in _TO_END:
        raise reference.error(f"INTEGRATION_REF must be one of {', '.join(_TO_END)}")
    count_ns = round(seconds * NS_PER_S)
    to_end_ns = count_ns * _TO_END[reference.name] // 2
    return seconds, to_end_ns - count_ns, to_end_ns


def of_frequencies(segment: Segment, keyword: str, carrier: Carrier) -> list[Count]:
    metadata, counts = segment.metadata, []
    seconds, to_start_ns, to_end_ns = _integration(metadata)
    offset_hz = _offset_hz(metadata) + correction(metadata, "CORRECTION_RECEIVE", "Hz")
    for _, tag_ns, value, line in segment.records(keyword):
        start_ns, end_ns, hz = tag_ns + to_start_ns, tag_ns + to_end_ns, value + offset_hz
        if carrier_hz := carrier(start_ns, end_ns):
            if _is_wild(hz, carrier_hz):
                raise _error(segment, line, _wild_cause(keyword, hz, carrier_hz))
            counts.append(Count(start_ns, end_ns, hz * seconds, seconds, tag_ns, line))
    return counts


def of_range_rates(segment: Segment, keyword: str, carrier_hz: Decimal) -> list[Count]:
    """The value is the mean rate of half the round trip, positive while it grows."""
    seconds, to_start_ns, to_end_ns = _integration(segment.metadata)
    offset_km_s, counts = correction(segment.metadata, "CORRECTION_DOPPLER", "km/s"), []
    for _, tag_ns, value, line in segment.records(keyword):
        hz = carrier_hz * (1 - 2 * (value + offset_km_s) / _LIGHT_KM_S)
        if _is_wild(hz, carrier_hz):
            cause = f"{keyword} is {float(value):g}, too fast for a range rate in km/s"
            raise _error(segment, line, cause)
        start_ns, end_ns = tag_ns + to_start_ns, tag_ns + to_end_ns
        counts.append(Count(start_ns, end_ns, hz * seconds, seconds, tag_ns, line))
    return counts


class _Reading(NamedTuple):
    record: Record
    segment: Segment
    offset_hz: Decimal
    interval_ns: int


def _readings(tracks: Sequence[tuple[Segment, str]]) -> list[_Reading]:
    """By epoch. Where two segments share one, that which began first comes first."""
    readings = []
    found = [(segment.records(keyword), segment) for segment, keyword in tracks]
    for records, segment in sorted(found, key=lambda pair: pair[0][0].epoch_ns):
        interval = segment.metadata.get("INTEGRATION_INTERVAL")
        interval_ns = round(interval.exact("s") * NS_PER_S) if interval else 0
        offset_hz = _offset_hz(segment.metadata)
        readings += [_Reading(record, segment, offset_hz, interval_ns) for record in records]
    return sorted(readings, key=lambda reading: reading.record.epoch_ns)


def _runs(readings: list[_Reading]) -> list[list[tuple[_Reading, _Reading]]]:
    """The steps from each reading to the next, in runs with no gap."""
    pairs = itertools.pairwise(readings)
    steps = [(a, b) for a, b in pairs if b.record.epoch_ns - a.record.epoch_ns > TOUCHING_NS]
    lengths_ns = [b.record.epoch_ns - a.record.epoch_ns for a, b in steps]
    runs: list[list[tuple[_Reading, _Reading]]] = [[]]
    for k, ((before, after), length_ns) in enumerate(zip(steps, lengths_ns, strict=True)):
        usual_ns = max(
            after.interval_ns, *lengths_ns[max(k - 1, 0) : k], *lengths_ns[k + 1 : k + 2], 0
        )
        longest_ns = min(_GAP * (usual_ns or length_ns), _LONGEST_COUNT_S * NS_PER_S + TOUCHING_NS)
        if length_ns < NS_PER_S - TOUCHING_NS:
            cause = f"phase counts must be at least 1 s apart; see line {before.record.line}"
            raise _error(after.segment, after.record.line, cause)
        if length_ns > longest_ns or before.offset_hz != after.offset_hz:
            runs.append([])
        else:
            runs[-1].append((before, after))
    return [run for run in runs if run]


def _clock_ns(epochs_ns: list[int], metadata: Keywords) -> list[int]:
    """The counter's own time at each of its readings, since the first.

    A nanosecond is half a cycle, which is finer than a tag converted from another time scale. So
    tags that keep to whole milliseconds are taken to mean them.
    """
    if metadata.time_system() != "TDB":
        epochs_ns = [to_tt_ns(epoch_ns) for epoch_ns in epochs_ns]
    elapsed_ns = [epoch_ns - epochs_ns[0] for epoch_ns in epochs_ns]
    ticks_ns = [round(ns / _TICK_NS) * _TICK_NS for ns in elapsed_ns]
    pairs = zip(elapsed_ns, ticks_ns, strict=True)
    regular = all(abs(ns - tick_ns) <= TOUCHING_NS + _SCALES_APART * ns for ns, tick_ns in pairs)
    return ticks_ns if regular else elapsed_ns


def of_phases(
    tracks: Sequence[tuple[Segment, str]], carrier: Carrier, warnings: list[str]
) -> list[Count]:
    """A counter that starts again breaks the arc. Within a segment, that earns a warning."""
    counts, jumps = [], []
    for run in _runs(_readings(tracks)):
        epochs_ns = [run[0][0].record.epoch_ns, *(after.record.epoch_ns for _, after in run)]
        clock_ns = _clock_ns(epochs_ns, run[0][0].segment.metadata)
        for (before, after), ends_ns in zip(run, itertools.pairwise(clock_ns), strict=True):
            start_ns, (keyword, end_ns, value, line) = before.record.epoch_ns, after.record
            seconds = Decimal(ends_ns[1] - ends_ns[0]) / NS_PER_S
            cycles = value - before.record.value + after.offset_hz * seconds
            if not (carrier_hz := carrier(start_ns, end_ns)):
                continue
            if not _is_wild(cycles / seconds, carrier_hz):
                counts.append(Count(start_ns, end_ns, cycles, seconds, end_ns, line))
            elif before.segment is after.segment:
                cause = _wild_cause(f"the rate of {keyword}", cycles / seconds, carrier_hz)
                jumps.append(_error(after.segment, line, cause))
    if len(jumps) > len(counts):
        raise jumps[0]
    if jumps:
        warnings.append(f"{jumps[0]}; a new arc starts at each such jump ({len(jumps)} in all)")
    return counts


def transmitted(phases: list[Record], metadata: Keywords) -> tuple[list[Record], list[Record]]:
    """The frequencies and rates that pass through a transmitter's phase counts.

    Each step takes the gentler of the slopes to its neighbours, which is exact on a level or a ramp
    and keeps a corner from spreading.
    """
    if len(phases) < 2:
        return [], []
    clock_ns = _clock_ns([phase.epoch_ns for phase in phases], metadata)
    spans_s = [Decimal(max(b - a, 1)) / NS_PER_S for a, b in itertools.pairwise(clock_ns)]
    steps = zip(itertools.pairwise(phases), spans_s, strict=True)
    means_hz = [(b.value - a.value) / span_s + _offset_hz(metadata) for (a, b), span_s in steps]
    pairs = zip(itertools.pairwise(means_hz), itertools.pairwise(spans_s), strict=True)
    slopes = [2 * (after - before) / sum(both_s) for (before, after), both_s in pairs]
    if (method := metadata.get("INTERPOLATION")) and method.name == "LINEAR":
        slopes = []
    frequencies, rates = [], []
    for k, (phase, mean_hz, span_s) in enumerate(zip(phases, means_hz, spans_s, strict=False)):
        near = slopes[max(k - 1, 0) : k + 1]
        rate = min(near, key=abs) if near and near[0] * near[-1] > 0 else Decimal(0)
        frequencies.append(phase._replace(value=mean_hz - rate * span_s / 2))
        rates.append(phase._replace(value=rate))
    return frequencies, rates
