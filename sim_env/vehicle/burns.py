"""Manoeuvre execution errors: a commanded Δv, as the thrusters deliver it."""

import dataclasses

import numpy as np

from sim_env.base.vectors import Array, length, unit
from sim_env.dynamics.impulses import delta_vs
from sim_env.dynamics.piecewise import propagate_through
from sim_env.scenario.keys import VEHICLE
from sim_env.world import World


def executed(world: World, commanded_m_s: Array, index: int) -> Array:
    """Gates's model: errors along and across it in proportion to its size, and a fixed one."""
    errors = world.scenario.guidance
    proportional, fixed = world.random("burns").spawn(index + 1)[index].normal(size=(2, 3))
    if not commanded_m_s.any():
        return commanded_m_s
    along = unit(commanded_m_s) * (unit(commanded_m_s) @ proportional)
    scaled = errors.size_error * along + errors.direction_error_rad * (proportional - along)
    return np.asarray(
        commanded_m_s + length(commanded_m_s) * scaled + errors.fixed_error_m_s * fixed
    )


def after_burn(world: World, time_ns: int, change_m_s: Array) -> World:
    """The same world, whose vehicle is only good from this time on. Its clock times the burn."""
    epoch_ns = world.clock.true_ns(time_ns)
    state = world.vehicle.states([epoch_ns])[0] + np.r_[np.zeros(3), change_m_s]
    forces = world.field, world.surfaces, delta_vs(world.impulses, VEHICLE)
    vehicle = propagate_through(state, epoch_ns, world.entry_ns, *forces)
    return dataclasses.replace(world, vehicle=vehicle)
