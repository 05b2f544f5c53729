"""The flyby that Galileo was to make in June 1984, and the lander beneath it."""

import functools
import math

from ground.od import dsn
from ground.od.models.b_plane import b_vector
from ground.od.models.planets import Epochs
from ground.od.models.sites import MARS_RADIUS_M
from sim_env.base.epochs import DAY_S, parse_epoch, to_ns
from sim_env.base.frames import MARS_SPIN_RAD_S
from sim_env.base.vectors import Array

GALILEO = "Galileo"
# From the lander's first radio tracking: Science 193, 803 (1976).
VIKING = dsn.Lander("Viking", 22.27, -48.00, 3_389_500.0)
STATIONS = GOLDSTONE, CANBERRA, MADRID = "DSS-14", "DSS-43", "DSS-63"
CRUISE_DAYS = 93
ALTITUDE_M = 200e3
DAY_NS = to_ns(DAY_S)
# Figure 2 dates the encounter, and starts 80 days before it.
ENCOUNTER_NS = parse_epoch("1984-06-02T12:00:00")
START_NS = ENCOUNTER_NS - 80 * DAY_NS
DAYS_AXIS = "Time from encounter, days"
MASK_DEG = 6.0
MARS_DAY_S = math.tau / MARS_SPIN_RAD_S


def days_from_encounter(epochs_ns: Epochs) -> Array:
    return (epochs_ns - ENCOUNTER_NS) / DAY_NS


def b_plane_axes(state: Array) -> Array:
    """Rows T and R."""
    found = b_vector(state, ENCOUNTER_NS)
    assert found is not None
    return found[1][:2]


@functools.cache
def periapsis() -> Array:
    """Passing behind Mars bends the path toward Mars's own velocity, which gains most energy."""
    _, excess_m_s = dsn.transfer(ENCOUNTER_NS - CRUISE_DAYS * DAY_NS, ENCOUNTER_NS)
    aimed = functools.partial(dsn.periapsis_state, excess_m_s, MARS_RADIUS_M + ALTITUDE_M)
    behind = -dsn.planet_state("MARS", ENCOUNTER_NS)[3:]
    along_t, along_r = b_plane_axes(aimed(0.0, ENCOUNTER_NS)) @ behind
    return aimed(math.degrees(math.atan2(along_r, along_t)), ENCOUNTER_NS)


@functools.cache
def model() -> dsn.Model:
    craft = dsn.Spacecraft(GALILEO, ENCOUNTER_NS, periapsis(), origin="MARS")
    stations = tuple(dsn.dsn_station(name, MASK_DEG) for name in STATIONS)
    arc = dsn.Model(START_NS, ENCOUNTER_NS, (craft,), stations, (VIKING,))
    return arc.rebased(GALILEO, START_NS)
