"""Where a flight ends in the B-plane, and how well the navigator knows it."""

from dataclasses import dataclass

import numpy as np

from ground.harness.results import DECISION_BEFORE_ENTRY_NS, Flight, Prediction, Scene
from ground.harness.scoring import Offset, delivery_miss, entry_error
from ground.od.models.b_plane import b_vector, encounter_partials
from sim_env.base.vectors import Array

_OUTLINE_POINTS = 121


@dataclass(frozen=True)
class Ellipse:
    """At 3σ. The columns of `axes_m` are its semi-axes, the longer first."""

    name: str
    centre_m: Array
    axes_m: Array

    def outline_m(self) -> Array:
        angles = np.linspace(0, 2 * np.pi, _OUTLINE_POINTS)
        return np.asarray(self.centre_m + np.c_[np.cos(angles), np.sin(angles)] @ self.axes_m.T)


@dataclass(frozen=True)
class Aim:
    """The origin is guidance's target; without one, the truth; without that, the estimate."""

    ellipses: list[Ellipse]
    truth_m: Array | None
    about_target: bool


def _in_b_plane_m(offset: Offset | None) -> Array | None:
    if offset is None:
        return None
    ours, theirs = (b_vector(state, offset.epoch_ns) for state in (offset.state, offset.origin))
    return None if ours is None or theirs is None else ours[0] - theirs[0]


def _cholesky_factor_m(prediction: Prediction) -> Array:
    """[2, 6]: its product with its own transpose is the covariance of B·T and B·R."""
    jacobian = encounter_partials(prediction.state, prediction.epoch_ns)[:2]
    return np.asarray(jacobian @ prediction.covariance_root)


def _burnt_since_decision(scene: Scene) -> bool:
    if not scene.target:
        return False
    return any(scene.target.epoch_ns - ns <= DECISION_BEFORE_ENTRY_NS for ns, _ in scene.burns)


def aim_of(flight: Flight) -> Aim | None:
    """None if the estimate is on no hyperbola."""
    entry, decision = flight.result.entry, flight.result.decision
    error_m, miss_m = _in_b_plane_m(entry_error(flight)), _in_b_plane_m(delivery_miss(flight))
    truth_m = miss_m if miss_m is not None or error_m is None else np.zeros(2)
    centre_m = np.zeros(2) if truth_m is None or error_m is None else truth_m + error_m
    predictions = {"all data": entry}
    if decision and not np.array_equal(decision.state, entry.state):
        predictions["pre-burn" if _burnt_since_decision(flight.scene) else "at E-1 h"] = decision
    ellipses = []
    for name, prediction in predictions.items():
        shift_m = _in_b_plane_m(Offset(prediction.state, entry.state, entry.epoch_ns))
        if shift_m is None:
            break
        directions, sigmas_m, _ = np.linalg.svd(_cholesky_factor_m(prediction))
        ellipses.append(Ellipse(name, centre_m + shift_m, 3 * directions * sigmas_m))
    return Aim(ellipses, truth_m, miss_m is not None) if ellipses else None
