"""What a TDM says that one participant transmitted to another."""

import itertools
from collections.abc import Iterator, Sequence
from decimal import Decimal

from ground.formats.ccsds.records import Segment
from ground.formats.ccsds.tdm_clocks import Clock
from ground.formats.tracking.counts import counter_time_ns
from ground.formats.tracking.records import Record
from ground.formats.tracking.uplink import Uplink, uplink_of
from sim_env.base.epochs import NS_PER_S
from sim_env.base.errors import InputError

STEMS = "TRANSMIT_FREQ", "TRANSMIT_FREQ_RATE", "TRANSMIT_PHASE_CT"
_CARRIERS_HZ = Decimal("1e6"), Decimal("1e12")

_Sent = tuple[list[Record], list[Record]]  # one segment's frequencies and rates


def senders(segment: Segment) -> Iterator[tuple[str, str]]:
    """The name and the number of each participant whose transmission this segment gives."""
    parts = (key.rpartition("_") for key in segment.lines)
    for stop in dict.fromkeys(stop for stem, _, stop in parts if stem in STEMS):
        yield segment.participant(stop).name, stop


def is_toward(segment: Segment, stop: str, receiver: str, band: str | None) -> bool:
    """A segment that does not say where the sender points, or in which band, may be for any."""
    legs = itertools.pairwise(segment.stops())
    aims = [segment.participant(end).name for start, end in legs if start == stop]
    bands = {band, segment.name("TRANSMIT_BAND")} - {None}
    return (receiver in aims or not aims) and len(bands) < 2


def read_uplink(found: Sequence[tuple[Segment, str]], clock: Clock) -> Uplink | None:
    """From segments with the sender's number in each. Frequencies go before phase counts."""
    for segment, _ in found:
        if not segment.has_measurements:
            segment.refuse_degraded("the uplink")
    sent = [_from_frequencies(segment, stop) for segment, stop in found]
    if not any(frequencies for frequencies, _ in sent):
        sent = [_from_phases(segment, f"TRANSMIT_PHASE_CT_{stop}") for segment, stop in found]
    sent = [([*map(clock.corrected, a)], [*map(clock.corrected, b)]) for a, b in sent]
    frequencies, rates = ([record for each in sent for record in each[k]] for k in (0, 1))
    if not frequencies:
        return None
    source = found[0][0].metadata.opening.source
    for records in (frequencies, rates):
        first: dict[int, Record] = {}
        for record in records:
            if (earlier := first.setdefault(record.epoch_ns, record)).value != record.value:
                cause = f"line {earlier.line} gives another {record.keyword} for this epoch"
                raise InputError(cause, source, record.line)
    uplink = uplink_of(frequencies, [*_level_starts(sent), *rates])
    for ramp in uplink.ramps:
        if not _CARRIERS_HZ[0] <= ramp.hz <= _CARRIERS_HZ[1]:
            cause = "the transmit frequency must be in Hz, with no offset taken off"
            raise InputError(cause, source, ramp.line)
    return uplink


def _level_starts(sent: Sequence[_Sent]) -> Iterator[Record]:
    """A rate of 0 at each segment's first frequency, unless a rate is given for that time.

    That rate is the segment's own, or one in a segment of rates alone which reaches it.
    """
    apart = [rates for frequencies, rates in sent if rates and not frequencies]
    firsts_ns = [frequencies[0].epoch_ns for frequencies, _ in sent if frequencies]
    for frequencies, own in sent:
        if not frequencies:
            continue
        at_ns = frequencies[0].epoch_ns
        reached = any(
            rates[0].epoch_ns <= at_ns <= rates[-1].epoch_ns
            or (
                rates[0].epoch_ns <= at_ns
                and not any(rates[0].epoch_ns <= ns < at_ns for ns in firsts_ns)
            )
            for rates in apart
        )
        if not (reached or (own and own[0].epoch_ns <= at_ns)):
            yield frequencies[0]._replace(value=Decimal(0))


def _from_frequencies(segment: Segment, stop: str) -> _Sent:
    added_hz, given = segment.correction("TRANSMIT", "Hz"), segment.records(f"TRANSMIT_FREQ_{stop}")
    frequencies = [record._replace(value=record.value + added_hz) for record in given]
    return frequencies, segment.records(f"TRANSMIT_FREQ_RATE_{stop}")


def _from_phases(segment: Segment, keyword: str) -> _Sent:
    """The frequencies and rates that pass through a transmitter's phase counts.

    Each step takes the gentler of the slopes to its neighbours, which is exact on a level or a ramp
    and keeps a corner from spreading.
    """
    if len(phases := segment.records(keyword)) < 2:
        return [], []
    segment.refuse_correction("TRANSMIT", keyword)
    clock_ns = counter_time_ns([phase.epoch_ns for phase in phases], segment.counted_in_tdb)
    spans_s = [Decimal(max(b - a, 1)) / NS_PER_S for a, b in itertools.pairwise(clock_ns)]
    steps = zip(itertools.pairwise(phases), spans_s, strict=True)
    means_hz = [
        (b.value - a.value) / span_s + segment.number("FREQ_OFFSET", "Hz")
        for (a, b), span_s in steps
    ]
    pairs = zip(itertools.pairwise(means_hz), itertools.pairwise(spans_s), strict=True)
    slopes = [2 * (after - before) / sum(both_s) for (before, after), both_s in pairs]
    if (method := segment.metadata.get("INTERPOLATION")) and method.name == "LINEAR":
        slopes = []
    frequencies, rates = [], []
    for k, (phase, mean_hz, span_s) in enumerate(zip(phases, means_hz, spans_s, strict=False)):
        near = slopes[max(k - 1, 0) : k + 1]
        rate = min(near, key=abs) if near and near[0] * near[-1] > 0 else Decimal(0)
        frequencies.append(phase._replace(value=mean_hz - rate * span_s / 2))
        rates.append(phase._replace(value=rate))
    return frequencies, rates
