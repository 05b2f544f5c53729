"""The `listen` commands of a simulated flight, from what the ground knows before it."""

import functools

import numpy as np

from ground.harness.initial_upload import STRONGEST_CN0_DBHZ
from ground.harness.session import Outlook
from sim_env.dynamics.gravity import built_in_field
from sim_env.dynamics.trajectory import Surfaces, Trajectory, propagate
from sim_env.link.light_time import is_occulted
from sim_env.scenario.keys import Scenario
from sim_env.scenario.orders import Order, listening_orders
from sim_env.world import World

_PUBLISHED_DEGREE = 4
# A link's strength is told for a patch's axis, and most of the sky has less gain.
_OFF_AXIS_DB = 3.0


def orders_of(world: World) -> list[Order]:
    """Fixed turns foresee occultations from the first ephemerides and the path that is aimed at."""

    @functools.cache
    def aimed() -> Trajectory:
        field = built_in_field(0).truncated(_PUBLISHED_DEGREE)
        return propagate(world.target, world.entry_ns, world.start_ns, field, Surfaces())

    def in_view(relay: int, time_ns: int) -> bool:
        paths = aimed(), world.relays[relay].predicted.path
        vehicle_m, relay_m = (path.states([time_ns])[:, :3] for path in paths)
        return not is_occulted(vehicle_m, relay_m, world.scenario.link.occulting_radius_m)[0]

    return listening_orders(world.scenario, in_view)


def outlook_of(scenario: Scenario, choosing: bool) -> Outlook:
    """An order of the ground's needs no foresight, but must still tell silence from weakness."""
    network, least_dbhz = scenario.network, scenario.receiver.acquire_dbhz + _OFF_AXIS_DB
    return Outlook(
        span_s=network.look_ahead_s if choosing else 0.0,
        hail_s=network.hail_s,
        entry_radius_m=float(np.linalg.norm(scenario.approach.position_m)),
        least_cn0_dbhz=float(np.clip(least_dbhz, Outlook.least_cn0_dbhz, STRONGEST_CN0_DBHZ)),
    )
