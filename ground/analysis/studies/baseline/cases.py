"""MER-B's approach, the paper's tracking schedule, and its filter's a priori sigmas."""

import dataclasses
import functools
import math
from dataclasses import dataclass
from typing import Literal

import erfa
import numpy as np

from ground.od import dsn
from sim_env.base.epochs import DAY_S, parse_epoch, to_ns
from sim_env.base.vectors import length

CRAFT = "mer-b"
LAUNCH_NS, ARRIVAL_NS = parse_epoch("2003-07-08T03:18:00Z"), parse_epoch("2004-01-25T05:00:00Z")
FIRST_DAY, LAST_DAY = 90, 30
START_NS, CUTOFF_NS = (ARRIVAL_NS - to_ns(days * DAY_S) for days in (FIRST_DAY, LAST_DAY))
GOLDSTONE, CANBERRA = dsn.dsn_station(14), dsn.dsn_station(43)
AZIMUTHS_DEG = {"north": 0.0, "north-east": 45.0, "east": 90.0}
TWICE_A_WEEK, DAILY, TWICE_A_DAY = "twice a week", "daily", "twice a day"

POSITION_M, STATION_M, RANGE_BIAS_M = 1e4, 0.01, 100.0
# The paper's (3e-9)² has no unit. Its tool works in kilometres and seconds.
ACCELERATION_M2_S3 = (3e-9 * 1000) ** 2
STEP_S = 3600.0  # of the process noise; ten minutes would add 3% to the smallest σ

_PERIAPSIS_M, _AIM_DEG = 3.4e6, 0.0  # grazing, and eastward by the equator
_PASS_S = 4 * 3600.0
_RANGE_M, _RANGE_EVERY_S = 1.0, 1800.0
_DOPPLER_M_S, _DOPPLER_EVERY_S = 7.5e-5, 600.0
# Each station moves 1 mm at each of the paper's updates, of which a day has about 48.
_STATION_WALK_M = 1e-3 * math.sqrt(2 * _PASS_S / _DOPPLER_EVERY_S / DAY_S)
# How many points a view gives, a pass's length apart, and the days from one such view to the next.
_CADENCES = {TWICE_A_WEEK: (1, 3.5), DAILY: (1, None), TWICE_A_DAY: (2, None)}


@dataclass(frozen=True)
class Case:
    """The baseline runs from Goldstone to `station`. With no `dor_ns` there is no DOR.

    The paper does not say whose the range bias is, and gives no prior for velocity.
    """

    station: dsn.Station
    dor_ns: float | None = 5.0
    cadence: str = DAILY
    bias: Literal["station", "shared", "pass"] = "station"
    velocity_m_s: float = 1.0
    stations_walk: bool = True

    @property
    def names(self) -> tuple[str, str]:
        return GOLDSTONE.name, self.station.name


STANDARD = Case(CANBERRA, cadence=TWICE_A_WEEK)


def neighbour(length_km: float, direction: str) -> dsn.Station:
    """A station this far from Goldstone, on the great circle that sets out in this direction."""
    longitude, latitude, height_m = erfa.gc2gd(erfa.WGS84, GOLDSTONE.position_m)
    north, east = erfa.s2c([longitude, longitude + math.pi / 2], [latitude + math.pi / 2, 0.0])
    azimuth = math.radians(AZIMUTHS_DEG[direction])
    arc = 1000 * length_km / length(np.array(GOLDSTONE.position_m))
    heading = math.cos(azimuth) * north + math.sin(azimuth) * east
    angles_deg = np.degrees(erfa.c2s(math.cos(arc) * GOLDSTONE.zenith + math.sin(arc) * heading))
    return dsn.geodetic_station("array", angles_deg[1], angles_deg[0], height_m)


@functools.cache
def _approach() -> dsn.Model:
    excess_m_s = dsn.transfer(LAUNCH_NS, ARRIVAL_NS)[1]
    state = dsn.periapsis_state(excess_m_s, _PERIAPSIS_M, _AIM_DEG, ARRIVAL_NS)
    craft = dsn.Spacecraft(CRAFT, ARRIVAL_NS, state, origin="MARS")
    return dsn.Model(START_NS, ARRIVAL_NS, (craft,)).rebased(CRAFT, START_NS)


def model_of(station: dsn.Station, end_ns: int = CUTOFF_NS) -> dsn.Model:
    return dataclasses.replace(_approach(), end_ns=end_ns, stations=(station,))


@functools.cache
def _two_way(station: dsn.Station) -> tuple[dsn.Track, dsn.Track]:
    model, doppler = model_of(station), dsn.Doppler(station.name, CRAFT, count_s=_DOPPLER_EVERY_S)
    return (
        dsn.schedule(
            model, dsn.Range(station.name, CRAFT), _RANGE_M, _RANGE_EVERY_S, pass_s=_PASS_S
        ),
        dsn.schedule(model, doppler, _DOPPLER_M_S, _DOPPLER_EVERY_S, pass_s=_PASS_S),
    )


@functools.cache
def dor_track(station: dsn.Station, cadence: str) -> dsn.Track:
    """At 1 ns, about the middle of the two stations' common view."""
    points, days = _CADENCES[cadence]
    link, every_s = dsn.Dor(GOLDSTONE.name, station.name, CRAFT), days and days * DAY_S
    sigma_m, pass_s = 1e-9 * dsn.LIGHT_M_S, points * _PASS_S
    return dsn.schedule(model_of(station), link, sigma_m, _PASS_S, pass_s=pass_s, every_s=every_s)


def tracks_of(case: Case) -> list[dsn.Track]:
    tracks = [*_two_way(GOLDSTONE), *_two_way(case.station)]
    if case.dor_ns is not None:
        dor = dor_track(case.station, case.cadence)
        tracks.append(dataclasses.replace(dor, sigma=case.dor_ns * dor.sigma))
    return tracks


def steady_parameters(case: Case) -> list[dsn.Parameter]:
    """The state, the stations and the range biases, as if no force were unknown."""
    owners = [""] if case.bias == "shared" else [f".{name}" for name in case.names]
    renewed = dsn.Process() if case.bias == "pass" else None
    walk = dsn.Process(DAY_S, walk_per_root_s=_STATION_WALK_M) if case.stations_walk else None
    return [
        *dsn.state_parameters(CRAFT, POSITION_M, case.velocity_m_s),
        *(
            p
            for name in case.names
            for p in dsn.vector_parameters(f"{name}.", STATION_M, process=walk)
        ),
        *(dsn.Parameter(f"bias.range{owner}", RANGE_BIAS_M, process=renewed) for owner in owners),
    ]


def parameters_of(case: Case) -> list[dsn.Parameter]:
    return [*steady_parameters(case), *dsn.white_acceleration(CRAFT, ACCELERATION_M2_S3, STEP_S)]
