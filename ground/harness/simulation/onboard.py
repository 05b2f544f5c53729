"""Turns a simulated world into commands for the flight software.

Of the world, the commands hold only the prior, the predicted ephemeris, the vehicle's design and
what its sensors report.
"""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from flight.packets import layouts
from flight.state import RELAY_BODY, VEHICLE_BODY
from ground.harness import initial_upload
from ground.harness.assumptions import (
    QUIET,
    Assumptions,
    Event,
    Relay,
    event_commands,
    settings_commands,
    typical_at,
)
from ground.harness.commanding import ARCS, Command, Origin
from ground.harness.simulation.products import orbiter_at_start, orbiter_of, prior_of, relay_names
from sim_env.base.epochs import to_ns
from sim_env.base.vectors import Array
from sim_env.link.reading import Count
from sim_env.scenario.keys import VEHICLE
from sim_env.vehicle import antennas
from sim_env.world import World

# The scenario keys behind each packet field that a scenario can push out of range.
_KEYS = {
    "radio.cycle": "link.uplink_hz, as half a wavelength,",
    "radio.turnaround": "link.turnaround_numerator over link.turnaround_denominator",
    "radio.noise_floor": "receiver.noise_floor_m with antennas.place_sigma_m and the spin's errors",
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
    "orbit.position_root": "orbiter.position_sigma_m",
    "orbit.velocity_root": "orbiter.velocity_sigma_m_s",
    "orbit.cn0": "[link], as a C/N0,",
    "relay.antenna": "orbiter.antenna_m",
    "relay.drag": "orbiter.drag_coefficient with orbiter.area_m2 and orbiter.mass_kg",
    "count.cn0": "[link], as a C/N0,",
    "count.tsys": "link.tsys_k with link.mars_brightness_k",
    "count.phase": "receiver.noise_scale, as a phase,",
    "predict.radius": "approach.position_m",
}


def origin_of(scenario: str | Path) -> Origin:
    return Origin(scenario, None, _KEYS)


def _origin_for(world: World, relay: int, origin: Origin) -> Origin:
    """Among [[relays]], a key is blamed under its relay's name."""
    if world.scenario.orbiter:
        return origin
    table = f"relays.{relay_names(world)[relay]}"
    names = {
        field: keys.replace("orbiter.", f"{table}.").replace("[orbiter]", table)
        for field, keys in origin.names.items()
    }
    return replace(origin, names=names)


def target_of(world: World, time_ns: int, origin: Origin) -> Command:
    limit_m_s = world.scenario.guidance.delta_v_limit_m_s
    values = {"time": time_ns, "arrival": world.entry_ns, "limit": limit_m_s}
    return Command(layouts.TARGET, {**values, "position": world.target[:3]}, origin)


def manoeuvre_of(world: World, time_ns: int, delta_v_m_s: Array, origin: Origin) -> Command:
    """The onboard execution error is spherical, so it takes the larger proportional error."""
    errors = world.scenario.guidance
    share = max(errors.size_error, errors.direction_error_rad)
    return initial_upload.manoeuvre(time_ns, delta_v_m_s, (share, errors.fixed_error_m_s), origin)


def prior_command(world: World, origin: Origin) -> Command:
    link = world.scenario.link
    dilated = layouts.LINK_DILATED if link.one_way and link.time_dilation else None
    states = prior_of(world).state, orbiter_at_start(world)
    return initial_upload.prior(*states, _origin_for(world, 0, origin), link.clock_sigmas, dilated)


def ephemeris_commands(world: World, relay: int, origin: Origin) -> list[Command]:
    """The relay's `orbit` packet, and then its table."""
    orbiter, origin = orbiter_of(world, relay), _origin_for(world, relay, origin)
    available_ns = orbiter.segments[0].last_ns
    epochs_ns = initial_upload.table_epochs(world.start_ns, world.entry_ns, available_ns)
    error, cn0_dbhz = orbiter_at_start(world, relay), world.a_priori.relays[relay].cn0_dbhz
    return [
        initial_upload.orbit(RELAY_BODY + relay, error, origin, cn0_dbhz),
        *initial_upload.ephemeris(orbiter, epochs_ns, available_ns, origin),
    ]


def assumptions_of(world: World, origin: Origin) -> Assumptions:
    """Each error that the flight has is allowed for at its typical size, unless [filter] says."""
    a_priori, typical = world.a_priori, typical_at(world.scenario.link.downlink_hz)
    present = {
        "vehicle_noise_m2_s3": a_priori.vehicle_impulses,
        "relay_noise_m2_s3": a_priori.relay_impulses,
        "relay_distant_noise_m2_s3": a_priori.relay_impulses,
        "impulse_sigma_m_s": a_priori.vehicle_impulses or a_priori.relay_impulses,
        "relay_gravity_noise_m2_s3": a_priori.gravity_error,
        "ionosphere_advance_m": a_priori.ionosphere,
        "ephemeris_gate": True,  # nobody is ever told that an ephemeris is worse than it claims
    }
    parameters = {**QUIET, **{key: typical[key] for key, on in present.items() if on}}
    relays = [
        Relay(
            told.antenna_m.tolist(),
            told.antenna_sigma_m,
            told.transponder_delay_s,
            told.drag_m2_kg,
            math.hypot(told.drag_sigma, told.drag_orbit_sigma),
        )
        for told in a_priori.relays
    ]
    bodies = {name: k for k, name in enumerate(relay_names(world), RELAY_BODY)}
    bodies[VEHICLE] = VEHICLE_BODY
    events = [
        Event(
            e.epoch_ns,
            bodies[e.body],
            e.sigma_m_s,
            e.delta_v_m_s.tolist(),
            origin,
        )
        for e in a_priori.events
    ]
    return Assumptions(
        parameters | world.scenario.filter,
        relays,
        a_priori.clock_offset_sigma_s,
        a_priori.clock_rate_sigma,
        events,
    )


def _noise_floor_m(world: World) -> float:
    """With what the errors of the antennas' places and of the spin angle add to a count."""
    a_priori, scenario = world.a_priori, world.scenario
    turned_m = scenario.antennas.radius_m * math.hypot(
        a_priori.spin_bias_sigma_rad, a_priori.spin_noise_sigma_rad
    )
    floor_m = max(scenario.receiver.noise_floor_m, initial_upload.NOISE_FLOOR_M)
    return math.hypot(floor_m, a_priori.antenna_place_sigma_m, turned_m / math.sqrt(3))


def upload(world: World, origin: Origin) -> list[Command]:
    scenario, prior, relays = world.scenario, prior_of(world), range(len(world.relays))
    link, receiver, patches = scenario.link, scenario.receiver, antennas.mount(scenario.antennas)
    tables = [command for k in relays for command in ephemeris_commands(world, k, origin)]
    mounting = {"centres": patches.centres_m, "dipoles": patches.frames[:, :2]}
    assumed = assumptions_of(world, origin)
    return [
        initial_upload.radio(
            link.downlink_hz,
            link.turnaround,
            origin,
            legs=link.legs,
            noise_floor_m=_noise_floor_m(world),
            orbiter_tsys_k=0.0 if link.one_way else link.orbiter_tsys_k,
            bias_cycles_per_db=receiver.bias_deg_per_db / 360,
        ),
        Command(layouts.ANTENNAS, mounting, origin),
        initial_upload.receiver(to_ns(receiver.count_time_s)),
        initial_upload.forces(world.start_ns, prior.surfaces, origin),
        *(tables if relays[1:] else tables[1:]),  # a lone relay needs no `orbit` packet
        *settings_commands(assumed, [orbiter_at_start(world, k).vector for k in relays], origin),
        prior_command(world, origin),
        *event_commands(assumed),
    ]


def attitude_of(world: World, count: Count, origin: Origin) -> Command:
    values = {
        "time": count.time_ns,
        "spin": count.spin_turns,
        "spin_rate": world.scenario.attitude.spin_rpm / 60,
    }
    return Command(layouts.ATTITUDE, {**values, "axes": np.ravel(count.spin_axes)}, origin)


def sensor_commands(world: World, arc: int, count: Count, origin: Origin) -> list[Command]:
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
