"""Sets estimates against a truth that the navigator never saw."""

from dataclasses import dataclass

import numpy as np

from ground.harness.results import Prediction, Result
from ground.harness.telemetry import Estimate
from ground.orbit import Ephemeris, State, carry
from sim_env.epochs import NS_PER_S
from sim_env.errors import InputError
from sim_env.trajectory import Surfaces
from sim_env.vectors import Array, axes_about, unit

# A truth that stops at entry is carried on this far, since the estimated entry may come later.
_TRUTH_REACH_NS = 600 * NS_PER_S


@dataclass(frozen=True)
class Offset:
    """`state` as seen from `origin`, at one epoch."""

    state: Array
    origin: Array
    epoch_ns: int

    def sideways_m(self) -> list[float]:
        """The position's offset as one flying along `origin` sees it: to the right, and up."""
        left, up, _ = axes_about(unit(self.origin[3:]), self.origin[:3])
        return [*map(float, np.array([-left, up]) @ (self.state - self.origin)[:3])]


def _true_state(truth: Ephemeris, epoch_ns: int) -> Array | None:
    ends_ns = [min(max(epoch_ns, s.first_ns), s.last_ns) for s in truth.segments]
    near_ns = min(ends_ns, key=lambda end_ns: abs(end_ns - epoch_ns))
    near = State(near_ns, truth.states([near_ns])[0])
    if abs(near_ns - epoch_ns) > _TRUTH_REACH_NS or np.isnan(near.vector).any():
        return None
    try:
        return carry(near, epoch_ns, Surfaces()).vector
    except InputError:  # it has reached the ground by then
        return None


def score(estimate: Estimate, truth: Ephemeris | None) -> Prediction:
    true = _true_state(truth, estimate.epoch_ns) if truth else None
    if true is None:
        return Prediction(**vars(estimate))
    error_m = estimate.state[:3] - true[:3]
    sigmas = np.linalg.lstsq(estimate.covariance_root[:3, :3], error_m)[0]
    nees = float(sigmas @ sigmas)
    return Prediction(**vars(estimate), error_m=float(np.linalg.norm(error_m)), nees=nees)


def entry_error(result: Result) -> Offset | None:
    """The estimate from the truth."""
    scene, entry = result._scene, result.entry
    if not (scene and scene.truth) or entry.error_m is None:
        return None
    true = _true_state(scene.truth, entry.epoch_ns)
    return None if true is None else Offset(entry.state, true, entry.epoch_ns)


def delivery_miss(result: Result) -> Offset | None:
    """The truth from guidance's target."""
    scene = result._scene
    if not (scene and scene.truth and scene.target and result.delivery):
        return None
    true = _true_state(scene.truth, scene.target.epoch_ns)
    return None if true is None else Offset(true, scene.target.vector, scene.target.epoch_ns)
