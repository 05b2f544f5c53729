"""Propagates a state with the truth's forces; its state transition matrix by finite differences."""

import numpy as np

from ground.formats.states import State
from sim_env.base.vectors import Array
from sim_env.dynamics.gravity import GravityField, built_in_field
from sim_env.dynamics.trajectory import Surfaces, propagate

_PUBLISHED_DEGREE = 4
_DELTAS = np.repeat([1.0, 1e-3], 3)  # finite difference steps, in m and m/s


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
    transition = np.array([end_of(state.vector + step) - end for step in np.diag(_DELTAS)]).T
    transition /= _DELTAS
    return State(epoch_ns, end, transition @ state.covariance @ transition.T, state.line)
