"""The B-plane of a state's osculating hyperbola.

S is the incoming asymptote, T is normal to it in Mars's equator, and R is S × T.
"""

import math

import numpy as np

from sim_env.base import frames
from sim_env.base.constants import MARS_GM_M3_S2
from sim_env.base.epochs import format_epoch, to_s
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array, length, unit


def b_vector(state: Array, epoch_ns: int) -> tuple[Array, Array] | None:
    """B·T and B·R in metres, and the rows T, R and S; or None for a bound or radial orbit."""
    position, velocity = state[:3], state[3:]
    momentum = np.cross(position, velocity)
    excess_m2_s2 = velocity @ velocity - 2 * MARS_GM_M3_S2 / length(position)
    if not (excess_m2_s2 > 0 and momentum.any()):
        return None
    excess_m_s = np.sqrt(excess_m2_s2)
    eccentricity = np.cross(velocity, momentum) / MARS_GM_M3_S2 - unit(position)
    s = unit(eccentricity + np.cross(momentum, eccentricity) * excess_m_s / MARS_GM_M3_S2)
    t = unit(np.cross(s, frames.mars_equator(to_s(epoch_ns))[2]))
    axes = np.array([t, np.cross(s, t), s])
    return axes[:2] @ np.cross(s, momentum) / excess_m_s, axes


_STEP = 1e-6  # of the position and the velocity, for central differences


def encounter(state: Array, epoch_ns: int) -> Array:
    """B·T, B·R, the time to periapsis and its radius, of a state's osculating hyperbola."""
    if (found := b_vector(state, epoch_ns)) is None:
        raise InputError(f"the orbit at {format_epoch(epoch_ns)} is no hyperbola about Mars")
    position, velocity = state[:3], state[3:]
    axis_m = 1 / (velocity @ velocity / MARS_GM_M3_S2 - 2 / length(position))
    eccentricity = math.hypot(1, length(found[0]) / axis_m)
    radial = position @ velocity / math.sqrt(MARS_GM_M3_S2 * axis_m)
    flight_s = (math.asinh(radial / eccentricity) - radial) * math.sqrt(axis_m**3 / MARS_GM_M3_S2)
    return np.array([*found[0], flight_s, axis_m * (eccentricity - 1)])


def encounter_partials(state: Array, epoch_ns: int) -> Array:
    """[4, 6]: the Jacobian of `encounter`."""
    steps = np.diag(_STEP * np.repeat(length(state.reshape(2, 3)), 3))
    changes = [encounter(state + n, epoch_ns) - encounter(state - n, epoch_ns) for n in steps]
    return np.asarray(np.transpose(changes) / (2 * steps.diagonal()))
