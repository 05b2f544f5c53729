"""A project's a priori knowledge of a flight's errors. No random draw enters it."""

from dataclasses import dataclass

import numpy as np

from sim_env.base.epochs import to_ns
from sim_env.base.vectors import Array
from sim_env.link.budget import boresight_cn0_dbhz
from sim_env.scenario.keys import VEHICLE, Orbiter, Scenario, Spacecraft

REFERENCE_RANGE_M = 1e7  # at which a link's strength is stated


@dataclass(frozen=True)
class AnnouncedEvent:
    """The true impulse is the mean `delta_v_m_s`, on ICRF axes, and `sigma_m_s` on each axis."""

    epoch_ns: int
    body: str  # "vehicle", or a relay's name
    sigma_m_s: float
    delta_v_m_s: Array


@dataclass(frozen=True)
class RelayAPriori:
    """Each value is off from the truth by a draw of its sigma."""

    name: str
    antenna_m: Array  # from its centre of mass: radial, along, across
    antenna_sigma_m: float
    transponder_delay_s: float
    transponder_delay_sigma_s: float
    drag_m2_kg: float  # Cd A / m, as flown in the predicted ephemeris
    drag_sigma: float  # of ln(true / predicted): the part that is constant
    drag_orbit_sigma: float  # and the part that is new on each orbit
    impulses: bool  # whether it has any that come unannounced
    cn0_dbhz: float  # of the weaker leg at REFERENCE_RANGE_M, on a patch's axis, under a cold sky


@dataclass(frozen=True)
class APriori:
    clock_offset_sigma_s: float  # at the prior's epoch
    clock_rate_sigma: float
    relays: tuple[RelayAPriori, ...]  # those that are flown
    events: tuple[AnnouncedEvent, ...]  # in order of time
    antenna_place_sigma_m: float  # the vehicle's, for each patch and axis
    spin_bias_sigma_rad: float
    spin_noise_sigma_rad: float  # in each attitude solution
    # Whether the flight has each kind of error that comes unannounced.
    vehicle_impulses: bool
    ionosphere: bool
    gravity_error: bool

    @property
    def relay_impulses(self) -> bool:
        return any(relay.impulses for relay in self.relays)


def _has_impulses(scenario: Scenario, body: str, craft: Spacecraft) -> bool:
    listed = any(event.body == body and not event.announced for event in scenario.events)
    return listed or craft.impulses * craft.impulse_m_s > 0


def _of_relay(scenario: Scenario, relay: Orbiter) -> RelayAPriori:
    return RelayAPriori(
        name=relay.name,
        antenna_m=np.array(relay.antenna_m),
        antenna_sigma_m=relay.antenna_sigma_m,
        transponder_delay_s=relay.transponder_delay_s,
        transponder_delay_sigma_s=relay.transponder_delay_sigma_s,
        drag_m2_kg=relay.surfaces.drag_m2_kg,
        drag_sigma=relay.drag_error,
        drag_orbit_sigma=relay.drag_orbit_error,
        impulses=_has_impulses(scenario, relay.name, relay),
        cn0_dbhz=boresight_cn0_dbhz(scenario.link, scenario.antennas.gain_dbic, REFERENCE_RANGE_M),
    )


def a_priori_of(scenario: Scenario) -> APriori:
    attitude, entry_ns = scenario.attitude, scenario.approach.entry_ns
    events = [
        AnnouncedEvent(
            entry_ns - to_ns(e.before_entry_s), e.body, e.sigma_m_s, np.array(e.delta_v_m_s)
        )
        for e in scenario.flown_events
        if e.announced
    ]
    return APriori(
        clock_offset_sigma_s=scenario.clock.offset_sigma_s,
        clock_rate_sigma=scenario.clock.rate_sigma,
        relays=tuple(_of_relay(scenario, relay) for relay in scenario.flown.values()),
        events=tuple(sorted(events, key=lambda event: event.epoch_ns)),
        antenna_place_sigma_m=scenario.antennas.place_sigma_m,
        spin_bias_sigma_rad=float(np.radians(attitude.spin_bias_sigma_deg)),
        spin_noise_sigma_rad=float(np.radians(attitude.spin_noise_sigma_deg)),
        vehicle_impulses=_has_impulses(scenario, VEHICLE, scenario.vehicle),
        ionosphere=scenario.ionosphere.peak_density_m3 > 0,
        gravity_error=scenario.gravity.error_factor > 0,
    )
