"""The state at an epoch outside the fit's arc, propagated from the arc's nearer end.

The fit is left as it is. The state transition matrix maps its covariance, with the sensitivities to
solar radiation pressure, manoeuvres and Mars's ephemeris, and process noise adds to that.
"""

from dataclasses import replace

import numpy as np
from scipy.signal import lfilter

from ground.formats.states import ENTRY_RADIUS_M, State
from ground.od import dsn
from ground.od.fit.near_mars import lowest_ns, state_of, unmodelled
from ground.od.fit.problem import CRAFT
from ground.od.fit.settings import Settings
from ground.od.models.forces import MARS_EPHEMERIS
from ground.od.models.model import Partials, add
from ground.od.models.offsets import constants, offsets_at
from sim_env.base.epochs import format_epoch, to_ns, to_s
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array, length

_ACCELERATIONS = tuple(f"{CRAFT}.a{axis}" for axis in "xyz")


def _beyond(arc: dsn.Model, edge_ns: int, epoch_ns: int) -> dsn.Model:
    """The reference trajectory from the arc's edge to the epoch, with no random accelerations."""
    start_ns, end_ns = sorted((edge_ns, epoch_ns))
    model = arc.rebased(CRAFT, edge_ns)
    offsets = {name: value for name, value in model.offsets.items() if name not in _ACCELERATIONS}
    # The error of Mars's ephemeris is stated at a model's end.
    position_m, velocity_m_s = constants(offsets, MARS_EPHEMERIS).reshape(2, 3)
    moved_m = position_m + to_s(end_ns - arc.end_ns) * velocity_m_s
    offsets.update(zip(MARS_EPHEMERIS[:3], moved_m.tolist(), strict=True))
    return replace(model, start_ns=start_ns, end_ns=end_ns, offsets=offsets)


def _by_acceleration(
    beyond: dsn.Model, first_ns: int, epoch_ns: int, settings: Settings
) -> tuple[Array, Array]:
    """The state's partials by the acceleration at the edge, and the process noise's covariance.

    The steps go on from those of the arc, which begin at `first_ns`. A stationary Gauss-Markov
    process is the same in both directions of time.
    """
    craft, step_ns = beyond.craft(CRAFT), to_ns(settings.acceleration_step_s)
    if epoch_ns < first_ns:
        changes_ns = np.arange(first_ns, epoch_ns, -step_ns)
    else:
        changes_ns = np.arange(first_ns, epoch_ns, step_ns)
        changes_ns = changes_ns[changes_ns >= craft.epoch_ns]
    times_s = beyond.planets.seconds(np.r_[craft.epoch_ns, changes_ns, epoch_ns])
    partials = beyond.trajectory(CRAFT).partials(times_s)
    forced = partials[:, :, [craft.parameter_names.index(name) for name in _ACCELERATIONS]]
    by_step = partials[-1, :, :6] @ np.diff(np.linalg.solve(partials[:, :, :6], forced), axis=0)
    process = dsn.Process(settings.acceleration_step_s, settings.acceleration_time_s)
    decay, sigma = process.change(settings.acceleration_m_s2, settings.acceleration_step_s)
    # What enters at one step decays through all those that follow.
    lasting = lfilter([1.0], [1.0, -decay], by_step[::-1], axis=0)[::-1]
    return lasting[0], sigma**2 * np.einsum("kia,kja->ij", lasting[1:], lasting[1:])


def _chained(arc: dsn.Model, beyond: dsn.Model, epoch_ns: int, by_acceleration: Array) -> Partials:
    """The state's partials by the fit's parameters: through the state at the edge, and directly."""
    craft = beyond.craft(CRAFT)
    direct = beyond.state_partials(CRAFT, epoch_ns)
    transition = np.column_stack([direct.pop(name) for name in craft.state_names])
    direct.update(zip(_ACCELERATIONS, by_acceleration.T, strict=True))
    for position, velocity in zip(MARS_EPHEMERIS[:3], MARS_EPHEMERIS[3:], strict=True):
        add(direct, {velocity: direct[position]}, to_s(beyond.end_ns - arc.end_ns))
    at_edge = arc.state_partials(CRAFT, craft.epoch_ns, craft.centre)
    return add(direct, {name: transition @ column for name, column in at_edge.items()})


def _nearest_ns(beyond: dsn.Model) -> int:
    """Of the integrator's steps, the nearest to Mars."""
    steps_ns = [beyond.start_ns + to_ns(each) for each in beyond.trajectory(CRAFT).state.x]
    epochs_ns = np.clip(steps_ns, beyond.start_ns, beyond.end_ns)
    radii_m = length(beyond.state(CRAFT, epochs_ns)[:, :3])
    nearest_ns = int(epochs_ns[radii_m.argmin()])
    if radii_m.min() < ENTRY_RADIUS_M:
        raise InputError(f"the vehicle is in the air at {format_epoch(nearest_ns)}", "--at")
    return nearest_ns


def state_at(solution: dsn.Solution, epoch_ns: int, settings: Settings) -> State:
    """About Mars, inside the arc or outside it."""
    arc = solution.model
    edge_ns = min(max(epoch_ns, arc.start_ns), arc.end_ns)
    if edge_ns == epoch_ns:
        return state_of(solution, epoch_ns)
    beyond = _beyond(arc, edge_ns, epoch_ns)
    passages = (arc, lowest_ns(arc, edge_ns)), (beyond, _nearest_ns(beyond))
    near_mars = np.maximum(*(unmodelled(model, ns, epoch_ns) for model, ns in passages))
    by_acceleration, noise = _by_acceleration(beyond, arc.start_ns, epoch_ns, settings)
    decaying = by_acceleration @ offsets_at(arc.offsets, _ACCELERATIONS, edge_ns)
    partials = _chained(arc, beyond, epoch_ns, by_acceleration)
    found = solution.mapped(edge_ns, beyond.state(CRAFT, epoch_ns) + decaying, partials)
    return State(epoch_ns, found.value, found.covariance + noise + near_mars)
