"""The forces that the model leaves out near Mars: the field above degree 4, and drag."""

import numpy as np

from ground.formats.states import State
from ground.od import dsn
from ground.od.fit.problem import CRAFT
from ground.od.models.planets import Epochs
from ground.od.models.sites import MARS_RADIUS_M
from sim_env.base.epochs import NS_PER_S, to_s
from sim_env.base.vectors import Array, length

NEAR_M = 1.5e7  # within this, they show in the Doppler

# The acceleration that is left out, at the surface, and the power of the radius by which it falls.
# Taken over the time r / v, it also exceeds a capsule's drag down to the entry radius.
_UNMODELLED_M_S2, _UNMODELLED_POWER = 3e-4, 7
_STEP_NS = 60 * NS_PER_S


def _path(model: dsn.Model, last_ns: int) -> tuple[Epochs, Array]:
    epochs_ns = np.append(np.arange(model.start_ns, last_ns, _STEP_NS), last_ns)
    return epochs_ns, model.state(CRAFT, epochs_ns)


def near_ns(model: dsn.Model) -> int | None:
    """When the craft first comes within `NEAR_M` in the model's arc, to the minute before."""
    epochs_ns, states = _path(model, model.end_ns)
    near = np.flatnonzero(length(states[:, :3]) < NEAR_M)
    return int(epochs_ns[near[0]]) - _STEP_NS if near.size else None


def lowest_ns(model: dsn.Model, last_ns: int) -> int:
    """When the craft has been nearest to Mars by then."""
    epochs_ns, states = _path(model, last_ns)
    return int(epochs_ns[length(states[:, :3]).argmin()])


def unmodelled(model: dsn.Model, passage_ns: int, epoch_ns: int) -> Array:
    """The covariance that those forces, in one passage by Mars, give the state at an epoch."""
    radius_m, speed_m_s = length(model.state(CRAFT, passage_ns).reshape(2, 3))
    passage_s = radius_m / speed_m_s
    delta_v_m_s = _UNMODELLED_M_S2 * (MARS_RADIUS_M / radius_m) ** _UNMODELLED_POWER * passage_s
    drift_m = delta_v_m_s * (passage_s / 2 + abs(to_s(epoch_ns - passage_ns)))
    return np.diag(np.repeat([drift_m, delta_v_m_s], 3) ** 2)


def state_of(solution: dsn.Solution, epoch_ns: int) -> State:
    """About Mars. The covariance allows for those forces where the craft has been lowest so far."""
    found, model = solution.state(CRAFT, epoch_ns), solution.model
    widening = unmodelled(model, lowest_ns(model, epoch_ns), epoch_ns)
    return State(epoch_ns, found.value, found.covariance + widening)
