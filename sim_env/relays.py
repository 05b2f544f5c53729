"""One draw of a relay: its true path and transponder, and the ephemerides that Earth sends up."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sim_env.base import frames, orbits
from sim_env.base.epochs import to_ns, to_s
from sim_env.base.errors import blaming
from sim_env.base.vectors import Array
from sim_env.dynamics.gravity import GravityField
from sim_env.dynamics.impulses import Impulse, delta_vs
from sim_env.dynamics.piecewise import PiecewiseTrajectory, propagate_through
from sim_env.dynamics.trajectory import Trajectory, propagate
from sim_env.link.light_time import Transponder
from sim_env.scenario.keys import Orbiter, Scenario
from sim_env.streams import random_stream

# The predicted ephemeris outlasts the approach, so that entry lies well inside it.
EPHEMERIS_MARGIN_S = 240.0


@dataclass(frozen=True)
class PredictedEphemeris:
    """It covers the whole approach. The covariance [6, 6] is of its state at the start."""

    uplink_ns: int
    path: Trajectory
    covariance: Array


@dataclass(frozen=True)
class Relay:
    settings: Orbiter
    place: int  # in the scenario's list, which picks its random streams
    path: PiecewiseTrajectory
    transponder: Transponder
    predicted: PredictedEphemeris
    update: PredictedEphemeris | None  # replaces that in flight


def _drag_factors(
    relay: Orbiter, gm_m3_s2: float, start_ns: int, end_ns: int, rng: np.random.Generator
) -> dict[int, float]:
    """By epoch. They change at apoapsis, so each periapsis pass has one."""
    if not relay.drag_orbit_error:
        return {}
    ellipse = relay.semi_major_axis_m, relay.eccentricity, relay.true_anomaly_deg
    times_s = [0.0, *orbits.apoapsis_times_s(gm_m3_s2, *ellipse, to_s(end_ns - start_ns))]
    factors = np.exp(rng.normal(0, relay.drag_orbit_error, len(times_s)))
    return {start_ns + to_ns(round(t)): float(f) for t, f in zip(times_s, factors, strict=True)}


def _true_transponder(relay: Orbiter, rng: np.random.Generator) -> Transponder:
    return Transponder(
        rng.normal(relay.antenna_m, relay.antenna_sigma_m),
        rng.normal(relay.transponder_delay_s, relay.transponder_delay_sigma_s),
    )


def build_relay(
    scenario: Scenario,
    place: int,
    field: GravityField,
    known_field: GravityField,
    impulses: Iterable[Impulse],
) -> Relay:
    """The truth is flown in `field`, and the predictions in `known_field`."""
    relay = scenario.listed[place]
    table = "orbiter" if scenario.orbiter else f"relays.{relay.name}"
    start_ns, entry_ns = scenario.approach.start_ns, scenario.approach.entry_ns
    end_ns = entry_ns + to_ns(EPHEMERIS_MARGIN_S)

    def random(purpose: str) -> np.random.Generator:
        return random_stream(scenario.seed, purpose, place)

    to_icrf = orbits.for_states(frames.mars_equator(to_s(entry_ns)).T)
    angles = relay.inclination_deg, relay.node_deg, relay.periapsis_deg, relay.true_anomaly_deg
    state = to_icrf @ orbits.state_from_elements(
        field.gm_m3_s2, relay.semi_major_axis_m, relay.eccentricity, angles
    )
    forces = field, relay.true_surfaces(random("orbiter")), delta_vs(impulses, relay.name)
    drag_factors = _drag_factors(relay, field.gm_m3_s2, start_ns, end_ns, random("drag"))
    with blaming(f"{table}.semi_major_axis_m and {table}.eccentricity, with its area and mass"):
        path = propagate_through(state, start_ns, end_ns, *forces, drag_factors)

    def predict(uplink_ns: int, root: Array, sigmas: Array) -> PredictedEphemeris:
        with blaming(f"the prediction drawn from {table}.position_sigma_m and velocity_sigma_m_s"):
            flown = propagate(state + root @ sigmas, start_ns, end_ns, known_field, relay.surfaces)
        return PredictedEphemeris(uplink_ns, flown, root @ root.T)

    root = orbits.rtn_to_inertial(state) * (relay.position_sigma_m + relay.velocity_sigma_m_s)
    factor = scenario.faults.ephemeris_factor * relay.ephemeris_factor
    predicted, update = predict(start_ns, root, random("ephemeris").normal(size=6) * factor), None
    if relay.update_before_entry_s:
        uplink_ns = entry_ns - to_ns(relay.update_before_entry_s)
        sigmas = random("fresh ephemeris").normal(size=6)
        update = predict(uplink_ns, root * relay.update_sigma_factor, sigmas)
    transponder = _true_transponder(relay, random("transponder"))
    return Relay(relay, place, path, transponder, predicted, update)
