"""One draw of a scenario: the truth, and the imperfect knowledge of it that Earth sends up."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from sim_env.base import frames, orbits
from sim_env.base.epochs import to_ns, to_s
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array, axes_about, unit
from sim_env.dynamics.gravity import GravityField, built_in_field, misestimated
from sim_env.dynamics.impulses import Impulse, delta_vs, draw_impulses
from sim_env.dynamics.piecewise import PiecewiseTrajectory, propagate_through
from sim_env.dynamics.trajectory import Surfaces, Trajectory, propagate
from sim_env.link.light_time import Transponder
from sim_env.scenario.keys import VEHICLE, Ionosphere, Scenario, Spacecraft
from sim_env.scenario.told import APriori, a_priori_of
from sim_env.vehicle import antennas
from sim_env.vehicle.attitude import Spin, true_spin
from sim_env.vehicle.clock import Clock

# The predicted ephemeris outlasts the approach, so that entry lies well inside it.
EPHEMERIS_MARGIN_S = 240.0
# Each purpose has its own stream, so that a setting changes only its own draws. Append only.
_STREAMS = (
    "vehicle",
    "orbiter",
    "prior",
    "ephemeris",
    "spin",
    "attitude",
    "counts",
    "phase",
    "noise",
    "delivery",
    "burns",
    "clock",
    "outage",
    "faults",
    "trouble",
    "impulses",
    "ionosphere",
    "transponder",
    "oscillator",
    "gravity error",
    "drag",
    "patches",
    "spin angle",
    "gravity",
)


@dataclass(frozen=True)
class World:
    scenario: Scenario
    start_ns: int
    entry_ns: int
    field: GravityField
    vehicle: PiecewiseTrajectory
    orbiter: PiecewiseTrajectory
    spin: Spin
    prior_state: Array
    prior_covariance: Array
    predicted_orbiter: Trajectory
    orbiter_covariance: Array
    target: Array  # the state that is wanted at entry
    surfaces: Surfaces  # the vehicle's, as they truly are
    impulses: tuple[Impulse, ...]  # of both craft, in order of time, without guidance's burns
    clock: Clock
    transponder: Transponder
    patches: antennas.Patches
    ionosphere: Ionosphere  # with its true density
    a_priori: APriori  # all that the navigator may know of the five above

    def random(self, purpose: str) -> np.random.Generator:
        return _random(self.scenario, purpose)


def _random(scenario: Scenario, purpose: str) -> np.random.Generator:
    return np.random.default_rng([scenario.seed, _STREAMS.index(purpose)])


def _true_surfaces(craft: Spacecraft, rng: np.random.Generator) -> Surfaces:
    drag, pressure = np.exp(rng.normal(0, [craft.drag_error, craft.pressure_error]))
    return Surfaces(craft.surfaces.drag_m2_kg * drag, craft.surfaces.pressure_m2_kg * pressure)


def _true_field(scenario: Scenario, given: GravityField | None) -> GravityField:
    gravity, seed = scenario.gravity, scenario.gravity.seed
    if gravity.redraw:
        seed += int(_random(scenario, "gravity").integers(2**63))
    assert bool(gravity.file) == bool(given)
    field = given or built_in_field(seed)
    with _blaming("gravity.degree"):
        return field.truncated(gravity.degree)


def _true_clock(scenario: Scenario) -> Clock:
    sigmas = [scenario.clock.offset_sigma_s, scenario.clock.rate_sigma]
    offset_s, rate = _random(scenario, "oscillator").normal(0, sigmas).tolist()
    return Clock(scenario.approach.start_ns, offset_s, rate)


def _true_transponder(scenario: Scenario) -> Transponder:
    relay, rng = scenario.orbiter, _random(scenario, "transponder")
    return Transponder(
        rng.normal(relay.antenna_m, relay.antenna_sigma_m),
        rng.normal(relay.transponder_delay_s, relay.transponder_delay_sigma_s),
    )


def _true_ionosphere(scenario: Scenario) -> Ionosphere:
    usual = scenario.ionosphere
    factor = float(np.exp(_random(scenario, "ionosphere").normal(0, usual.density_error)))
    return usual.model_copy(update={"peak_density_m3": usual.peak_density_m3 * factor})


def _drag_factors(scenario: Scenario, gm_m3_s2: float, end_ns: int) -> dict[int, float]:
    """The orbiter's, by epoch. They change at apoapsis, so each periapsis pass has one."""
    relay, start_ns = scenario.orbiter, scenario.approach.start_ns
    if not relay.drag_orbit_error:
        return {}
    ellipse = relay.semi_major_axis_m, relay.eccentricity, relay.true_anomaly_deg
    times_s = [0.0, *orbits.apoapsis_times_s(gm_m3_s2, *ellipse, to_s(end_ns - start_ns))]
    factors = np.exp(_random(scenario, "drag").normal(0, relay.drag_orbit_error, len(times_s)))
    return {start_ns + to_ns(round(t)): float(f) for t, f in zip(times_s, factors, strict=True)}


def _delivery_error(scenario: Scenario, state: Array) -> Array:
    """Across the velocity, along T and R: this far out, that is nearly a shift in the B-plane."""
    pole = frames.mars_equator(to_s(scenario.approach.entry_ns))[2]
    sigmas_m = np.divide(scenario.guidance.delivery_sigma3_m, 3)
    shift_m = (
        _random(scenario, "delivery").normal(0, sigmas_m) @ axes_about(unit(state[3:]), pole)[:2]
    )
    return np.asarray(np.r_[shift_m, np.zeros(3)])


@contextmanager
def _blaming(keys: str) -> Iterator[None]:
    """Put the scenario's keys in front of a refusal by a model that knows nothing of them."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{keys}: {error}") from None


def build_world(scenario: Scenario, file_field: GravityField | None = None) -> World:
    """`file_field` is what `gravity.file` holds, if the scenario names one."""
    approach, relay, gravity = scenario.approach, scenario.orbiter, scenario.gravity
    start_ns, entry_ns = approach.start_ns, approach.entry_ns
    end_ns = entry_ns + to_ns(EPHEMERIS_MARGIN_S)
    field = _true_field(scenario, file_field)
    impulses = draw_impulses(scenario, _random(scenario, "impulses"))
    to_icrf = orbits.for_states(frames.mars_equator(to_s(entry_ns)).T)

    # The entry state is given, so the vehicle is flown backward from it.
    entry_state = to_icrf @ np.r_[approach.position_m, approach.velocity_m_s]
    vehicle_surfaces = _true_surfaces(scenario.vehicle, _random(scenario, "vehicle"))
    forces = field, vehicle_surfaces, delta_vs(impulses, VEHICLE)
    with _blaming("approach.position_m and approach.velocity_m_s, flown back from entry"):
        vehicle = propagate_through(entry_state, entry_ns, start_ns, *forces)
    start_state = vehicle.last_state
    if any(scenario.guidance.delivery_sigma3_m):
        start_state = start_state + _delivery_error(scenario, start_state)
        with _blaming("guidance.delivery_sigma3_m"):
            vehicle = propagate_through(start_state, start_ns, entry_ns, *forces)
    prior = scenario.prior
    prior_sigmas = np.repeat([prior.position_sigma_m, prior.velocity_sigma_m_s], 3)

    angles = relay.inclination_deg, relay.node_deg, relay.periapsis_deg, relay.true_anomaly_deg
    relay_state = to_icrf @ orbits.state_from_elements(
        field.gm_m3_s2, relay.semi_major_axis_m, relay.eccentricity, angles
    )
    surfaces = _true_surfaces(relay, _random(scenario, "orbiter"))
    changes = delta_vs(impulses, relay.name), _drag_factors(scenario, field.gm_m3_s2, end_ns)
    with _blaming("orbiter.semi_major_axis_m and orbiter.eccentricity, with its area and mass"):
        orbiter = propagate_through(relay_state, start_ns, end_ns, field, surfaces, *changes)
    root = orbits.rtn_to_inertial(relay_state) * (relay.position_sigma_m + relay.velocity_sigma_m_s)
    sigmas = _random(scenario, "ephemeris").normal(size=6) * scenario.faults.ephemeris_factor
    predicted_state = relay_state + root @ sigmas
    known = misestimated(field, gravity.error_factor, _random(scenario, "gravity error"))
    with _blaming("the prediction drawn from orbiter.position_sigma_m and velocity_sigma_m_s"):
        predicted_orbiter = propagate(predicted_state, start_ns, end_ns, known, relay.surfaces)
    return World(
        scenario=scenario,
        start_ns=start_ns,
        entry_ns=entry_ns,
        field=field,
        vehicle=vehicle,
        orbiter=orbiter,
        spin=true_spin(scenario.attitude, start_ns, _random(scenario, "spin")),
        prior_state=start_state + _random(scenario, "prior").normal(0, prior_sigmas),
        prior_covariance=np.diag(prior_sigmas**2),
        predicted_orbiter=predicted_orbiter,
        orbiter_covariance=root @ root.T,
        target=entry_state,
        surfaces=vehicle_surfaces,
        impulses=impulses,
        clock=_true_clock(scenario),
        transponder=_true_transponder(scenario),
        patches=antennas.as_built(scenario.antennas, _random(scenario, "patches")),
        ionosphere=_true_ionosphere(scenario),
        a_priori=a_priori_of(scenario),
    )
