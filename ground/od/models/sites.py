"""Antennas that stand on a planet: stations on Earth and landers on Mars."""

from dataclasses import dataclass

import erfa
import numpy as np

from ground.formats.names import participant_name
from ground.od.models.antennas import DSN_POSITIONS_M
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array, unit

MARS_RADIUS_M = 3_396_000.0
STATION_MASK_DEG = 10.0
COORDINATES = ("x", "y", "z", "spin_radius", "longitude")


@dataclass(frozen=True)
class Station:
    """An antenna at an Earth-fixed position."""

    name: str
    position_m: tuple[float, float, float]
    mask_deg: float = STATION_MASK_DEG

    @property
    def zenith(self) -> Array:
        longitude, latitude, _ = erfa.gc2gd(erfa.WGS84, self.position_m)
        return np.asarray(erfa.s2c(longitude, latitude))


@dataclass(frozen=True)
class Lander:
    """A transponder on Mars, at a planetocentric latitude and an east longitude."""

    name: str
    latitude_deg: float
    longitude_deg: float
    radius_m: float = MARS_RADIUS_M
    mask_deg: float = 0.0

    @property
    def zenith(self) -> Array:
        return np.asarray(erfa.s2c(np.radians(self.longitude_deg), np.radians(self.latitude_deg)))

    @property
    def position_m(self) -> Array:
        return self.radius_m * self.zenith


def dsn_station(name: str | int, mask_deg: float = STATION_MASK_DEG) -> Station:
    """The latest DSN antenna of a number: 14, "DSS14" and "DSS 14" all give "DSS-14"."""
    known = participant_name(str(name))
    if known not in DSN_POSITIONS_M:
        raise InputError(f"unknown station {name!r}; the DSN has {', '.join(DSN_POSITIONS_M)}")
    return Station(known, DSN_POSITIONS_M[known], mask_deg)


def geodetic_station(
    name: str,
    latitude_deg: float,
    longitude_deg: float,
    height_m: float = 0.0,
    mask_deg: float = STATION_MASK_DEG,
) -> Station:
    """A station from its WGS 84 coordinates."""
    angles = np.radians([longitude_deg, latitude_deg])
    x, y, z = erfa.gd2gc(erfa.WGS84, *angles, height_m).tolist()
    return Station(name, (x, y, z), mask_deg)


def coordinate_directions(site: Station | Lander) -> Array:
    """Rows: how the site moves, on its planet's axes, for a metre of each of `COORDINATES`."""
    x, y, _ = site.position_m
    outward = unit(np.array([x, y, 0.0])) if x or y else np.array([1.0, 0.0, 0.0])
    return np.vstack([np.eye(3), outward, [-outward[1], outward[0], 0.0]])
