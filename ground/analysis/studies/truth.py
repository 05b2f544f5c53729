"""The simulated world's paths, on the axes that Mogensen (2007) uses."""

import numpy as np

from sim_env.base import frames, orbits
from sim_env.base.epochs import to_ns, to_s
from sim_env.base.vectors import Array
from sim_env.world import World

HOUR_S = 3600.0
TIME_AXIS = "Time from entry, h"


def to_equator(world: World) -> Array:
    """[6, 6], which turns a state from ICRF axes to the Mars equator frame."""
    return orbits.for_states(frames.mars_equator(to_s(world.entry_ns)))


def true_states(world: World, time_s: Array) -> Array:
    """[n, 2, 6]: the vehicle and the orbiter, at seconds since the start."""
    epochs_ns = [world.start_ns + to_ns(each) for each in time_s.tolist()]
    both = np.stack([world.vehicle.states(epochs_ns), world.orbiter.states(epochs_ns)], axis=1)
    return both @ to_equator(world).T


def ballistics(world: World) -> Array:
    """The nominal β of the vehicle and the orbiter, which are those of Table 5.1."""
    crafts = world.scenario.vehicle, world.relays[0].settings
    return np.array([craft.surfaces.drag_m2_kg / 2 for craft in crafts])


def hours_from_entry(time_s: Array) -> list[float]:
    """For times that end at entry."""
    return [float(each) for each in (time_s - time_s[-1]) / HOUR_S]
