"""The DSN's solutions for a simulated approach: the prior, and the later one that replaces it.

Both are for the epoch of the start, and hold only DSN data. The later one holds all the data of the
first, so on board it replaces the first and is never combined with it.
"""

from dataclasses import dataclass, replace

import numpy as np

from ground.formats.states import State
from sim_env.base.epochs import to_ns
from sim_env.world import World


@dataclass(frozen=True)
class Update:
    uplink_ns: int
    solution: State


def with_prior(world: World, solution: State) -> World:
    """The same world, whose vehicle starts from this solution."""
    covariance = np.asarray(solution.covariance)
    return replace(world, prior_state=solution.vector, prior_covariance=covariance)


def hand_over(world: World) -> tuple[World, Update | None]:
    dsn = world.scenario.dsn
    if not dsn.enabled:
        return world, None
    from ground.harness.simulation.dsn_solutions import deliver

    later_ns = [world.entry_ns - to_ns(dsn.cut_off_before_entry_s)] if dsn.update else []
    first, *later = deliver(
        world.vehicle.states([world.start_ns])[0],
        world.start_ns,
        world.scenario.vehicle.surfaces.pressure_m2_kg,
        world.scenario.seed,
        [world.start_ns, *later_ns],
        cruise=world.scenario.cruise,
        true_surfaces=world.surfaces,
        field=world.field,
    )
    uplink_ns = world.entry_ns - to_ns(dsn.uplink_before_entry_s)
    return with_prior(world, first), Update(uplink_ns, later[0]) if later else None
