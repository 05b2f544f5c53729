"""A flight's errors as offsets in the B-plane: along T and R, in metres."""

import numpy as np

from ground.b_plane import b_vector
from ground.harness.results import Prediction, Result
from ground.orbit import Ephemeris, State, carry
from sim_env.errors import InputError
from sim_env.trajectory import Surfaces
from sim_env.vectors import Array

_NUDGES = np.repeat([1.0, 1e-3], 3)  # m and m/s, for finite differences


def between(state: Array, origin: Array, epoch_ns: int) -> Array | None:
    """None unless both states are on hyperbolas."""
    ours, theirs = b_vector(state, epoch_ns), b_vector(origin, epoch_ns)
    return None if ours is None or theirs is None else ours[0] - theirs[0]


def covariance_root_m(prediction: Prediction) -> Array | None:
    """[2, 6]: its product with its own transpose is the covariance of B·T and B·R."""
    state, epoch_ns = prediction.state, prediction.epoch_ns
    changes = [between(state + step, state - step, epoch_ns) for step in np.diag(_NUDGES)]
    if any(change is None for change in changes):
        return None
    return np.asarray(np.array(changes).T / (2 * _NUDGES) @ prediction.covariance_root)


def _true_state(truth: Ephemeris, epoch_ns: int) -> Array | None:
    ends_ns = (min(max(epoch_ns, part.first_ns), part.last_ns) for part in truth.segments)
    near_ns = min(ends_ns, key=lambda end_ns: abs(end_ns - epoch_ns))
    try:
        return carry(State(near_ns, truth.states([near_ns])[0]), epoch_ns, Surfaces()).vector
    except InputError:  # it has reached the ground by then
        return None


def error_m(result: Result, prediction: Prediction) -> Array | None:
    """The prediction less the truth."""
    scene, epoch_ns = result._scene, prediction.epoch_ns
    if not (scene and scene.truth) or prediction.error_m is None:
        return None
    true = _true_state(scene.truth, epoch_ns)
    return None if true is None else between(prediction.state, true, epoch_ns)


def miss_m(result: Result) -> Array | None:
    """The truth less guidance's target."""
    scene = result._scene
    if not (scene and scene.truth and scene.target and result.delivery):
        return None
    true = _true_state(scene.truth, scene.target.epoch_ns)
    return None if true is None else between(true, scene.target.vector, scene.target.epoch_ns)
