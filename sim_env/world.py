"""One draw of a scenario: the truth, and the imperfect knowledge of it that Earth sends up."""

from dataclasses import dataclass

import numpy as np

from sim_env.base import frames, orbits
from sim_env.base.epochs import to_s
from sim_env.base.errors import blaming
from sim_env.base.vectors import Array, axes_about, unit
from sim_env.dynamics.gravity import GravityField, built_in_field, misestimated
from sim_env.dynamics.impulses import Impulse, delta_vs, draw_impulses
from sim_env.dynamics.piecewise import PiecewiseTrajectory, propagate_through
from sim_env.dynamics.trajectory import Surfaces
from sim_env.relays import Relay, build_relay
from sim_env.scenario.keys import VEHICLE, Ionosphere, Scenario
from sim_env.scenario.told import APriori, a_priori_of
from sim_env.streams import random_stream
from sim_env.vehicle import antennas
from sim_env.vehicle.attitude import Spin, true_spin
from sim_env.vehicle.clock import Clock


@dataclass(frozen=True)
class World:
    scenario: Scenario
    start_ns: int
    entry_ns: int
    field: GravityField
    vehicle: PiecewiseTrajectory
    relays: tuple[Relay, ...]  # those that are flown; elsewhere `relay` is an index into this
    spin: Spin
    prior_state: Array
    prior_covariance: Array
    target: Array  # the state that is wanted at entry
    surfaces: Surfaces  # the vehicle's, as they truly are
    impulses: tuple[Impulse, ...]  # of all craft, in order of time, without guidance's burns
    clock: Clock
    patches: antennas.Patches
    ionosphere: Ionosphere  # with its true density
    a_priori: APriori  # all that the navigator may know of the errors above

    @property
    def orbiter(self) -> PiecewiseTrajectory:
        """The first relay's true path."""
        return self.relays[0].path

    def random(self, purpose: str, relay: int | None = None, *parts: int) -> np.random.Generator:
        """One that is the whole world's, or one relay's own."""
        place = 0 if relay is None else self.relays[relay].place
        return random_stream(self.scenario.seed, purpose, place, *parts)


def _true_field(scenario: Scenario, given: GravityField | None) -> GravityField:
    gravity, seed = scenario.gravity, scenario.gravity.seed
    if gravity.redraw:
        seed += int(random_stream(scenario.seed, "gravity").integers(2**63))
    assert bool(gravity.file) == bool(given)
    field = given or built_in_field(seed)
    with blaming("gravity.degree"):
        return field.truncated(gravity.degree)


def _true_clock(scenario: Scenario) -> Clock:
    sigmas = [scenario.clock.offset_sigma_s, scenario.clock.rate_sigma]
    offset_s, rate = random_stream(scenario.seed, "oscillator").normal(0, sigmas).tolist()
    return Clock(scenario.approach.start_ns, offset_s, rate)


def _true_ionosphere(scenario: Scenario) -> Ionosphere:
    usual = scenario.ionosphere
    factor = float(
        np.exp(random_stream(scenario.seed, "ionosphere").normal(0, usual.density_error))
    )
    return usual.model_copy(update={"peak_density_m3": usual.peak_density_m3 * factor})


def _delivery_error(scenario: Scenario, state: Array) -> Array:
    """Across the velocity, along T and R: this far out, that is nearly a shift in the B-plane."""
    pole = frames.mars_equator(to_s(scenario.approach.entry_ns))[2]
    sigmas_m = np.divide(scenario.guidance.delivery_sigma3_m, 3)
    shift_m = (
        random_stream(scenario.seed, "delivery").normal(0, sigmas_m)
        @ axes_about(unit(state[3:]), pole)[:2]
    )
    return np.asarray(np.r_[shift_m, np.zeros(3)])


def build_world(scenario: Scenario, file_field: GravityField | None = None) -> World:
    """`file_field` is what `gravity.file` holds, if the scenario names one."""
    approach, gravity = scenario.approach, scenario.gravity
    start_ns, entry_ns = approach.start_ns, approach.entry_ns
    field = _true_field(scenario, file_field)
    impulses = draw_impulses(scenario, random_stream(scenario.seed, "impulses"))
    to_icrf = orbits.for_states(frames.mars_equator(to_s(entry_ns)).T)

    # The entry state is given, so the vehicle is flown backward from it.
    entry_state = to_icrf @ np.r_[approach.position_m, approach.velocity_m_s]
    vehicle_surfaces = scenario.vehicle.true_surfaces(random_stream(scenario.seed, "vehicle"))
    forces = field, vehicle_surfaces, delta_vs(impulses, VEHICLE)
    with blaming("approach.position_m and approach.velocity_m_s, flown back from entry"):
        vehicle = propagate_through(entry_state, entry_ns, start_ns, *forces)
    start_state = vehicle.last_state
    if any(scenario.guidance.delivery_sigma3_m):
        start_state = start_state + _delivery_error(scenario, start_state)
        with blaming("guidance.delivery_sigma3_m"):
            vehicle = propagate_through(start_state, start_ns, entry_ns, *forces)
    prior = scenario.prior
    prior_sigmas = np.repeat([prior.position_sigma_m, prior.velocity_sigma_m_s], 3)

    # One ground system predicts every relay, and so with one field.
    known = misestimated(field, gravity.error_factor, random_stream(scenario.seed, "gravity error"))
    return World(
        scenario=scenario,
        start_ns=start_ns,
        entry_ns=entry_ns,
        field=field,
        vehicle=vehicle,
        relays=tuple(build_relay(scenario, k, field, known, impulses) for k in scenario.flown),
        spin=true_spin(scenario.attitude, start_ns, random_stream(scenario.seed, "spin")),
        prior_state=start_state + random_stream(scenario.seed, "prior").normal(0, prior_sigmas),
        prior_covariance=np.diag(prior_sigmas**2),
        target=entry_state,
        surfaces=vehicle_surfaces,
        impulses=impulses,
        clock=_true_clock(scenario),
        patches=antennas.as_built(scenario.antennas, random_stream(scenario.seed, "patches")),
        ionosphere=_true_ionosphere(scenario),
        a_priori=a_priori_of(scenario),
    )
