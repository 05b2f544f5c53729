"""One draw of a cruise: the truth, and what the ground knows before it tracks."""

import dataclasses
import itertools
from dataclasses import dataclass

import numpy as np

from sim_env.base.epochs import DAY_S, to_ns, to_s
from sim_env.base.vectors import Array
from sim_env.cruise.light import Participant
from sim_env.cruise.planets import Planets, planets_over
from sim_env.cruise.settings import Cruise
from sim_env.cruise.stations import SURVEYED_M, Earth, Station, turning_earth
from sim_env.cruise.vehicle import CELL_S, Flight, fly
from sim_env.dynamics.gravity import GravityField
from sim_env.dynamics.trajectory import Surfaces

_LEAD_S = 2 * 3600.0  # flown before the tracking starts, for the longest round trip and count
MAX_DAYS = 64  # in the longest arc
# Each purpose has its own stream, apart from those of the approach. Append only.
_STREAMS = ("mars", "earth", "stations", "media", "pushes", "prior", "biases", "noise", "pressure")
_CRUISE_STREAM = 1000


@dataclass(frozen=True)
class CruiseWorld:
    """Times in seconds count from `anchor_ns`. The prior is about Mars, at `start_ns`."""

    cruise: Cruise
    seed: int
    start_ns: int
    anchor_ns: int
    end_ns: int
    planets: Planets
    flight: Flight
    stations: dict[str, Station]
    prior_state: Array
    prior_covariance: Array

    @property
    def vehicle(self) -> Participant:
        return Participant(lambda t_s: self.planets.mars_m(t_s) + self.flight.position_m(t_s))


def random_stream(seed: int, purpose: str, *parts: int) -> np.random.Generator:
    return np.random.default_rng([seed, _CRUISE_STREAM + _STREAMS.index(purpose), *parts])


def _markov_m_s2(cruise: Cruise, cells: int, rng: np.random.Generator) -> Array:
    """A first-order Gauss-Markov process, which is the same forward and back in time."""
    decay = np.exp(-CELL_S / cruise.acceleration_time_s)
    noise = rng.normal(0, cruise.acceleration_m_s2, (cells, 3))
    noise[1:] *= np.sqrt(1 - decay**2)
    return np.array(list(itertools.accumulate(noise, lambda last, draw: decay * last + draw)))


def _stations(
    cruise: Cruise, seed: int, earth: Earth, planets: Planets, first_s: float
) -> dict[str, Station]:
    places, media = random_stream(seed, "stations"), random_stream(seed, "media")
    day_before_s = first_s - np.arange(0, DAY_S, CELL_S)
    stations = {}
    for name, surveyed_m in SURVEYED_M.items():
        station = Station(earth, surveyed_m + places.normal(0, cruise.station_m, 3))
        lowest = station.elevation_rad(day_before_s, planets.mars_m(day_before_s)).argmin()
        stations[name] = dataclasses.replace(
            station,
            first_day_s=day_before_s[lowest],
            troposphere_m=media.normal(cruise.zenith_delay_m, cruise.troposphere_m, MAX_DAYS),
            ionosphere_m=media.normal(0, cruise.ionosphere_m, MAX_DAYS),
        )
    return stations


def build_cruise(
    cruise: Cruise,
    seed: int,
    state: Array,
    anchor_ns: int,
    end_ns: int,
    field: GravityField,
    surfaces: Surfaces,
) -> CruiseWorld:
    """The cruise that is at `state`, about Mars, at the anchor. `surfaces` are the true ones."""
    span_s = -cruise.arc_days * DAY_S - _LEAD_S, to_s(max(end_ns - anchor_ns, 0))
    start_ns = anchor_ns + to_ns(span_s[0])
    mars_sigmas = np.repeat([cruise.mars_position_m, cruise.mars_velocity_m_s], 3)
    planets = planets_over(anchor_ns, span_s, random_stream(seed, "mars").normal(0, mars_sigmas))
    turns = random_stream(seed, "earth").normal(0, [cruise.pole_rad, cruise.pole_rad, cruise.ut1_s])
    earth = turning_earth(planets.earth_m, anchor_ns, span_s, turns[:2], turns[2])

    def perturbation(times_s: Array, from_mars_m: Array) -> Array:
        unknown_m_s2 = _markov_m_s2(cruise, len(times_s), random_stream(seed, "pushes"))
        return planets.third_body_m_s2(times_s, from_mars_m) + unknown_m_s2

    flight = fly(state, anchor_ns, span_s, field, surfaces, perturbation)
    prior_sigmas = np.repeat([cruise.prior_position_m, cruise.prior_velocity_m_s], 3)
    prior_error = random_stream(seed, "prior").normal(0, prior_sigmas)
    return CruiseWorld(
        cruise=cruise,
        seed=seed,
        start_ns=start_ns,
        anchor_ns=anchor_ns,
        end_ns=end_ns,
        planets=planets,
        flight=flight,
        stations=_stations(cruise, seed, earth, planets, span_s[0]),
        prior_state=flight.states([start_ns])[0] + prior_error,
        prior_covariance=np.diag(prior_sigmas**2),
    )
