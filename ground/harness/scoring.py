"""Sets estimates against a truth that the navigator never saw."""

from dataclasses import dataclass

import numpy as np

from ground.formats.states import Ephemeris, State
from ground.harness.propagation import propagated
from ground.harness.results import Flight, Prediction
from ground.harness.telemetry import Estimate
from sim_env.base.epochs import NS_PER_S
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array, axes_about, unit
from sim_env.dynamics.trajectory import Surfaces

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
        return propagated(near, epoch_ns, Surfaces()).vector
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


def entry_error(flight: Flight) -> Offset | None:
    """The estimate from the truth."""
    scene, entry = flight.scene, flight.result.entry
    if not scene.truth or entry.error_m is None:
        return None
    true = _true_state(scene.truth, entry.epoch_ns)
    return None if true is None else Offset(entry.state, true, entry.epoch_ns)


def delivery_miss(flight: Flight) -> Offset | None:
    """The truth from guidance's target."""
    scene = flight.scene
    if not (scene.truth and scene.target and flight.result.delivery):
        return None
    true = _true_state(scene.truth, scene.target.epoch_ns)
    return None if true is None else Offset(true, scene.target.vector, scene.target.epoch_ns)
