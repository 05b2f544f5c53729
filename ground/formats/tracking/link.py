"""A link between vehicle and orbiter, as the total phase that its counts sum to."""

import bisect
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from ground.formats.tracking import counts as counting
from ground.formats.tracking.counts import TOUCHING_NS, Carrier, Count
from ground.formats.tracking.observables import Kind, Observables, Series, Values, tally
from ground.formats.tracking.phases import DEFAULT_CN0_DBHZ, Phase, summed
from ground.formats.tracking.records import Place
from ground.formats.tracking.uplink import Ramp, Uplink
from sim_env.base.epochs import NS_PER_S, to_ns
from sim_env.base.errors import InputError

# Where a file gives no turnaround ratio, or range rates with no frequency: Electra's own.
DEFAULT_TURNAROUND, DEFAULT_UPLINK_HZ = (160, 147), Decimal(401_585_625)
DEFAULT_DOWNLINK_HZ = DEFAULT_UPLINK_HZ * DEFAULT_TURNAROUND[0] / DEFAULT_TURNAROUND[1]
LONGEST_TRIP_NS = 7 * NS_PER_S  # there and back, across all the space that fits on board
# A step times the range's error is an error in phase: at this share, 1 mm for each 100 m.
_LARGEST_STEP = Decimal("1e-5")
_FORMS = Kind.FREQUENCY, Kind.PHASE, Kind.RANGE_RATE
_KEYWORDS = "RECEIVE_FREQ", "RECEIVE_PHASE_CT", "DOPPLER_INTEGRATED"


@dataclass(frozen=True)
class Ends:
    """Who counts the carrier, and who returns it or, one-way, sends it; by the PATH on `line`."""

    counter: str
    transponder: str
    line: int | None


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
    transponder_delay_s: float = 0.0
    time_systems: Sequence[str] = ()
    touches: bool = True  # whether any count starts where another ended
    legs: int = 2  # or 1 for one-way, whose turnaround is 1

    @property
    def downlink_hz(self) -> float:
        return self.uplink_hz * self.turnaround[0] / self.turnaround[1]


def _carrier(uplink: Uplink, ratio: Decimal) -> Carrier:
    """No count is taken across a large step: a receiver would lose its lock there too."""
    steps_ns = uplink.steps(_LARGEST_STEP)

    def carrier(start_ns: int, end_ns: int) -> Decimal | None:
        passed = bisect.bisect_right(steps_ns, start_ns - LONGEST_TRIP_NS)
        if passed < len(steps_ns) and steps_ns[passed] < end_ns:
            return None
        return ratio * uplink.hz_at((start_ns + end_ns) // 2)

    return carrier


def trackings_of(
    observables: Observables, relays: Collection[str] = (), may_stand_apart: bool = False
) -> list[Tracking]:
    """Each of its links. `relays` are the names of those participants that are known to be."""
    links = list(dict.fromkeys(tuple(series.names) for series in _doppler(observables)))
    trackings: list[Tracking] = []
    for link in links:
        others = {other[start:] for other in links if other != link for start in (0, -2)}
        others -= {link[-2:]}
        series = [each for each in observables.series if tuple(each.names) not in others]
        warnings = () if trackings else observables.warnings
        trackings.append(
            tracking_of(
                replace(observables, series=series, warnings=warnings), relays, may_stand_apart
            )
        )
    return trackings


def tracking_of(
    observables: Observables, relays: Collection[str] = (), may_stand_apart: bool = False
) -> Tracking:
    """Its only link. One that any of the `relays` sends has Electra's two frequencies exchanged."""
    source, warnings = observables.source, list(observables.warnings)
    offered = _doppler(observables)
    for each in offered:
        if each.names != offered[0].names:
            links = " and ".join(" to ".join(s.names[:2]) for s in (offered[0], each))
            raise each.path_place.error(f"the file holds two links, {links}; keep one")
    doppler, touches = _trusted(offered, may_stand_apart, warnings)
    first, names = doppler[0], doppler[0].names
    legs = len(names) - 1
    from_relay = legs == 1 or (names[0] in relays and names[1] not in relays)
    sender_s, *between_s, _ = _delays_s(doppler)
    transponder_s = sum(between_s, 0.0)
    usual_hz = DEFAULT_DOWNLINK_HZ if from_relay else DEFAULT_UPLINK_HZ
    uplink = _uplink(first, usual_hz, warnings).delayed(to_ns(sender_s + transponder_s))
    usual = (DEFAULT_TURNAROUND[1], DEFAULT_TURNAROUND[0]) if from_relay else DEFAULT_TURNAROUND
    turnaround = (1, 1) if legs == 1 else _turnaround(doppler, usual, warnings)
    ratio = Decimal(turnaround[0]) / turnaround[1]
    counts, used = _counts(doppler, uplink, ratio, warnings)
    if not counts:
        raise first.place.error(f"the records of {first.keyword} make no whole count")
    varies = uplink.varies(counts[0].start_ns - LONGEST_TRIP_NS, counts[-1].end_ns)
    if len(uplink.ramps) > 1 and counts[0].end_ns < uplink.ramps[0].start_ns - TOUCHING_NS:
        cause = "the transmit frequency varies, and this count comes before its first value"
        raise InputError(cause, source, counts[0].line)

    # The signal level may be given for the return leg alone.
    heard = [s for s in observables.series if s.kind is Kind.CN0 and s.names in (names, names[1:])]
    levels = [r for s in heard if not s.is_degraded for v in _at_antenna(s) for r in v.records]
    if not levels:
        warnings.append(f"{source}: no PC_N0, so {DEFAULT_CN0_DBHZ:g} dB-Hz is assumed")
    told = {*used, *heard, *(set(offered) - set(doppler))}
    others = (s for s in observables.series if s not in told and s.kind is not Kind.ANCILLARY)
    if unused := {series.keyword for series in others}:
        warnings.append(f"{source}: skipped {', '.join(sorted(unused))}")
    return Tracking(
        float(uplink.hz_at(counts[0].start_ns)),
        turnaround,
        summed(counts, levels, uplink, ratio, source),
        warnings,
        source,
        Ends(names[-1], names[-2], first.path_place.line),
        uplink if varies else None,
        transponder_s,
        observables.time_systems,
        touches,
        legs,
    )


def _trusted(
    doppler: Sequence[Series], may_stand_apart: bool, warnings: list[str]
) -> tuple[list[Series], bool]:
    """Without what is degraded, or what never touches while the rest does; and whether any does."""
    degraded = tally((series, "") for series in doppler if series.is_degraded)
    if not (sound := [series for series in doppler if not series.is_degraded]):
        raise doppler[0].place.error("all the Doppler has DATA_QUALITY = DEGRADED")
    if degraded:
        warnings.append(f"{sound[0].place.source}: left out as DEGRADED: {degraded}")
    if may_stand_apart:
        return sound, True
    words = {s: [counting.never_touch(values) for values in s.values()] for s in sound}
    apart = {series: found[0] for series, found in words.items() if found and all(found)}
    touching = [series for series in sound if series not in apart]
    for series, cause in list(apart.items())[:1]:
        outcome = "they are left out" if touching else "no solution can be valid"
        warnings.append(
            str(series.place.error(f"{cause}, so {outcome}; if that is right, set counts_apart"))
        )
    return touching or sound, bool(touching)


def _at_antenna(series: Series) -> list[Values]:
    """Tagged when the signal reached the antenna, and not the receiver behind it."""

    def earlier(values: Values) -> Values:
        delay_ns = to_ns(values.delays_s[-1])
        records = [r._replace(epoch_ns=r.epoch_ns - delay_ns) for r in values.records]
        return replace(values, records=records)

    return [earlier(values) if values.delays_s[-1] else values for values in series.values()]


def _delays_s(doppler: Sequence[Series]) -> Sequence[float]:
    """The navigator has one delay for the transponder, and the uplink one for the transmitter."""
    parts = [(s, v.delays_s) for s in doppler if s.kind is doppler[0].kind for v in s.values()]
    for series, delays_s in parts:
        if delays_s[:-1] != parts[0][1][:-1]:
            cause = "TRANSMIT_DELAY, and the orbiter's RECEIVE_DELAY, must be the same throughout"
            raise series.path_place.error(cause)
    return parts[0][1] if parts else (0.0, 0.0, 0.0)


def _doppler(observables: Observables) -> list[Series]:
    """The two-way Doppler, or without any the one-way, with its most direct form first."""
    series = observables.series
    received = [s for s in series if s.kind in _FORMS or s.keyword.startswith(_KEYWORDS)]
    if not received:
        held = ", ".join(sorted({each.keyword for each in series})) or "no data"
        cause = (
            f"the file holds {held}, and {', '.join(_KEYWORDS[:-1])} or {_KEYWORDS[-1]} is needed"
        )
        raise (series[0].place if series else Place(observables.source, 1)).error(cause)
    two_way = [s for s in received if len(s.path) == 3 and s.path[0] == s.path[2] != s.path[1]]
    linked = two_way or [s for s in received if len(s.path) == 2 and s.names[0] != s.names[1]]
    if not linked:
        path = " to ".join(received[0].names) or "missing or differenced, so it"
        raise received[0].path_place.error(
            f"the PATH is {path}: not a two-way link, such as 1,2,1, nor a one-way, 2,1"
        )
    doppler = sorted((s for s in linked if s.kind), key=lambda s: _FORMS.index(s.kind))
    if not doppler:
        cause = f"the PATH ends at {linked[0].names[-1]}, and {linked[0].keyword} is another's"
        raise linked[0].path_place.error(cause)
    return doppler


def _uplink(first: Series, usual_hz: Decimal, warnings: list[str]) -> Uplink:
    uplink = first.uplink()
    if first.kind is Kind.RANGE_RATE:  # which is the same whatever was sent
        if not uplink:
            assumed = f"no TRANSMIT_FREQ, so {usual_hz} Hz is assumed"
            warnings.append(f"{first.place.source}: {assumed}")
        return Uplink([Ramp(0, uplink.ramps[0].hz if uplink else usual_hz)])
    if not uplink:
        raise first.path_place.error(f"the TRANSMIT_FREQ of {first.names[0]} is missing")
    return uplink


def _turnaround(
    doppler: Sequence[Series], usual: tuple[int, int], warnings: list[str]
) -> tuple[int, int]:
    given = [found for series in doppler if (found := series.turnaround())]
    if not given:
        ratio = "/".join(map(str, usual))
        warnings.append(f"{doppler[0].place.source}: no TURNAROUND ratio, so {ratio} is assumed")
        return usual
    terms = int(given[0].numerator), int(given[0].denominator)
    for each in given:
        if each.numerator != terms[0] or each.denominator != terms[1]:
            raise each.place.error("the TURNAROUND must be two whole numbers, the same throughout")
    return terms


def _counts(
    doppler: Sequence[Series], uplink: Uplink, ratio: Decimal, warnings: list[str]
) -> tuple[list[Count], set[Series]]:
    """By time, and the series that gave them. Of two forms for one time, the direct is used."""
    carrier, source = _carrier(uplink, ratio), doppler[0].place.source
    is_steady = len(uplink.ramps) == 1 and not uplink.ramps[0].rate_hz_s
    counts, used = list[Count](), set[Series]()
    for kind in _FORMS if is_steady else _FORMS[:-1]:
        fresh = [s for s in doppler if s.kind is kind and not _is_covered(s, counts)]
        used.update(fresh)
        values = [part for series in fresh for part in _at_antenna(series)]
        if kind is Kind.PHASE:
            counts += counting.of_phases(values, carrier, source, warnings)
        elif kind is Kind.RANGE_RATE:
            carrier_hz, legs = ratio * uplink.ramps[0].hz, len(doppler[0].path) - 1
            counts += [
                c for v in values for c in counting.of_range_rates(v, carrier_hz, legs, source)
            ]
        else:
            counts += [c for v in values for c in counting.of_frequencies(v, carrier, source)]
        counts.sort(key=lambda count: count[:2])
    return counts, used


def _is_covered(series: Series, counts: Sequence[Count]) -> bool:
    """Whether the middle of any count lies between the series' first and last tags."""
    if not counts:
        return False
    records = [record for values in series.values() for record in values.records]
    if not records:
        return True
    after = bisect.bisect_left(counts, 2 * records[0].epoch_ns, key=lambda c: c.start_ns + c.end_ns)
    return after < len(counts) and sum(counts[after][:2]) <= 2 * records[-1].epoch_ns
