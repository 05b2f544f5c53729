"""The forces of Mogensen (2007), section 5.3, and their partials, for many bodies at once.

States are [..., 6] in the Mars equator frame. `ballistic` is β of eq. C.6 in m²/kg, and
broadcasts against [...].
"""

from collections.abc import Callable

import numpy as np

from sim_env.base.vectors import Array, length
from sim_env.dynamics.trajectory import DENSITY_KG_M3, DENSITY_RADIUS_M, SCALE_HEIGHT_M

GM_M3_S2, RADIUS_M, J2 = 4.283e13, 3_402_500.0, 0.00196045
SPIN_RAD_S = 7.0882e-5
# The air's velocity is this matrix times the position (eq. 5.31).
_WIND = SPIN_RAD_S * np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 0]])
# Eqs. 5.27 to 5.29 differ only in this constant.
_ZONAL = np.array([1.0, 1, 3])
_EYE = np.eye(3)


def _drag_per_m(radius_m: Array, ballistic: Array) -> Array:
    """βρ. It stops growing 93 km below entry, so that a lost estimate can still be integrated."""
    heights = (radius_m - DENSITY_RADIUS_M).clip(0) / SCALE_HEIGHT_M
    return np.asarray(ballistic[..., None] * DENSITY_KG_M3 * np.exp(-heights))


def rates(state: Array, ballistic: Array) -> Array:
    """Eq. 5.24."""
    position, velocity = state[..., :3], state[..., 3:]
    radius = length(position)[..., None]
    oblate, sine = 1.5 * J2 * (RADIUS_M / radius) ** 2, position[..., 2:] / radius
    gravity = -GM_M3_S2 / radius**3 * position * (1 - oblate * (5 * sine**2 - _ZONAL))
    airspeed = velocity - position @ _WIND.T
    drag = -_drag_per_m(radius, ballistic) * length(airspeed)[..., None] * airspeed
    return np.concatenate([velocity, gravity + drag], axis=-1)


def jacobian(state: Array, ballistic: Array) -> Array:
    """The Jacobian [..., 6, 6], eq. C.10. A43 and A53 are printed with 7z²/r² - 1 for - 3."""
    position, velocity = state[..., :3], state[..., 3:]
    radius = length(position)[..., None]
    up = position / radius
    oblate, sine = 1.5 * J2 * (RADIUS_M / radius) ** 2, up[..., 2:]
    scale = GM_M3_S2 / radius**3
    airspeed = velocity - position @ _WIND.T
    speed, drag = length(airspeed)[..., None], _drag_per_m(radius, ballistic)

    by_velocity = _EYE * (-drag * speed)[..., None]
    by_velocity -= np.einsum("...i,...j->...ij", drag / speed * airspeed, airspeed)
    by_radius = scale * up * (3 - 5 * oblate * (7 * sine**2 - _ZONAL))
    by_radius += drag * speed * airspeed / SCALE_HEIGHT_M
    by_position = np.einsum("...i,...j->...ij", by_radius, up) - by_velocity @ _WIND
    by_position -= _EYE * (scale * (1 - oblate * (5 * sine**2 - _ZONAL)))[..., None]
    by_position[..., 2] += 10 * scale * oblate * sine * up

    result = np.zeros((*state.shape, 6))
    result[..., :3, 3:], result[..., 3:, :3], result[..., 3:, 3:] = _EYE, by_position, by_velocity
    return result


def _runge_kutta(slope: Callable[[Array], Array], value: Array, step_s: float) -> Array:
    first = slope(value)
    second = slope(value + step_s / 2 * first)
    third = slope(value + step_s / 2 * second)
    fourth = slope(value + step_s * third)
    return value + step_s / 6 * (first + 2 * (second + third) + fourth)


def fly(state: Array, ballistic: Array, step_s: float, steps: int) -> Array:
    """[steps + 1, ..., 6], from `state` on. A negative step goes back in time."""
    path = np.empty((steps + 1, *state.shape))
    path[0] = state
    for k in range(steps):
        path[k + 1] = _runge_kutta(lambda now: rates(now, ballistic), path[k], step_s)
    return path


def transition(state: Array, ballistic: Array, step_s: float) -> tuple[Array, Array]:
    """The next state and the state transition matrix Φ [..., 6, 6] (eqs. 5.20 and 5.22)."""

    def slope(both: Array) -> Array:
        now = both[..., 0].copy()
        result = jacobian(now, ballistic) @ both
        result[..., 0] = rates(now, ballistic)
        return result

    identity = np.broadcast_to(np.eye(6), (*state.shape, 6))
    both = _runge_kutta(slope, np.concatenate([state[..., None], identity], axis=-1), step_s)
    return both[..., 0], both[..., 1:]
