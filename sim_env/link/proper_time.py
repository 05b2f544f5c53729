"""Relativistic time dilation: dτ/dt = 1 - (GM/r + v²/2) / c², with r and v from Mars's centre.

Both craft fall freely about the Sun together with Mars, so its part is the same for both.
"""

import math

import numpy as np

from sim_env.base.constants import LIGHT_M_S
from sim_env.base.epochs import to_s
from sim_env.base.vectors import Array, dot, length
from sim_env.dynamics.piecewise import PiecewiseTrajectory
from sim_env.dynamics.trajectory import STEP_S


def lag_s(body: PiecewiseTrajectory, gm_m3_s2: float, start_ns: int, time_s: Array) -> Array:
    """t - τ of a clock that was right where its path begins, at `time_s` after `start_ns`."""
    from scipy.interpolate import CubicSpline  # imported late: few worlds need it

    first_s, last_s = (to_s(body.edges_ns[k] - body.epoch_ns) for k in (0, -1))
    since_s = np.linspace(first_s, last_s, math.ceil((last_s - first_s) / STEP_S) + 1)
    velocity_m_s = body.velocity(since_s)
    energy_m2_s2 = gm_m3_s2 / length(body.position(since_s)) + dot(velocity_m_s, velocity_m_s) / 2
    integral = CubicSpline(since_s, energy_m2_s2 / LIGHT_M_S**2).antiderivative()
    return np.asarray(integral(time_s + to_s(start_ns - body.epoch_ns)))
