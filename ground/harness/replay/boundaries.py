"""The boundaries between an ephemeris's segments, of which the one table on board knows nothing."""

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from flight.dynamics.ephemeris import EPHEMERIS_WINDOW
from ground.formats.states import SMOOTH_M, Ephemeris, Jump, Segment, State
from ground.formats.tracking.link import LONGEST_TRIP_NS
from ground.formats.tracking.phases import Phase
from ground.harness.assumptions import Event
from ground.harness.commanding import Origin
from ground.harness.propagation import propagated
from sim_env.base.epochs import NS_PER_S, format_epoch, to_s
from sim_env.base.errors import InputError
from sim_env.base.vectors import length
from sim_env.dynamics.trajectory import Surfaces

_SHORT_GAP_NS = 120 * NS_PER_S  # a file split between two of its states
_FILL_STEP_NS = 60 * NS_PER_S
# What the 4×4 field leaves out near Mars, by which a propagation across a gap misses.
_UNMODELLED_M_S2 = 3e-4
# Two solutions of one orbit differ in velocity by about its mean motion times their distance.
_MEAN_MOTION_RAD_S, _MANOEUVRE_RATIO = 1e-3, 10
# A larger jump in velocity is a burn. It is taken as good to this share, or to this much.
_BURN_ERROR, _LEAST_BURN_M_S = 0.02, 0.05
_SHIFT_NS = 120 * NS_PER_S  # within the stretch about a jump that is cleared of counts
# Up to this gap, what the propagation misses by is small enough to be allowed for as a jump.
_TELLING_GAP_S = 300.0
_LARGEST_JUMP_M = 5e3
ROUNDING_NS = 1_000_000  # epochs converted between time systems may differ by this


def _fill(before: Segment, after: Segment, orbiter: Ephemeris) -> Segment:
    """The orbit flown on, and bent by a cubic to meet the next segment."""
    first_ns, end_ns, line = before.last_ns, after.first_ns, before.line_at(before.last_ns)
    steps = -((first_ns - end_ns) // _FILL_STEP_NS)
    epochs_ns = [first_ns + (end_ns - first_ns) * k // steps for k in range(steps + 1)]
    states = [State(first_ns, before.interpolate([first_ns])[0])]
    try:
        for epoch_ns in epochs_ns[1:]:
            states.append(propagated(states[-1], epoch_ns, Surfaces()))
    except InputError as error:
        raise InputError(error.cause, orbiter.source, line) from None
    table = np.array([state.vector for state in states])
    misses = np.array([np.zeros(6), after.interpolate([end_ns])[0] - table[-1]])
    table += Segment([first_ns, end_ns], misses, first_ns, end_ns).interpolate(epochs_ns)
    return Segment(epochs_ns, table, first_ns, end_ns, [line or 0] * len(states))


def fills(orbiter: Ephemeris, start_ns: int, phases: Sequence[Phase]) -> list[Segment]:
    """For each gap that is short, or that lies between the counts."""
    times_ns, found = [phase.time_ns for phase in phases], []
    before = orbiter.segments[0]
    for after in orbiter.segments[1:] if times_ns else ():
        first_ns, end_ns = before.last_ns, after.first_ns
        if first_ns < min(end_ns, times_ns[-1]) and end_ns > start_ns:
            following = bisect.bisect_right(times_ns, first_ns)
            if end_ns - first_ns <= ROUNDING_NS:
                found.append(replace(before, first_ns=first_ns, last_ns=end_ns))
            elif end_ns - first_ns <= _SHORT_GAP_NS or (
                following and times_ns[following] >= end_ns
            ):
                found.append(_fill(before, after, orbiter))
        before = max(before, after, key=lambda segment: segment.last_ns)
    return found


def joined(orbiter: Ephemeris, filled: Sequence[Segment]) -> Ephemeris:
    segments = sorted([*filled, *orbiter.segments], key=lambda segment: segment.first_ns)
    return replace(orbiter, segments=segments)


def _jumps(orbiter: Ephemeris, step_ns: int) -> list[Jump]:
    """Where one segment takes over from another, and would leave it within a step."""
    weights = [1, to_s(step_ns)]
    return [j for j in orbiter.jumps() if length(j.change.reshape(2, 3)) @ weights > SMOOTH_M]


def _joins(
    orbiter: Ephemeris, filled: Sequence[Segment], warnings: list[str]
) -> Iterator[tuple[Jump, float]]:
    """The jumps, each with the error in its velocity. A gap hides a small one."""
    yield from ((j, 0.0) for j in _jumps(orbiter, _FILL_STEP_NS))
    for fill in (each for each in filled if each.last_ns - each.first_ns > ROUNDING_NS):
        span_s, start = to_s(fill.last_ns - fill.first_ns), State(fill.first_ns, fill.states[0])
        miss = fill.states[-1] - propagated(start, fill.last_ns, Surfaces()).vector
        # A manoeuvre inside the gap moves the orbiter too, by up to its Δv times the gap.
        unmodelled_m_s, miss_m = _UNMODELLED_M_S2 * span_s, length(miss[:3])
        if miss_m > (unmodelled_m_s + length(miss[3:])) * span_s + SMOOTH_M:
            yield Jump(fill.last_ns, miss), unmodelled_m_s
        elif to_s(_SHORT_GAP_NS) < span_s <= _TELLING_GAP_S:
            yield Jump(fill.last_ns, miss), float(miss_m) / to_s(_SHIFT_NS) + unmodelled_m_s
        elif span_s > _TELLING_GAP_S:
            warnings.append(
                f"{orbiter.source}: the gap of {span_s:.0f} s before {format_epoch(fill.last_ns)} "
                "would hide a join of two solutions, for which the covariance does not allow"
            )


def restarted(phases: Sequence[Phase], events: Sequence[Event]) -> list[Phase]:
    """With a new arc after each join, since the correction is not moved to a millimetre."""
    joins_ns, step = sorted(event.epoch_ns for event in events), phases[-1].arc + 1 if phases else 0
    return [replace(p, arc=p.arc + step * bisect.bisect(joins_ns, p.time_ns)) for p in phases]


def join_events(
    relay: int,
    orbiter: Ephemeris,
    filled: Sequence[Segment],
    span_ns: tuple[int, int],
    warnings: list[str],
) -> Iterator[Event]:
    """Where two solutions are joined, the orbiter does not jump, so the ephemeris's error does.

    Two opposite impulses, two minutes apart, move the navigator's correction by that much. The
    second also undoes the jump in velocity, unless that is a burn. Their σ allows for either.
    """
    for jump, sigma_m_s in _joins(orbiter, filled, warnings):
        distance_m, speed_m_s = length(jump.change.reshape(2, 3)).tolist()
        if not span_ns[0] < jump.epoch_ns < span_ns[1]:
            continue
        origin = Origin(orbiter.source, _line_at(orbiter, jump.epoch_ns))
        told = (
            f"the segments do not join at {format_epoch(jump.epoch_ns)}, where the orbiter jumps "
            f"by {distance_m:.3g} m and {speed_m_s:.2g} m/s"
        )
        if distance_m > _LARGEST_JUMP_M:
            raise origin.error(f"{told}; check each segment's time system, frame and object")
        warnings.append(str(origin.error(f"{told}; the covariance allows for that")))
        is_burn = speed_m_s > _MANOEUVRE_RATIO * _MEAN_MOTION_RAD_S * distance_m
        burn_sigma_m_s = min(speed_m_s, max(_LEAST_BURN_M_S, _BURN_ERROR * speed_m_s))
        sigma_m_s += max(
            2 * _MEAN_MOTION_RAD_S * distance_m, burn_sigma_m_s if is_burn else speed_m_s
        )
        shift_m_s = jump.change[:3] / to_s(_SHIFT_NS) * (distance_m > SMOOTH_M)
        first_ns = max(jump.epoch_ns - _SHIFT_NS // 2, span_ns[0])
        back_m_s = shift_m_s - (0 if is_burn else jump.change[3:])
        if distance_m > SMOOTH_M:
            yield Event(first_ns, relay, sigma_m_s, (-shift_m_s).tolist(), origin)
        yield Event(first_ns + _SHIFT_NS, relay, sigma_m_s, back_m_s.tolist(), origin)


def _line_at(orbiter: Ephemeris, epoch_ns: int) -> int | None:
    return [s for s in orbiter.segments if s.first_ns <= epoch_ns][-1].line_at(epoch_ns)


def clear_of_breaks(
    orbiter: Ephemeris,
    filled: Sequence[Segment],
    phases: Sequence[Phase],
    step_ns: int,
    warnings: list[str],
) -> list[Phase]:
    """Without the counts at which a table of this step would be read across a gap or a jump."""
    breaks_ns = [(s.first_ns, s.last_ns) for s in filled if s.last_ns - s.first_ns > ROUNDING_NS]
    breaks_ns += [(jump.epoch_ns, jump.epoch_ns) for jump in _jumps(orbiter, step_ns)]
    reach_ns = EPHEMERIS_WINDOW // 2 * step_ns + LONGEST_TRIP_NS
    times_ns = np.array([phase.time_ns for phase in phases], dtype=np.int64)
    clear, felt_ns = np.ones(len(phases), dtype=bool), []
    for first_ns, last_ns in breaks_ns:
        near = slice(*np.searchsorted(times_ns, [first_ns - reach_ns, last_ns + reach_ns]))
        clear[near] = False
        felt_ns += [first_ns] if near.stop > near.start else []
    if felt_ns:
        warnings.append(
            f"{orbiter.source}: the segments do not join at {format_epoch(min(felt_ns))}; "
            f"skipped {(~clear).sum()} counts within {to_s(reach_ns):.0f} s of such a break"
        )
    return [phase for phase, keep in zip(phases, clear, strict=True) if keep]
