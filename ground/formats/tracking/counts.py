"""The three forms of Doppler, each as counts: the cycles received over a span of time."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from ground.formats.tracking.observables import Values
from ground.formats.tracking.records import Record
from sim_env.base.constants import LIGHT_M_S
from sim_env.base.epochs import NS_PER_S, to_tt_ns
from sim_env.base.errors import InputError

# Tags that agree this well are one instant: they may be rounded to the microsecond.
TOUCHING_NS = 2_000
_SHORTEST_COUNT_S, _LONGEST_COUNT_S = Decimal("0.999"), 600
_LARGEST_SHIFT = Decimal("3e-4")  # there and back at 45 km/s, twice the fastest vehicle allowed
_LIGHT_KM_S = Decimal(LIGHT_M_S) / 1000
_GAP = 1.5  # a step this many times longer than its neighbours has lost a record
_FEWEST_APART = 4  # fewer may be the stragglers of a pass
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


def _is_wild(hz: Decimal, carrier_hz: Decimal) -> bool:
    return abs(hz - carrier_hz) > carrier_hz * _LARGEST_SHIFT


def _wild_cause(what: str, hz: Decimal, carrier_hz: Decimal) -> str:
    return (
        f"{what} plus FREQ_OFFSET is {float(hz):.10g} Hz, too far for a Doppler shift from "
        f"{float(carrier_hz):.10g} Hz, TRANSMIT_FREQ times the turnaround"
    )


def _spans(values: Values) -> Iterator[tuple[int, int, Decimal, Record]]:
    """Each record with its count's start, end and length."""
    assert values.integration
    seconds, to_start_ns, to_end_ns, place = values.integration
    if not _SHORTEST_COUNT_S <= seconds <= _LONGEST_COUNT_S:
        raise place.error(f"the count time must be 1 to {_LONGEST_COUNT_S} s")
    for record in values.records:
        yield record.epoch_ns + to_start_ns, record.epoch_ns + to_end_ns, seconds, record


def of_frequencies(values: Values, carrier: Carrier, source: str | Path) -> Iterator[Count]:
    for start_ns, end_ns, seconds, (keyword, tag_ns, hz, line) in _spans(values):
        if carrier_hz := carrier(start_ns, end_ns):
            if _is_wild(hz, carrier_hz):
                raise InputError(_wild_cause(keyword, hz, carrier_hz), source, line)
            yield Count(start_ns, end_ns, hz * seconds, seconds, tag_ns, line)


def of_range_rates(
    values: Values, carrier_hz: Decimal, legs: int, source: str | Path
) -> Iterator[Count]:
    """The value is the mean rate of the path's length over its `legs`, positive while it grows."""
    for start_ns, end_ns, seconds, (keyword, tag_ns, km_s, line) in _spans(values):
        hz = carrier_hz * (1 - legs * km_s / _LIGHT_KM_S)
        if _is_wild(hz, carrier_hz):
            cause = f"{keyword} is {float(km_s):g}, too fast for a range rate in km/s"
            raise InputError(cause, source, line)
        yield Count(start_ns, end_ns, hz * seconds, seconds, tag_ns, line)


class _Reading(NamedTuple):
    record: Record
    series: Values


def _readings(phases: Sequence[Values]) -> list[_Reading]:
    """By epoch. Where two series share one, that which began first comes first."""
    in_order = sorted(phases, key=lambda series: series.records[0].epoch_ns)
    readings = [_Reading(record, series) for series in in_order for record in series.records]
    return sorted(readings, key=lambda reading: reading.record.epoch_ns)


def _runs(readings: list[_Reading], source: str | Path) -> list[list[tuple[_Reading, _Reading]]]:
    """The steps from each reading to the next, in runs with no gap."""
    pairs = itertools.pairwise(readings)
    steps = [(a, b) for a, b in pairs if b.record.epoch_ns - a.record.epoch_ns > TOUCHING_NS]
    lengths_ns = [b.record.epoch_ns - a.record.epoch_ns for a, b in steps]
    runs: list[list[tuple[_Reading, _Reading]]] = [[]]
    for k, ((before, after), length_ns) in enumerate(zip(steps, lengths_ns, strict=True)):
        stated = after.series.integration
        stated_ns = stated.to_end_ns - stated.to_start_ns if stated else 0
        usual_ns = max(stated_ns, *lengths_ns[max(k - 1, 0) : k], *lengths_ns[k + 1 : k + 2], 0)
        longest_ns = min(_GAP * (usual_ns or length_ns), _LONGEST_COUNT_S * NS_PER_S + TOUCHING_NS)
        if length_ns < NS_PER_S - TOUCHING_NS:
            cause = f"phase counts must be at least 1 s apart; see line {before.record.line}"
            raise InputError(cause, source, after.record.line)
        was_set = abs(after.series.clock_offset_ns - before.series.clock_offset_ns) > TOUCHING_NS
        if length_ns > longest_ns or was_set or before.series.offset_hz != after.series.offset_hz:
            runs.append([])
        else:
            runs[-1].append((before, after))
    return [run for run in runs if run]


def counter_time_ns(epochs_ns: list[int], counted_in_tdb: bool) -> list[int]:
    """The counter's own time at each of its readings, since the first.

    A nanosecond is half a cycle, which is finer than a tag converted from another time scale. So
    tags that keep to whole milliseconds are taken to mean them.
    """
    if not counted_in_tdb:
        epochs_ns = [to_tt_ns(epoch_ns) for epoch_ns in epochs_ns]
    elapsed_ns = [epoch_ns - epochs_ns[0] for epoch_ns in epochs_ns]
    ticks_ns = [round(ns / _TICK_NS) * _TICK_NS for ns in elapsed_ns]
    pairs = zip(elapsed_ns, ticks_ns, strict=True)
    regular = all(abs(ns - tick_ns) <= TOUCHING_NS + _SCALES_APART * ns for ns, tick_ns in pairs)
    return ticks_ns if regular else elapsed_ns


def of_phases(
    phases: Sequence[Values], carrier: Carrier, source: str | Path, warnings: list[str]
) -> list[Count]:
    """A counter that starts again breaks the arc. Within a series, that earns a warning."""
    counts, jumps = [], []
    for run in _runs(_readings(phases), source):
        epochs_ns = [run[0][0].record.epoch_ns, *(after.record.epoch_ns for _, after in run)]
        clock_ns = counter_time_ns(epochs_ns, run[0][0].series.counted_in_tdb)
        for (before, after), ends_ns in zip(run, itertools.pairwise(clock_ns), strict=True):
            start_ns, (keyword, end_ns, value, line) = before.record.epoch_ns, after.record
            seconds = Decimal(ends_ns[1] - ends_ns[0]) / NS_PER_S
            cycles = value - before.record.value + after.series.offset_hz * seconds
            if not (carrier_hz := carrier(start_ns, end_ns)):
                continue
            if not _is_wild(cycles / seconds, carrier_hz):
                counts.append(Count(start_ns, end_ns, cycles, seconds, end_ns, line))
            elif before.series is after.series:
                cause = _wild_cause(f"the rate of {keyword}", cycles / seconds, carrier_hz)
                jumps.append(InputError(cause, source, line))
    if len(jumps) > len(counts):
        raise jumps[0]
    if jumps:
        warnings.append(f"{jumps[0]}; a new arc starts at each such jump ({len(jumps)} in all)")
    return counts


def never_touch(values: Values) -> str | None:
    """A word on counts that all stand apart, which a wrong count time would also give."""
    count, tags_ns = values.integration, [record.epoch_ns for record in values.records]
    if not (count and values.unit) or len(tags_ns) < _FEWEST_APART:
        return None
    closest_ns = min(after - before for before, after in itertools.pairwise(tags_ns))
    if closest_ns <= count.to_end_ns - count.to_start_ns + TOUCHING_NS:
        return None
    return (
        f"no counts touch: their tags are at least {closest_ns / NS_PER_S:g} s apart, and "
        f"INTEGRATION_INTERVAL is {float(count.seconds):g} s"
    )
