"""The three stations of the paper's Table 1."""

import math

import numpy as np

from ground.analysis.studies.differenced_range.closed_form import Baseline, baseline_of
from ground.od.dsn import Station

MASK_DEG = 10.0

Pair = tuple[Station, Station]


def _station(name: str, spin_radius_km: float, height_km: float, longitude_deg: float) -> Station:
    angle, radius_m = math.radians(longitude_deg), 1000 * spin_radius_km
    position_m = radius_m * math.cos(angle), radius_m * math.sin(angle), 1000 * height_km
    return Station(name, position_m, MASK_DEG)


GOLDSTONE = _station("DSS-14", 5203.997, 3677.052, 243.1105)
CANBERRA = _station("DSS-43", 5205.251, -3674.749, 148.9813)
MADRID = _station("DSS-63", 4862.451, 4115.109, 355.7520)
PACIFIC: Pair = CANBERRA, GOLDSTONE
ATLANTIC: Pair = MADRID, GOLDSTONE


def name_of(pair: Pair) -> str:
    """Such as `DSS 43-14`."""
    return f"DSS {'-'.join(station.name.removeprefix('DSS-') for station in pair)}"


def between(pair: Pair) -> Baseline:
    return baseline_of(np.array(pair[0].position_m), np.array(pair[1].position_m))
