"""The line of sight between the vehicle and an orbiter (sections 2.3.1 and 2.3.2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ground.analysis.studies import dynamics
from sim_env.base.constants import LIGHT_M_S
from sim_env.base.vectors import Array, dot, length
from sim_env.link.light_time import is_occulted
from sim_env.scenario.keys import Link

HZ_PER_M_S = Link().downlink_hz / LIGHT_M_S
_NO_DRAG = np.array(0.0)


@dataclass(frozen=True)
class LineOfSight:
    """`acceleration_m_s2` is eq. 2.7. The range's second derivative adds `centripetal_m_s2`."""

    range_m: Array
    doppler_khz: Array
    acceleration_m_s2: Array
    centripetal_m_s2: Array
    hidden: NDArray[np.bool_]


def los_of(vehicle: Array, orbiter: Array) -> LineOfSight:
    """For states [..., 6] that broadcast. Mars is a bare sphere of the paper's radius."""
    relative = vehicle - orbiter
    range_m, velocity = length(relative[..., :3]), relative[..., 3:]
    along = relative[..., :3] / range_m[..., None]
    rate_m_s = dot(velocity, along)
    accel = dynamics.rates(vehicle, _NO_DRAG) - dynamics.rates(orbiter, _NO_DRAG)
    near_m, far_m = (x[..., :3].reshape(-1, 3) for x in np.broadcast_arrays(vehicle, orbiter))
    return LineOfSight(
        range_m=range_m,
        doppler_khz=-HZ_PER_M_S * rate_m_s / 1000,
        acceleration_m_s2=dot(accel[..., 3:], along),
        centripetal_m_s2=(dot(velocity, velocity) - rate_m_s**2) / range_m,
        hidden=is_occulted(near_m, far_m, dynamics.RADIUS_M).reshape(range_m.shape),
    )


def run_lengths(flags: NDArray[np.bool_]) -> NDArray[np.intp]:
    """How many samples each unbroken run of true flags has."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[1::2] - edges[::2]
