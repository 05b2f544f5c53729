"""The boundaries between an ephemeris's segments, of which the one table on board knows nothing."""

import bisect
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flight.dynamics.ephemeris import EPHEMERIS_WINDOW
from ground.formats.states import Ephemeris, Segment, State
from ground.formats.tracking.link import LONGEST_TRIP_NS
from ground.formats.tracking.phases import Phase
from ground.harness.propagation import propagated
from sim_env.base.epochs import NS_PER_S, format_epoch, to_s
from sim_env.base.errors import InputError
from sim_env.base.vectors import length
from sim_env.dynamics.trajectory import Surfaces

_SHORT_GAP_NS = 120 * NS_PER_S  # a file split between two of its states
_FILL_STEP_NS = 60 * NS_PER_S
_SMOOTH_M = 0.005  # a jump that the counts' noise hides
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


def _jumps_ns(orbiter: Ephemeris, step_ns: int) -> list[int]:
    """Where one segment takes over from another, and would leave it within a step."""
    edges_ns = np.unique([ns for s in orbiter.segments for ns in (s.first_ns, s.last_ns)])
    before, after = (orbiter.states((edges_ns + side).tolist()) for side in (-1, 1))
    change = after - before
    change[:, :3] -= before[:, 3:] * to_s(2)
    sizes_m = length(change[:, :3]) + length(change[:, 3:]) * to_s(step_ns)
    return [int(ns) for ns in edges_ns[sizes_m > _SMOOTH_M]]


def clear_of_breaks(
    orbiter: Ephemeris,
    filled: Sequence[Segment],
    phases: Sequence[Phase],
    step_ns: int,
    warnings: list[str],
) -> list[Phase]:
    """Without the counts at which a table of this step would be read across a gap or a jump."""
    breaks_ns = [(s.first_ns, s.last_ns) for s in filled if s.last_ns - s.first_ns > ROUNDING_NS]
    breaks_ns += [(epoch_ns, epoch_ns) for epoch_ns in _jumps_ns(orbiter, step_ns)]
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
