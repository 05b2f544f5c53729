"""A project's a priori knowledge of a flight's errors. No random draw enters it."""

from dataclasses import dataclass

import numpy as np

from sim_env.base.epochs import to_ns
from sim_env.base.vectors import Array
from sim_env.scenario.keys import VEHICLE, Scenario, Spacecraft


@dataclass(frozen=True)
class AnnouncedEvent:
    """The true impulse is the mean `delta_v_m_s`, on ICRF axes, and `sigma_m_s` on each axis."""

    epoch_ns: int
    body: str  # "vehicle", or the relay's name
    sigma_m_s: float
    delta_v_m_s: Array


@dataclass(frozen=True)
class APriori:
    """Each value is off from the truth by a draw of its sigma."""

    clock_offset_sigma_s: float  # at the prior's epoch
    clock_rate_sigma: float
    relay_name: str
    antenna_m: Array  # the relay's, from its centre of mass: radial, along, across
    antenna_sigma_m: float
    transponder_delay_s: float
    transponder_delay_sigma_s: float
    relay_drag_m2_kg: float  # Cd A / m, as flown in the predicted ephemeris
    relay_drag_sigma: float  # of ln(true / predicted): the part that is constant
    relay_drag_orbit_sigma: float  # and the part that is new on each orbit
    events: tuple[AnnouncedEvent, ...]  # in order of time
    antenna_place_sigma_m: float  # the vehicle's, for each patch and axis
    spin_bias_sigma_rad: float
    spin_noise_sigma_rad: float  # in each attitude solution
    # Whether the flight has each kind of error that comes unannounced.
    vehicle_impulses: bool
    relay_impulses: bool
    ionosphere: bool
    gravity_error: bool


def a_priori_of(scenario: Scenario) -> APriori:
    relay, attitude, entry_ns = scenario.orbiter, scenario.attitude, scenario.approach.entry_ns
    events = [
        AnnouncedEvent(
            entry_ns - to_ns(e.before_entry_s), e.body, e.sigma_m_s, np.array(e.delta_v_m_s)
        )
        for e in scenario.events
        if e.announced
    ]

    def has_impulses(body: str, craft: Spacecraft) -> bool:
        listed = any(event.body == body and not event.announced for event in scenario.events)
        return listed or craft.impulses * craft.impulse_m_s > 0

    return APriori(
        clock_offset_sigma_s=scenario.clock.offset_sigma_s,
        clock_rate_sigma=scenario.clock.rate_sigma,
        relay_name=relay.name,
        antenna_m=np.array(relay.antenna_m),
        antenna_sigma_m=relay.antenna_sigma_m,
        transponder_delay_s=relay.transponder_delay_s,
        transponder_delay_sigma_s=relay.transponder_delay_sigma_s,
        relay_drag_m2_kg=relay.surfaces.drag_m2_kg,
        relay_drag_sigma=relay.drag_error,
        relay_drag_orbit_sigma=relay.drag_orbit_error,
        events=tuple(sorted(events, key=lambda event: event.epoch_ns)),
        antenna_place_sigma_m=scenario.antennas.place_sigma_m,
        spin_bias_sigma_rad=float(np.radians(attitude.spin_bias_sigma_deg)),
        spin_noise_sigma_rad=float(np.radians(attitude.spin_noise_sigma_deg)),
        vehicle_impulses=has_impulses(VEHICLE, scenario.vehicle),
        relay_impulses=has_impulses(relay.name, relay),
        ionosphere=scenario.ionosphere.peak_density_m3 > 0,
        gravity_error=scenario.gravity.error_factor > 0,
    )
