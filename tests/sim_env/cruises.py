"""Short cruises that the tests share."""

import functools

from sim_env.cruise.settings import Cruise, Errors
from sim_env.cruise.world import build_cruise
from sim_env.scenario.keys import Scenario
from sim_env.world import build_world

HOUR = 3600 * 10**9
# Every error that can be nothing is nothing, and the noises are as small as they may be.
FLAWLESS = {key: field.metadata[0].ge for key, field in Errors.model_fields.items()}


@functools.cache
def approach():
    return build_world(Scenario())


@functools.cache
def cruise(seed=0, hours=4, **changes):
    world, settings = approach(), Cruise(**{"arc_days": 4, "dor_every_days": 1, **changes})
    start, state = world.start_ns, world.vehicle.states([world.start_ns])[0]
    end = start + hours * HOUR
    return build_cruise(settings, seed, state, start, end, world.field, world.surfaces)
