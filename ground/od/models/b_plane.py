"""The B-plane of a state's osculating hyperbola.

S is the incoming asymptote, T is normal to it in Mars's equator, and R is S × T.
"""

import numpy as np

from sim_env.base import frames
from sim_env.base.constants import MARS_GM_M3_S2
from sim_env.base.epochs import to_s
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
