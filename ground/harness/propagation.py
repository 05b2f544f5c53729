"""Propagates a file's state with the truth's forces, where the ground must bridge a gap."""

import numpy as np

from ground.formats.states import State
from sim_env.base.vectors import Array
from sim_env.dynamics.gravity import GravityField, built_in_field
from sim_env.dynamics.trajectory import Surfaces, propagate

_PUBLISHED_DEGREE = 4
_NUDGES = np.repeat([1.0, 1e-3], 3)  # m and m/s, for finite differences


def propagated(
    state: State, epoch_ns: int, surfaces: Surfaces, field: GravityField | None = None
) -> State:
    """The state and any covariance at another epoch, by default in the published 4×4 field."""
    if epoch_ns == state.epoch_ns:
        return state
    gravity = field or built_in_field().truncated(_PUBLISHED_DEGREE)

    def end_of(vector: Array) -> Array:
        return propagate(vector, state.epoch_ns, epoch_ns, gravity, surfaces).last_state

    end = end_of(state.vector)
    if state.covariance is None:
        return State(epoch_ns, end, None, state.line)
    transition = np.array([end_of(state.vector + step) - end for step in np.diag(_NUDGES)]).T
    transition /= _NUDGES
    return State(epoch_ns, end, transition @ state.covariance @ transition.T, state.line)
