"""Turns a simulated world into commands, and into the files that `replay` reads.

Of the world, the commands hold only the prior, the predicted ephemeris, the vehicle's design and
what its sensors report.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from flight.packets import layouts
from ground.ccsds.opm import Craft, Opm
from ground.ccsds.tdm import Phase, Tracking
from ground.harness import briefing
from ground.harness.commanding import ARCS, Command, Origin
from ground.orbit import Ephemeris, State, tabulated
from sim_env import antennas
from sim_env.counts import Count
from sim_env.epochs import NS_PER_S, to_ns
from sim_env.trajectory import Trajectory
from sim_env.vectors import Array
from sim_env.world import EPHEMERIS_MARGIN_S, World

VEHICLE, ORBITER = "APPROACH", "ORBITER"
_TABLE_STEP_NS = 30 * NS_PER_S
# The scenario keys behind each packet field that a scenario can push out of range.
_KEYS = {
    "radio.cycle": "link.uplink_hz, as half a wavelength,",
    "radio.turnaround": "link.turnaround_numerator over link.turnaround_denominator",
    "radio.noise_floor": "receiver.noise_floor_m",
    "radio.orbiter_tsys": "link.orbiter_tsys_k",
    "antennas.centres": "antennas.radius_m or antennas.height_m",
    "forces.pressure": "vehicle.pressure_coefficient with vehicle.area_m2 and vehicle.mass_kg",
    "forces.drag": "vehicle.drag_coefficient with vehicle.area_m2 and vehicle.mass_kg",
    "ephemeris.positions": "[orbiter]",
    "prior.position": "[approach], as the position at the start,",
    "prior.velocity": "[approach], as the velocity at the start,",
    "prior.position_root": "prior.position_sigma_m",
    "prior.velocity_root": "prior.velocity_sigma_m_s",
    "prior.orbiter_position_root": "orbiter.position_sigma_m",
    "prior.orbiter_velocity_root": "orbiter.velocity_sigma_m_s",
    "count.cn0": "[link], as a C/N0,",
    "count.tsys": "link.tsys_k with link.mars_brightness_k",
    "count.phase": "receiver.noise_scale, as a phase,",
    "predict.radius": "approach.position_m",
}


def origin_of(scenario: str | Path) -> Origin:
    return Origin(scenario, None, _KEYS)


def prior_of(world: World) -> Opm:
    v = world.scenario.vehicle
    craft = Craft(v.mass_kg, v.area_m2, v.pressure_coefficient, v.area_m2, v.drag_coefficient)
    return Opm(State(world.start_ns, world.prior_state, world.prior_covariance), VEHICLE, craft)


def _table(name: str, path: Trajectory, span_ns: tuple[int, int], *known: State) -> Ephemeris:
    start_ns, end_ns = span_ns
    # The last step is kept long, since two states a moment apart would spoil the interpolation.
    epochs_ns = [*range(start_ns, end_ns - _TABLE_STEP_NS // 2, _TABLE_STEP_NS), end_ns]
    return tabulated(name, epochs_ns, path.states(epochs_ns), known)


def _orbiter_at_start(world: World) -> State:
    state = world.predicted_orbiter.states([world.start_ns])[0]
    return State(world.start_ns, state, world.orbiter_covariance)


def orbiter_of(world: World) -> Ephemeris:
    span_ns = world.start_ns, world.entry_ns + to_ns(EPHEMERIS_MARGIN_S)
    return _table(ORBITER, world.predicted_orbiter, span_ns, _orbiter_at_start(world))


def truth_of(world: World, after_burns: Sequence[tuple[int, World]] = ()) -> Ephemeris:
    """A segment from the start, and one from each burn in the world that it leads to."""
    worlds = [(world.start_ns, world), *after_burns]
    legs = zip(worlds, [*(time_ns for time_ns, _ in after_burns), world.entry_ns], strict=True)
    tables = (
        _table(VEHICLE, leg.vehicle, (first_ns, last_ns)) for (first_ns, leg), last_ns in legs
    )
    return Ephemeris([table.segments[0] for table in tables], name=VEHICLE)


def target_of(world: World, time_ns: int, origin: Origin) -> Command:
    limit_m_s = world.scenario.guidance.delta_v_limit_m_s
    values = {"time": time_ns, "arrival": world.entry_ns, "limit": limit_m_s}
    return Command(layouts.TARGET, {**values, "position": world.target[:3]}, origin)


def manoeuvre_of(world: World, time_ns: int, delta_v_m_s: Array, origin: Origin) -> Command:
    """On board the error is round, so it is given the larger of its two shares."""
    errors = world.scenario.guidance
    share = max(errors.size_error, errors.direction_error_rad)
    return briefing.manoeuvre(time_ns, delta_v_m_s, (share, errors.fixed_error_m_s), origin)


def numbered(counts: Sequence[Count]) -> Iterator[tuple[int, Count]]:
    """Each count with the number of its arc of unbroken lock."""
    arc = 0
    for count in counts:
        arc += count.locked and not count.continuous
        yield arc, count


def tracking_of(world: World, counts: Sequence[Count]) -> Tracking:
    link = world.scenario.link
    phases = [
        Phase(count.time_ns, arc, count.despun_cycles, count.two_way_cn0_dbhz)
        for arc, count in numbered(counts)
        if count.locked
    ]
    return Tracking(
        link.uplink_hz, (link.turnaround_numerator, link.turnaround_denominator), phases
    )


def prior_command(world: World, origin: Origin) -> Command:
    clock_sigmas = world.scenario.link.clock_sigmas
    return briefing.prior(prior_of(world).state, _orbiter_at_start(world), origin, clock_sigmas)


def brief(world: World, origin: Origin) -> list[Command]:
    scenario, orbiter, prior = world.scenario, orbiter_of(world), prior_of(world)
    link, receiver, patches = scenario.link, scenario.receiver, antennas.mount(scenario.antennas)
    available_ns = orbiter.segments[0].last_ns
    epochs_ns = briefing.table_epochs(world.start_ns, world.entry_ns, available_ns)
    mounting = {"centres": patches.centres_m, "dipoles": patches.frames[:, :2]}
    return [
        briefing.radio(
            link.downlink_hz,
            link.turnaround,
            origin,
            legs=link.legs,
            noise_floor_m=max(receiver.noise_floor_m, briefing.NOISE_FLOOR_M),
            orbiter_tsys_k=0.0 if link.one_way else link.orbiter_tsys_k,
            bias_cycles_per_db=receiver.bias_deg_per_db / 360,
        ),
        Command(layouts.ANTENNAS, mounting, origin),
        briefing.receiver(to_ns(receiver.count_time_s)),
        briefing.forces(world.start_ns, prior.surfaces, origin),
        *briefing.ephemeris(orbiter, epochs_ns, available_ns, origin),
        prior_command(world, origin),
    ]


def attitude_of(world: World, count: Count, origin: Origin) -> Command:
    values = {
        "time": count.time_ns,
        "spin": count.spin_turns,
        "spin_rate": world.scenario.attitude.spin_rpm / 60,
    }
    return Command(layouts.ATTITUDE, {**values, "axes": np.ravel(count.spin_axes)}, origin)


def sensed(world: World, arc: int, count: Count, origin: Origin) -> list[Command]:
    """The attitude solution and the radio's report; nothing while the radio has no lock."""
    if not count.locked:
        return []
    report = {
        "time": count.time_ns,
        "arc": arc % ARCS,
        "phase": count.phase_cycles,
        "cn0": count.cn0_dbhz,
        "tsys": count.tsys_k,
        "antenna": count.patch,
        "previous_antenna": count.previous_patch,
        "since_switch": count.since_switch_ns,
    }
    return [attitude_of(world, count, origin), Command(layouts.COUNT, report, origin)]
