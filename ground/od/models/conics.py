"""Conics to and at Mars: Lambert's problem, the arrival hyperbola and orbits from elements."""

import math

import numpy as np
from scipy.optimize import brentq

from ground.od.models.planets import planet_state
from sim_env.base import frames
from sim_env.base.constants import MARS_GM_M3_S2, SUN_GM_M3_S2
from sim_env.base.epochs import to_s
from sim_env.base.errors import InputError
from sim_env.base.orbits import for_states, state_from_elements
from sim_env.base.vectors import Array, length, unit

_ECLIPTIC_POLE = np.array([0.0, -0.397_777, 0.917_482])
_SERIES_TERMS = 30
_FASTEST = -100.0  # the universal variable of a hyperbola far beyond any rocket


def _stumpff(z: float) -> tuple[float, float]:
    c, s = (
        math.fsum((-z) ** k / math.factorial(2 * k + first) for k in range(_SERIES_TERMS))
        for first in (2, 3)
    )
    return c, s


def lambert(
    from_m: Array,
    to_m: Array,
    flight_s: float,
    gm_m3_s2: float = SUN_GM_M3_S2,
    pole: Array = _ECLIPTIC_POLE,
) -> tuple[Array, Array]:
    """The velocities at both ends of the arc that goes under once round `pole`, anticlockwise."""
    r1, r2, normal = float(length(from_m)), float(length(to_m)), np.cross(from_m, to_m)
    if not (flight_s > 0 and normal.any()):
        raise InputError("a transfer needs a positive flight time, and ends that span a plane")
    chord = math.copysign(math.sqrt(r1 * r2 + from_m @ to_m), normal @ pole)

    def reach(z: float) -> float:
        c, s = _stumpff(z)
        return max(r1 + r2 + chord * (z * s - 1) / math.sqrt(c), 0.0)

    def late_s(z: float) -> float:
        (c, s), y = _stumpff(z), reach(z)
        return (math.sqrt(y / c) ** 3 * s + chord * math.sqrt(y)) / math.sqrt(gm_m3_s2) - flight_s

    slowest = (2 * math.pi) ** 2 * 0.999
    if not late_s(_FASTEST) < 0 < late_s(slowest):
        raise InputError(f"no transfer of under one revolution takes {flight_s:g} s")
    y = reach(brentq(late_s, _FASTEST, slowest, xtol=1e-14))
    g = chord * math.sqrt(y / gm_m3_s2)
    return (to_m - (1 - y / r1) * from_m) / g, ((1 - y / r2) * to_m - from_m) / g


def transfer(launch_ns: int, arrival_ns: int) -> tuple[Array, Array]:
    """The Lambert arc from Earth to Mars: its heliocentric state at launch, and v∞ at Mars.

    The arc joins the planets' centres, so fly that state only with Earth's gravity left out.
    """
    earth, mars = planet_state("EARTH", launch_ns), planet_state("MARS", arrival_ns)
    leaving, arriving = lambert(earth[:3], mars[:3], to_s(arrival_ns - launch_ns))
    return np.concatenate([earth[:3], leaving]), arriving - mars[3:]


def periapsis_state(excess_m_s: Array, radius_m: float, angle_deg: float, epoch_ns: int) -> Array:
    """About Mars, on the hyperbola of this incoming v∞ whose B is `angle_deg` from T toward R."""
    s, angle = unit(excess_m_s), math.radians(angle_deg)
    t = unit(np.cross(s, frames.mars_equator(to_s(epoch_ns))[2]))
    b = math.cos(angle) * t + math.sin(angle) * np.cross(s, t)
    square = excess_m_s @ excess_m_s
    cosine = 1 / (1 + radius_m * square / MARS_GM_M3_S2)
    sine, speed_m_s = math.sqrt(1 - cosine**2), math.sqrt(square + 2 * MARS_GM_M3_S2 / radius_m)
    return np.concatenate([radius_m * (cosine * s + sine * b), speed_m_s * (sine * s - cosine * b)])


def orbit_state(
    epoch_ns: int,
    semi_major_axis_m: float,
    eccentricity: float,
    inclination_deg: float,
    node_deg: float = 0.0,
    periapsis_deg: float = 0.0,
    true_anomaly_deg: float = 0.0,
) -> Array:
    """About Mars, from elements on its equator with the IAU node."""
    angles_deg = inclination_deg, node_deg, periapsis_deg, true_anomaly_deg
    state = state_from_elements(MARS_GM_M3_S2, semi_major_axis_m, eccentricity, angles_deg)
    return np.asarray(for_states(frames.mars_equator(to_s(epoch_ns)).T) @ state)
