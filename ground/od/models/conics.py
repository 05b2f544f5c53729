"""Conics to and at Mars: Lambert's problem, the arrival hyperbola and its B-plane."""

import math

import erfa
import numpy as np
from scipy.optimize import brentq

from ground.od.models.b_plane import b_vector
from ground.od.models.planets import planet_state
from sim_env.base import frames
from sim_env.base.constants import MARS_GM_M3_S2, SUN_GM_M3_S2
from sim_env.base.epochs import format_epoch, to_s
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array, length, unit

_ECLIPTIC_POLE = np.array([0.0, -0.397_777, 0.917_482])
_NUDGE = 1e-6  # of the position and the velocity, for central differences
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

    The arc joins the planets' centres, so fly that state only with Earth's pull left out.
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
    node, tilt, periapsis, anomaly = np.radians(
        [node_deg, inclination_deg, periapsis_deg, true_anomaly_deg]
    )
    equator = frames.mars_equator(to_s(epoch_ns))
    out, ahead, _ = erfa.rz(periapsis + anomaly, erfa.rx(tilt, erfa.rz(node, equator)))
    latus_m, nearness = (
        semi_major_axis_m * (1 - eccentricity**2),
        1 + eccentricity * np.cos(anomaly),
    )
    velocity = eccentricity * np.sin(anomaly) * out + nearness * ahead
    return np.concatenate([latus_m / nearness * out, np.sqrt(MARS_GM_M3_S2 / latus_m) * velocity])


def encounter(state: Array, epoch_ns: int) -> Array:
    """B·T, B·R, the time to periapsis and its radius, of a state's osculating hyperbola."""
    if (found := b_vector(state, epoch_ns)) is None:
        raise InputError(f"the orbit at {format_epoch(epoch_ns)} is no hyperbola about Mars")
    position, velocity = state[:3], state[3:]
    axis_m = 1 / (velocity @ velocity / MARS_GM_M3_S2 - 2 / length(position))
    eccentricity = math.hypot(1, length(found[0]) / axis_m)
    rising = position @ velocity / math.sqrt(MARS_GM_M3_S2 * axis_m)
    flight_s = (math.asinh(rising / eccentricity) - rising) * math.sqrt(axis_m**3 / MARS_GM_M3_S2)
    return np.array([*found[0], flight_s, axis_m * (eccentricity - 1)])


def encounter_partials(state: Array, epoch_ns: int) -> Array:
    nudges = np.diag(_NUDGE * np.repeat(length(state.reshape(2, 3)), 3))
    changes = [encounter(state + n, epoch_ns) - encounter(state - n, epoch_ns) for n in nudges]
    return np.asarray(np.transpose(changes) / (2 * nudges.diagonal()))
