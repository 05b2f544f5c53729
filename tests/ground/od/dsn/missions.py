"""Small missions that the tests share."""

import functools

from ground.od import dsn
from sim_env.base.epochs import DAY_S, NS_PER_S, parse_epoch

HOUR = 3600 * NS_PER_S
DAY = DAY_S * NS_PER_S
ARRIVAL = parse_epoch("2004-01-25T05:00")


@functools.cache
def probe(**changes):
    excess = dsn.transfer(parse_epoch("2003-07-08"), ARRIVAL)[1]
    state = dsn.periapsis_state(excess, 4e6, 30.0, ARRIVAL)
    return dsn.Spacecraft("sc", ARRIVAL, state, origin="MARS", area_to_mass_m2_kg=0.02, **changes)


@functools.cache
def cruise(days=6):
    """The last days before periapsis, with the state at their start."""
    start = ARRIVAL - days * DAY
    return dsn.Model(start, ARRIVAL, (probe(),)).rebased("sc", start)
