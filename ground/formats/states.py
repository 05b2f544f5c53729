"""States and ephemerides, in SI units about Mars's centre on ICRF axes."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sim_env.base.epochs import NS_PER_S, to_s
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array, length

ENTRY_RADIUS_M = 3_522_200.0
GOAL_M = 300.0  # how well the position there is to be known, at 3σ

SMOOTH_M = 0.005  # a jump in an ephemeris that the noise of UHF counts hides

_HERMITE_POINTS = 4  # with their velocities, a polynomial of degree 7
_POLAR_RADIUS_M = 3_376_200.0


@dataclass(frozen=True)
class State:
    """`line` is where its file, if any, gives the epoch."""

    epoch_ns: int
    vector: Array
    covariance: Array | None = None
    line: int | None = None


@dataclass(frozen=True)
class Segment:
    """States [n, 6] at rising epochs, to be used only from `first_ns` to `last_ns`."""

    epochs_ns: Sequence[int]
    states: Array
    first_ns: int
    last_ns: int
    lines: Sequence[int] = ()

    def line_at(self, epoch_ns: int) -> int | None:
        """Where its file, if any, gives the first state from this epoch on, or else the last."""
        index = min(bisect.bisect_left(self.epochs_ns, epoch_ns), len(self.epochs_ns) - 1)
        return self.lines[index] if self.lines else None

    def interpolation_errors_m(self, epochs_ns: Sequence[int]) -> Array:
        """Estimated as the change that two more states would make."""
        change = self.interpolate(epochs_ns, _HERMITE_POINTS + 2) - self.interpolate(epochs_ns)
        return length(change[:, :3])

    def interpolate(self, epochs_ns: Sequence[int], points: int = _HERMITE_POINTS) -> Array:
        """Hermite's polynomial through the nearest states, in Newton's form."""
        nodes_ns, wanted_ns = np.array(self.epochs_ns), np.array(epochs_ns, dtype=np.int64)
        size = min(points, len(nodes_ns))
        first = (np.searchsorted(nodes_ns, wanted_ns) - size // 2).clip(0, len(nodes_ns) - size)
        window = first[:, None] + np.arange(size).repeat(2)
        nodes_s = ((nodes_ns[window] - wanted_ns[:, None]) / NS_PER_S)[..., None]
        table = self.states[window, :3]
        for order in range(1, 2 * size):
            spans_s = nodes_s[:, order:] - nodes_s[:, :-order]
            slopes = np.diff(table[:, order - 1 :], axis=1) / np.where(spans_s, spans_s, 1)
            table[:, order:] = np.where(spans_s, slopes, self.states[window[:, order:], 3:])
        position, velocity = table[:, -1], np.zeros_like(table[:, -1])
        for k in range(2 * size - 2, -1, -1):
            velocity = position - nodes_s[:, k] * velocity
            position = table[:, k] - nodes_s[:, k] * position
        return np.hstack([position, velocity])


@dataclass(frozen=True)
class Jump:
    """Where one segment takes over from another: the later's state less the earlier's."""

    epoch_ns: int
    change: Array


@dataclass(frozen=True)
class Ephemeris:
    """Segments by start. `covariances` are states at the epochs for which one is given."""

    segments: Sequence[Segment]
    covariances: Sequence[State] = ()
    name: str = "UNKNOWN"
    source: str | Path | None = None
    centre: str = "MARS"
    warnings: Sequence[str] = ()
    time_systems: Sequence[str] = ()  # in which its file gives it

    def reach(self, epoch_ns: int) -> Segment | None:
        """The last of the segments that run on from this epoch without a gap, if one holds it."""
        last, end_ns = None, epoch_ns
        for segment in self.segments:
            if segment.first_ns <= end_ns <= segment.last_ns:
                last, end_ns = segment, segment.last_ns
        return last

    def jumps(self) -> list[Jump]:
        """At each end of a segment that another touches or overlaps."""
        edges_ns = np.unique([ns for s in self.segments for ns in (s.first_ns, s.last_ns)])
        before, after = (self.states((edges_ns + side).tolist()) for side in (-1, 1))
        changes = after - before
        changes[:, :3] -= before[:, 3:] * to_s(2)
        pairs = zip(edges_ns.tolist(), changes, strict=True)
        return [Jump(*pair) for pair in pairs if np.isfinite(pair[1]).all()]

    def states(self, epochs_ns: Sequence[int]) -> Array:
        """[n, 6], each from one segment alone, and NaN where there is none."""
        wanted_ns = np.array(epochs_ns, dtype=np.int64)
        states = np.full((len(wanted_ns), 6), np.nan)
        for segment in self.segments:
            inside = (segment.first_ns <= wanted_ns) & (wanted_ns <= segment.last_ns)
            states[inside] = segment.interpolate(wanted_ns[inside].tolist())
        return states


def tabulated(
    name: str, epochs_ns: Sequence[int], states: Array, covariances: Sequence[State] = ()
) -> Ephemeris:
    return Ephemeris([Segment(epochs_ns, states, epochs_ns[0], epochs_ns[-1])], covariances, name)


def refuse_inside_mars(state: State) -> None:
    radius_m = float(length(state.vector[:3]))
    if radius_m < _POLAR_RADIUS_M:
        raise InputError(f"the position is inside Mars, {radius_m / 1000:.6g} km from its centre")


def covariance_root(covariance: Array) -> Array | None:
    """The lower-triangular root, or None if the matrix is not positive definite."""
    try:
        return np.linalg.cholesky(covariance).astype(float)
    except np.linalg.LinAlgError:
        return None
