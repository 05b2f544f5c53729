"""The vehicle's true path about Mars, weeks back from its anchor and hours on.

From the anchor on, it is a scenario's own trajectory. Before it, the
planets' gravity and small unmodelled accelerations move it off that path by some kilometres.
So small a deviation follows the linearised motion, as in Encke's method.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PPoly

from sim_env.base import frames
from sim_env.base.constants import SUN_GM_M3_S2
from sim_env.base.epochs import to_ns, to_s
from sim_env.base.vectors import Array, dot, length
from sim_env.dynamics.gravity import GravityField
from sim_env.dynamics.trajectory import Surfaces, Trajectory, propagate

_NEAR_S = 6 * 3600.0  # by then the vehicle is far enough from Mars for the long step
_FAR_STEP_S = 300.0
CELL_S = 600.0  # the deviation's acceleration is constant over so long
_ITERATIONS = 8  # each shrinks the deviation's error at least tenfold, on the longest arc

Perturbation = Callable[[Array, Array], Array]  # times [n] and positions [n, 3], to m/s² [n, 3]


@dataclass(frozen=True)
class Flight:
    """Times are seconds since the anchor. `legs` are the far past, the near past and the future."""

    anchor_ns: int
    legs: tuple[Trajectory, Trajectory, Trajectory]
    deviation_m: PPoly  # by seconds before the anchor

    def position_m(self, times_s: Array) -> Array:
        positions_m = np.asarray(self.deviation_m(np.maximum(-times_s, 0)))
        for leg, chosen in self._split(times_s):
            positions_m[chosen] += leg.position(
                times_s[chosen] - to_s(leg.epoch_ns - self.anchor_ns)
            )
        return positions_m

    def states(self, epochs_ns: list[int]) -> Array:
        """[n, 6] of position and velocity."""
        times_s = np.array([to_s(epoch_ns - self.anchor_ns) for epoch_ns in epochs_ns])
        before_s = np.maximum(-times_s, 0)
        states = np.hstack([self.deviation_m(before_s), -self.deviation_m(before_s, 1)])
        for leg, chosen in self._split(times_s):
            states[chosen] += leg.states(np.array(epochs_ns)[chosen].tolist())
        return states

    def _split(self, times_s: Array) -> list[tuple[Trajectory, NDArray[np.bool_]]]:
        index = np.digitize(times_s, [-_NEAR_S, 0.0])
        return [(self.legs[k], index == k) for k in np.unique(index)]


def _gravity_gradient_m_s2(gm_m3_s2: float, from_body_m: Array, deviation_m: Array) -> Array:
    """The change in a point mass's acceleration over a small deviation."""
    radius_m = length(from_body_m)[:, None]
    along = dot(from_body_m, deviation_m)[:, None] / radius_m**2
    return gm_m3_s2 / radius_m**3 * (3 * along * from_body_m - deviation_m)


def fly(
    state: Array,
    anchor_ns: int,
    span_s: tuple[float, float],
    field: GravityField,
    surfaces: Surfaces,
    perturbation: Perturbation,
) -> Flight:
    """Through `state` at the anchor. `perturbation` acts before then, besides Mars and the Sun."""
    near_ns = anchor_ns - to_ns(_NEAR_S)
    near = propagate(state, anchor_ns, near_ns, field, surfaces)
    first_ns = anchor_ns + to_ns(span_s[0])
    far = propagate(near.last_state, near_ns, first_ns, field, surfaces, _FAR_STEP_S)
    legs = far, near, propagate(state, anchor_ns, anchor_ns + to_ns(span_s[1]), field, surfaces)

    edges_s = np.arange(0, CELL_S - span_s[0], CELL_S)
    middles_s = edges_s[:-1] + CELL_S / 2
    deviation_m = PPoly(np.zeros((1, len(middles_s), 3)), edges_s)
    from_mars_m = Flight(anchor_ns, legs, deviation_m).position_m(-middles_s)
    from_sun_m = from_mars_m - frames.sun_position_m(to_s(anchor_ns) - middles_s)
    perturbing_m_s2 = perturbation(-middles_s, from_mars_m)
    for _ in range(_ITERATIONS):
        off_m = deviation_m(middles_s)
        total_m_s2 = (
            perturbing_m_s2
            + _gravity_gradient_m_s2(field.gm_m3_s2, from_mars_m, off_m)
            + _gravity_gradient_m_s2(SUN_GM_M3_S2, from_sun_m, off_m)
        )
        deviation_m = PPoly(total_m_s2[None], edges_s).antiderivative(2)
    return Flight(anchor_ns, legs, deviation_m)
