"""The states that a flight's errors lie between."""

from dataclasses import dataclass

import numpy as np

from ground.harness.results import Result
from ground.orbit import Ephemeris, State, carry
from sim_env.errors import InputError
from sim_env.trajectory import Surfaces
from sim_env.vectors import Array, axes_about, unit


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
    ends_ns = (min(max(epoch_ns, part.first_ns), part.last_ns) for part in truth.segments)
    near_ns = min(ends_ns, key=lambda end_ns: abs(end_ns - epoch_ns))
    try:
        return carry(State(near_ns, truth.states([near_ns])[0]), epoch_ns, Surfaces()).vector
    except InputError:  # it has reached the ground by then
        return None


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
