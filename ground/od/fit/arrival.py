"""When a trajectory arrives at Mars: at the entry radius or, if it passes above, at periapsis."""

import dataclasses

import numpy as np

from ground.formats.states import ENTRY_RADIUS_M
from ground.od import dsn
from ground.od.estimation.solution import nearest_epoch_ns
from ground.od.fit.problem import CRAFT
from sim_env.base.epochs import DAY_S, NS_PER_S, to_ns
from sim_env.base.vectors import length

_INFLUENCE_M = 5.8e8  # Mars's sphere; beyond it an osculating hyperbola says little
_WINDOW_S = 3600  # longer than any step of the integrator that is near a periapsis
_LONGEST_S = 365.0 * DAY_S
_SLACK = 1.5  # on the time to go along a straight line


def arrival_ns(model: dsn.Model) -> int | None:
    """To the second, if it lies in the model's arc."""
    nearest_s = nearest_epoch_ns(model, CRAFT) // NS_PER_S
    epochs_ns = np.arange(nearest_s - _WINDOW_S, nearest_s + _WINDOW_S) * NS_PER_S
    epochs_ns = epochs_ns[(model.start_ns <= epochs_ns) & (epochs_ns <= model.end_ns)]
    radii_m = length(model.state(CRAFT, epochs_ns)[:, :3])
    inside = np.flatnonzero(radii_m <= ENTRY_RADIUS_M)
    if inside.size and (first := inside[0]):
        higher = radii_m[first - 1] + radii_m[first] < 2 * ENTRY_RADIUS_M
        return int(epochs_ns[first - higher])
    lowest = int(radii_m.argmin())
    passes = 0 < lowest < len(radii_m) - 1 and radii_m[lowest] < _INFLUENCE_M
    return int(epochs_ns[lowest]) if passes and not inside.size else None


def coming_arrival_ns(model: dsn.Model) -> int | None:
    """The same, but it may lie up to a year beyond the arc."""
    position_m, velocity_m_s = model.state(CRAFT, model.end_ns).reshape(2, 3)
    to_go_s = -float(position_m @ velocity_m_s) / float(velocity_m_s @ velocity_m_s)
    more_s = min(_SLACK * max(to_go_s, 0.0) + _WINDOW_S, _LONGEST_S)
    return arrival_ns(dataclasses.replace(model, end_ns=model.end_ns + to_ns(more_s)))
