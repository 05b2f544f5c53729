"""A trajectory that starts afresh at each impulse and each change of drag.

No step of the integrator or of the interpolation then spans a discontinuity.
"""

import functools
import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from sim_env.base.epochs import to_s
from sim_env.base.vectors import Array
from sim_env.dynamics.gravity import GravityField
from sim_env.dynamics.trajectory import STEP_S, Surfaces, Trajectory, propagate


@dataclass(frozen=True)
class PiecewiseTrajectory:
    """Segment k lasts from `edges_ns[k]` to `edges_ns[k + 1]`, which rise.

    `epoch_ns` is the end that it was flown from. The state at an impulse is the one after it.
    """

    epoch_ns: int
    edges_ns: tuple[int, ...]
    segments: tuple[Trajectory, ...]

    @functools.cached_property
    def _pieces(self) -> tuple[tuple[int, ...], tuple[Trajectory, ...]]:
        """The epochs at which one piece gives way to the next, and the pieces.

        Light time reaches a little beyond the ends. A segment there may be too short to
        extrapolate, so the Taylor series of the end's node does that.
        """
        if len(self.segments) == 1:
            return (), self.segments
        first, last = self.segments[0], self.segments[-1]
        forward = self.epoch_ns == self.edges_ns[0]
        before = Trajectory(self.edges_ns[0], STEP_S, first.nodes[[0 if forward else -1]])
        after = Trajectory(self.edges_ns[-1], STEP_S, last.nodes[[-1 if forward else 0]])
        return self.edges_ns, (before, *self.segments, after)

    def _evaluate(self, of: Callable[[Trajectory, Array], Array], since_s: Array) -> Array:
        edges_ns, pieces = self._pieces
        edges_s = [to_s(edge_ns - self.epoch_ns) for edge_ns in edges_ns]
        index = np.searchsorted(edges_s, since_s, side="right")
        vectors = np.empty((len(since_s), 3))
        for k, piece in enumerate(pieces):
            if len(chosen := np.flatnonzero(index == k)):
                vectors[chosen] = of(piece, since_s[chosen] + to_s(self.epoch_ns - piece.epoch_ns))
        return vectors

    def position(self, since_s: Array) -> Array:
        """[n, 3] at seconds since `epoch_ns`."""
        return self._evaluate(Trajectory.position, since_s)

    def velocity(self, since_s: Array) -> Array:
        return self._evaluate(Trajectory.velocity, since_s)

    def states(self, epochs_ns: list[int]) -> Array:
        """[n, 6] of position and velocity."""
        since_s = np.array([to_s(epoch - self.epoch_ns) for epoch in epochs_ns])
        return np.hstack([self.position(since_s), self.velocity(since_s)])

    @property
    def last_state(self) -> Array:
        """At the end that it was flown to."""
        return self.segments[-1 if self.epoch_ns == self.edges_ns[0] else 0].last_state


def propagate_through(
    state: Array,
    epoch_ns: int,
    end_ns: int,
    field: GravityField,
    surfaces: Surfaces,
    delta_vs_m_s: Mapping[int, Array],
    drag_factors: Mapping[int, float] | None = None,
) -> PiecewiseTrajectory:
    """Integrate forward or back through the impulses that lie strictly between the two epochs.

    Both mappings are by epoch. A drag factor holds from its epoch until the next one's.
    """
    factors, forward = drag_factors or {}, epoch_ns <= end_ns
    first_ns, last_ns = sorted((epoch_ns, end_ns))
    breaks_ns = sorted(t for t in {*delta_vs_m_s, *factors} if first_ns < t < last_ns)
    edges_ns, order = (first_ns, *breaks_ns, last_ns), 1 if forward else -1
    segments = []
    for from_ns, to_ns in itertools.pairwise(edges_ns[::order]):
        begun_ns = [t for t in factors if t <= min(from_ns, to_ns)]
        drag_m2_kg = surfaces.drag_m2_kg * (factors[max(begun_ns)] if begun_ns else 1.0)
        segment = propagate(state, from_ns, to_ns, field, replace(surfaces, drag_m2_kg=drag_m2_kg))
        segments.append(segment)
        state = segment.last_state + order * np.r_[0, 0, 0, delta_vs_m_s.get(to_ns, np.zeros(3))]
    return PiecewiseTrajectory(epoch_ns, edges_ns, tuple(segments[::order]))
