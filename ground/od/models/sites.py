"""Antennas that stand on a planet: stations on Earth and landers on Mars."""

import re
from dataclasses import dataclass

import erfa
import numpy as np

from sim_env.base.errors import InputError
from sim_env.base.vectors import Array, unit

MARS_RADIUS_M = 3_396_000.0
STATION_MASK_DEG = 10.0

# ITRF93 at 2003.0, from the DSN Telecommunications Link Design Handbook (810-005), module 301.
DSN_POSITIONS_M = {
    "DSS-12": (-2350443.812, -4651980.837, 3665630.988),
    "DSS-13": (-2351112.659, -4655530.636, 3660912.728),
    "DSS-14": (-2353621.420, -4641341.472, 3677052.318),
    "DSS-15": (-2353538.958, -4641649.429, 3676669.984),
    "DSS-24": (-2354906.711, -4646840.095, 3669242.325),
    "DSS-25": (-2355022.014, -4646953.204, 3669040.567),
    "DSS-26": (-2354890.797, -4647166.328, 3668871.755),
    "DSS-27": (-2349915.428, -4656756.406, 3660096.469),
    "DSS-34": (-4461147.093, 2682439.239, -3674393.133),
    "DSS-35": (-4461273.090, 2682568.925, -3674152.093),
    "DSS-36": (-4461168.415, 2682814.657, -3674083.901),
    "DSS-43": (-4460894.917, 2682361.507, -3674748.152),
    "DSS-45": (-4460935.578, 2682765.661, -3674380.982),
    "DSS-53": (4849338.209, -360657.812, 4114746.173),
    "DSS-54": (4849434.488, -360723.8999, 4114618.835),
    "DSS-55": (4849525.256, -360606.0932, 4114495.084),
    "DSS-56": (4849421.679, -360549.659, 4114646.987),
    "DSS-63": (4849092.518, -360180.348, 4115109.251),
    "DSS-65": (4849339.634, -360427.6637, 4114750.733),
}
COORDINATES = ("x", "y", "z", "spin_radius", "longitude")

_DSS = re.compile(r"(?:DSS[-_ ]?)?(\d\d)", re.IGNORECASE)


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
    """A DSN antenna by its number: 14, "DSS14" and "DSS 14" all give the station "DSS-14"."""
    match = _DSS.fullmatch(str(name).strip())
    known = f"DSS-{match[1]}" if match else ""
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
