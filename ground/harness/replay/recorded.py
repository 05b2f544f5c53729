"""Turns users' tracking, prior and ephemerides into commands, and checks that they agree."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from flight.kalman.count_log import LOG_CAPACITY, NORMAL_POINT_COUNTS
from flight.kalman.events import ANNOUNCED_CAPACITY
from flight.packets import layouts
from flight.state import RELAY_BODY, VEHICLE_BODY
from ground.formats.ccsds.opm import Manoeuvre, Opm
from ground.formats.states import Ephemeris, Segment, State, refuse_inside_mars
from ground.formats.tracking.link import Tracking
from ground.formats.tracking.phases import Phase
from ground.harness import initial_upload
from ground.harness.assumptions import Event, event_commands, settings_commands
from ground.harness.commanding import ARCS, Command, Origin
from ground.harness.propagation import propagated
from ground.harness.replay import boundaries, ramps
from ground.harness.replay.inputs import Inputs
from ground.harness.replay.network import Link
from ground.harness.replay.ranging import ranges_m
from sim_env.base import orbits
from sim_env.base.epochs import NS_PER_S, format_epoch
from sim_env.base.errors import InputError
from sim_env.dynamics.trajectory import Surfaces

# Where the ephemeris has no covariance: radial, along-track and cross-track, in m and m/s.
DEFAULT_ORBITER_SIGMAS = (10.0, 100.0, 40.0, 0.1, 0.01, 0.04)
# An OPM gives no errors for a burn: 1σ on each axis as a share of its size, and in m/s.
BURN_ERRORS = (0.015, 0.0015)
_SHORTEST_EPHEMERIS_NS = 10 * NS_PER_S
# Interpolating the ephemeris: an error that shows beside the noise, and one that ruins the fit.
_ROUGH_M, _TOO_ROUGH_M = 0.01, 1.0
_ANY_TSYS_K = 526.0  # a TDM's C/N0 covers both legs, so the temperature has no effect
_NAMES = {
    "radio.cycle": "TRANSMIT_FREQ, as half a wavelength,",
    "radio.turnaround": "TURNAROUND_NUMERATOR over TURNAROUND_DENOMINATOR",
    "forces.pressure": "SOLAR_RAD_AREA with SOLAR_RAD_COEFF and MASS",
    "forces.drag": "DRAG_AREA with DRAG_COEFF and MASS",
    "ephemeris.positions": "a position",
    "orbit.position_root": "the position's covariance, as a σ,",
    "orbit.velocity_root": "the velocity's covariance, as a σ,",
    "prior.position": "the position",
    "prior.velocity": "the velocity",
    "prior.position_root": "the position's covariance, as a σ,",
    "prior.velocity_root": "the velocity's covariance, as a σ,",
}


@dataclass(frozen=True)
class Heard:
    """The phases of a link that are sent, and its relay's ephemeris with any gaps filled."""

    link: Link
    orbiter: Ephemeris
    phases: Sequence[Phase]


@dataclass(frozen=True)
class Playback:
    """`last_ns` is the end of the last ephemeris on board, past which time cannot go.

    `relays` has the number of each count's relay, and `anchors_m` the ranges that took out ramps.
    """

    start_ns: int
    last_ns: int
    initial_upload: Sequence[Command]
    counts: Sequence[tuple[int, Command]]
    relays: Sequence[int]
    warnings: Sequence[str]
    burns: Sequence[Manoeuvre]
    heard: Sequence[Heard]
    anchors_m: Mapping[int, float]

    @property
    def phases(self) -> list[Phase]:
        return _by_time(heard.phases for heard in self.heard)

    @property
    def span_ns(self) -> tuple[int, int]:
        return self.start_ns, self.counts[-1][0] if self.counts else self.start_ns


def _by_time(links: Iterable[Sequence[Phase]]) -> list[Phase]:
    return sorted(itertools.chain(*links), key=lambda phase: phase.time_ns)


def _count(phase: Phase, tracking: Tracking, arc: int, downlink_hz: float) -> tuple[int, Command]:
    """In cycles of the one carrier that the navigator knows of."""
    names = {"count.cn0": "PC_N0", "count.phase": "the Doppler, summed to a phase,"}
    values = {
        "time": phase.time_ns,
        "arc": arc % ARCS,
        "phase": phase.cycles * (downlink_hz / tracking.downlink_hz),
        "cn0": phase.cn0_dbhz,
        "tsys": _ANY_TSYS_K,
        "antenna": 0,
        "previous_antenna": 0,
        "since_switch": 0,
    }
    return phase.time_ns, Command(layouts.COUNT, values, Origin(tracking.source, phase.line, names))


def _counts(
    links: Sequence[Heard], tables: Sequence["_Table"], downlink_hz: float
) -> tuple[list[tuple[int, Command]], list[int]]:
    """By time, and the relay of each. Every link numbers its arcs after those of the one before."""
    rows, first_arc = [], 0
    for heard in links:
        tracking, relay = heard.link.tracking, heard.link.relay
        phases = boundaries.restarted(heard.phases, tables[relay - RELAY_BODY].joins)
        rows += [(_count(p, tracking, first_arc + p.arc, downlink_hz), relay) for p in phases]
        first_arc += max(phase.arc for phase in (*tracking.phases[-1:], *phases[-1:]))
    rows.sort(key=lambda row: row[0][0])
    return [count for count, _ in rows], [relay for _, relay in rows]


def _start_ns(prior: Opm, orbiters: Sequence[Ephemeris], phases: Sequence[Phase]) -> int:
    """The prior's epoch if the ephemerides and the arc allow it, and else the first count's."""
    epoch_ns, first_ns = prior.state.epoch_ns, max(o.segments[0].first_ns for o in orbiters)
    if 0 < first_ns - epoch_ns <= boundaries.ROUNDING_NS:
        epoch_ns = first_ns
    if not phases:
        return epoch_ns
    reaches = [orbiter.reach(epoch_ns) for orbiter in orbiters]
    covered = all(reach is not None and reach.last_ns >= phases[0].time_ns for reach in reaches)
    short = phases[-1].time_ns - epoch_ns <= initial_upload.LONGEST_ARC_NS
    return epoch_ns if covered and short else phases[0].time_ns


def _available_ns(orbiter: Ephemeris, start_ns: int, needed_ns: int) -> int:
    reach = orbiter.reach(start_ns)
    if reach is None:
        first, last = orbiter.segments[0], orbiter.segments[-1]
        span = f"{format_epoch(first.first_ns)} to {format_epoch(last.last_ns)}"
        cause = f"the ephemeris ({span}) does not hold the start, {format_epoch(start_ns)}"
        raise InputError(cause, orbiter.source, last.line_at(start_ns))
    needed_ns = max(needed_ns, start_ns + _SHORTEST_EPHEMERIS_NS)
    if reach.last_ns < needed_ns:
        cause = (
            f"the ephemeris ends at {format_epoch(reach.last_ns)}, "
            f"and is needed until {format_epoch(needed_ns)}"
        )
        raise InputError(cause, orbiter.source, reach.line_at(reach.last_ns))
    return reach.last_ns


def _check_spacing(orbiter: Ephemeris, phases: Sequence[Phase], warnings: list[str]) -> None:
    """A hole in a table, or a long step, would otherwise be bridged in silence."""
    worst_m, worst = 0.0, Origin()
    for segment in orbiter.segments:
        times_ns = [p.time_ns for p in phases if segment.first_ns <= p.time_ns <= segment.last_ns]
        errors_m = segment.interpolation_errors_m(times_ns)
        if times_ns and errors_m.max() > worst_m:
            worst_m = float(errors_m.max())
            worst = Origin(orbiter.source, segment.line_at(times_ns[errors_m.argmax()]))
    fault = worst.error(
        f"the states here are too far apart or too rough: between them the orbiter is uncertain "
        f"by {worst_m:.2g} m; give one at least every 60 s, to a millimetre"
    )
    if worst_m > _TOO_ROUGH_M:
        raise fault
    if worst_m > _ROUGH_M:
        warnings.append(str(fault))


def _after_event(state: State, event: Event) -> State:
    """A relay's prior has no mean, so there the mean counts as an error too."""
    mean = np.r_[0.0, 0.0, 0.0, event.delta_v_m_s]
    added = np.diag([0.0] * 3 + [event.sigma_m_s**2] * 3)
    covariance = np.asarray(state.covariance) + added
    if event.body == VEHICLE_BODY:
        return State(state.epoch_ns, state.vector + mean, covariance)
    return State(state.epoch_ns, state.vector, covariance + np.outer(mean, mean))


def _at_start(
    state: State, start_ns: int, surfaces: Surfaces, origin: Origin, events: Sequence[Event] = ()
) -> State:
    """Through those of its craft's events that come before the start, and so are not sent."""
    try:
        refuse_inside_mars(state)
        for event in events:
            if state.epoch_ns <= event.epoch_ns < start_ns:
                state = _after_event(propagated(state, event.epoch_ns, surfaces), event)
        return propagated(state, start_ns, surfaces)
    except InputError as error:
        raise origin.error(error.cause) from None


def _orbiter_error(
    orbiter: Ephemeris, start_ns: int, events: Sequence[Event], warnings: list[str]
) -> State:
    """The covariance nearest to the start, propagated there."""
    if orbiter.covariances:
        nearest = min(orbiter.covariances, key=lambda state: abs(state.epoch_ns - start_ns))
        return _at_start(
            nearest, start_ns, Surfaces(), Origin(orbiter.source, nearest.line), events
        )
    first = State(start_ns, orbiter.states([start_ns])[0])
    origin = Origin(orbiter.source, orbiter.segments[0].line_at(start_ns))
    vector = _at_start(first, start_ns, Surfaces(), origin).vector
    if not np.cross(vector[:3], vector[3:]).any():
        raise origin.error("the orbiter's velocity is zero, or along its radius")
    root = orbits.rtn_to_inertial(vector) * DEFAULT_ORBITER_SIGMAS
    sigmas = [f"{sigma:g}" for sigma in DEFAULT_ORBITER_SIGMAS]
    warnings.append(
        f"{orbiter.source}: no covariance, so 1σ is taken as {', '.join(sigmas[:3])} m and "
        f"{', '.join(sigmas[3:])} m/s (radial, along-track, cross-track)"
    )
    return State(start_ns, vector, root @ root.T)


def _usable(inputs: Inputs, until_ns: int | None, warnings: list[str]) -> list[list[Phase]]:
    """For each link."""
    epoch_ns, trackings = inputs.prior.state.epoch_ns, [link.tracking for link in inputs.links]
    later = [[phase for phase in each.phases if phase.time_ns >= epoch_ns] for each in trackings]
    if not any(later):
        cause = f"all tracking is earlier than the prior's epoch, {format_epoch(epoch_ns)}"
        raise InputError(cause, trackings[0].source, trackings[0].phases[-1].line)
    if until_ns is not None and until_ns < epoch_ns:
        raise InputError(f"the prior's epoch is later: {format_epoch(epoch_ns)}", "--until")
    first_ns, usable = min(phases[0].time_ns for phases in later if phases), []
    for tracking, phases in zip(trackings, later, strict=True):
        if early := len(tracking.phases) - len(phases):
            warnings.append(f"{tracking.source}: skipped {early} counts before the prior's epoch")
        usable.append([p for p in phases if until_ns is None or p.time_ns <= until_ns])
        for phase in usable[-1]:
            if phase.time_ns - first_ns > initial_upload.LONGEST_ARC_NS:
                remedy = "use --until" if until_ns is None else "give an earlier --until"
                cause = f"the tracking is longer than 24 hours; {remedy}, or a later prior"
                raise InputError(cause, tracking.source, phase.line)
    return _within_the_log(usable, warnings)


def _within_the_log(links: list[list[Phase]], warnings: list[str]) -> list[list[Phase]]:
    """A full log drops every second phase, which would leave nothing of counts that stand apart."""
    phases, arcs = sum(map(len, links)), sum(len({p.arc for p in each}) for each in links)
    if phases <= LOG_CAPACITY or phases > NORMAL_POINT_COUNTS * arcs:
        return links
    stride = phases // LOG_CAPACITY + 1
    warnings.append(f"the counts stand apart, and the log has room for only one in {stride}")
    return [[phase for phase in each if phase.arc % stride == 0] for each in links]


def _prior_ranges_m(prior: Opm, orbiter: Ephemeris, epochs_ns: list[int]) -> dict[int, float]:
    try:
        found_m = (
            ranges_m(prior.state, None, prior, orbiter, epochs_ns).tolist() if epochs_ns else []
        )
    except InputError as error:
        if len(epochs_ns) == 1:
            raise InputError(error.cause, prior.source, prior.state.line) from None
        # A rough prior may run into Mars before the last arcs. Any range will do for a first pass.
        found_m = list(_prior_ranges_m(prior, orbiter, epochs_ns[: len(epochs_ns) // 2]).values())
        found_m += found_m[-1:] * (len(epochs_ns) - len(found_m))
    return dict(zip(epochs_ns, found_m, strict=True))


@dataclass(frozen=True)
class _Table:
    """One relay as it is uploaded: its packets, its error at the start, and its segments' joins."""

    commands: list[Command]
    last_ns: int
    error: State
    joins: list[Event]
    heard: list[Heard]


def _table(
    inputs: Inputs,
    relay: int,
    filled: Sequence[Segment],
    usable: Sequence[Sequence[Phase]],
    start_ns: int,
    warnings: list[str],
) -> _Table:
    orbiter = boundaries.joined(inputs.orbiters[relay - 1], filled)
    own = [
        (link, [phase for phase in phases if phase.time_ns >= start_ns])
        for link, phases in zip(inputs.links, usable, strict=True)
        if link.relay == relay
    ]
    needed_ns = max((phases[-1].time_ns for _, phases in own if phases), default=start_ns)
    available_ns = _available_ns(orbiter, start_ns, needed_ns)
    epochs_ns = initial_upload.table_epochs(start_ns, needed_ns, available_ns)
    heard = [
        Heard(
            link,
            orbiter,
            boundaries.clear_of_breaks(orbiter, filled, phases, epochs_ns.step, warnings),
        )
        for link, phases in own
    ]
    _check_spacing(orbiter, _by_time(each.phases for each in heard), warnings)
    events = [event for event in inputs.assumed.events if event.body == relay]
    error = _orbiter_error(orbiter, start_ns, events, warnings)
    joins = list(boundaries.join_events(relay, orbiter, filled, (start_ns, needed_ns), warnings))
    origin = Origin(orbiter.source, None, _NAMES)
    declared = [] if relay == RELAY_BODY else [initial_upload.orbit(relay, error, origin)]
    commands = declared + initial_upload.ephemeris(orbiter, epochs_ns, available_ns, origin)
    return _Table(commands, epochs_ns[-1], error, joins, heard)


def prepare(
    inputs: Inputs, until_ns: int | None = None, anchors_m: Mapping[int, float] | None = None
) -> Playback:
    """Without `anchors_m`, any ramps are taken out with the prior's own ranges."""
    prior, assumed, tracking = inputs.prior, inputs.assumed, inputs.links[0].tracking
    if prior.state.covariance is None:
        cause = "the prior needs a covariance, CX_X to CZ_DOT_Z_DOT"
        raise InputError(cause, prior.source, prior.state.line)
    raised = [warning for link in inputs.links for warning in link.tracking.warnings]
    raised += prior.warnings
    raised += [warning for orbiter in inputs.orbiters for warning in orbiter.warnings]
    warnings = list(dict.fromkeys([*raised, *inputs.warnings]))
    usable, relays = (
        _usable(inputs, until_ns, warnings),
        dict(enumerate(inputs.orbiters, RELAY_BODY)),
    )
    fills = {
        relay: boundaries.fills(
            orbiter,
            prior.state.epoch_ns,
            _by_time(
                p for link, p in zip(inputs.links, usable, strict=True) if link.relay == relay
            ),
        )
        for relay, orbiter in relays.items()
    }
    joined = [boundaries.joined(orbiter, fills[relay]) for relay, orbiter in relays.items()]
    start_ns = _start_ns(prior, joined, _by_time(usable))
    tables = [_table(inputs, relay, fills[relay], usable, start_ns, warnings) for relay in relays]
    source = inputs.orbiters[0].source
    names = _NAMES | {
        f"prior.orbiter_{part}_root": f"the {part} covariance in {source}, as a σ,"
        for part in ("position", "velocity")
    }
    from_prior = Origin(prior.source, prior.state.line, names)
    on_vehicle = [event for event in assumed.events if event.body == VEHICLE_BODY]
    vehicle = _at_start(prior.state, start_ns, prior.surfaces, from_prior, on_vehicle)
    ahead = [event for event in assumed.events if event.epoch_ns >= start_ns]
    for event in itertools.chain(*(table.joins for table in tables)):
        ahead.append(event)
        if len(ahead) > ANNOUNCED_CAPACITY:
            cause = f"each join of segments takes two of the {ANNOUNCED_CAPACITY} events on board"
            raise event.origin.error(f"{cause}, and there are too many; give one solution")
    ahead.sort(key=lambda event: event.epoch_ns)
    turnaround, from_tdm = (
        tracking.downlink_hz / tracking.uplink_hz,
        Origin(tracking.source, None, names),
    )
    commands = [
        initial_upload.radio(tracking.downlink_hz, turnaround, from_tdm, legs=tracking.legs),
        initial_upload.forces(start_ns, prior.surfaces, from_prior),
        *itertools.chain(*(table.commands for table in tables)),
        *settings_commands(assumed, [table.error.vector for table in tables], Origin(source)),
        initial_upload.prior(
            vehicle, tables[0].error, from_prior, inputs.clock_sigmas, inputs.link
        ),
        *event_commands(replace(assumed, events=ahead)),
    ]
    burns = [b for b in prior.burns if b.delta_v_m_s is not None and b.epoch_ns >= start_ns]
    for burn in sorted(burns, key=lambda burn: burn.epoch_ns):
        origin = Origin(prior.source, burn.line, {"manoeuvre.delta_v": "MAN_DV"})
        commands.append(
            initial_upload.manoeuvre(
                burn.epoch_ns, np.asarray(burn.delta_v_m_s), BURN_ERRORS, origin
            )
        )
    if burns:
        errors = f"{BURN_ERRORS[0]:.1%} and {1e3 * BURN_ERRORS[1]:g} mm/s"
        warnings.append(f"{prior.source}: each manoeuvre's 1σ is taken as {errors} on each axis")
    heard = [each for table in tables for each in table.heard]
    if anchors_m is None:
        anchors_m = {}
        for each in heard:
            epochs_ns = ramps.anchors_ns(each.link.tracking, each.phases)
            anchors_m = {**anchors_m, **_prior_ranges_m(prior, each.orbiter, epochs_ns)}
    heard = [replace(h, phases=ramps.levelled(h.link.tracking, h.phases, anchors_m)) for h in heard]
    last_ns = max(table.last_ns for table in tables)
    counts, numbers = _counts(heard, tables, tracking.downlink_hz)
    return Playback(start_ns, last_ns, commands, counts, numbers, warnings, burns, heard, anchors_m)
