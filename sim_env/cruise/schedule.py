"""Which station tracks the vehicle, and when.

The station that sees it highest has the uplink and the downlink. After each hand-over, what the
last station sent still arrives for a round trip, and that gives three-way data.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sim_env.base.constants import LIGHT_M_S
from sim_env.base.epochs import DAY_S, to_s
from sim_env.base.vectors import Array, length
from sim_env.cruise.world import CruiseWorld

_BASELINES = (("DSS-14", "DSS-43"), ("DSS-63", "DSS-14"))  # north-south, and east-west
_DOR_STEP_S = 600.0
_DOR_POINTS = 3


@dataclass(frozen=True)
class Slot:
    """One pass of one link. For DOR, the stations are the two that listen."""

    sender: str
    receiver: str
    times_s: Array


def _elevations_deg(world: CruiseWorld, times_s: Array) -> Array:
    """[stations, n]. Light time is left out, which turns the vehicle by under 0.01°."""
    target_m = world.vehicle.position_m(times_s)
    return np.degrees([each.elevation_rad(times_s, target_m) for each in world.stations.values()])


def _grid_s(world: CruiseWorld, step_s: float, width_s: float = 0.0) -> Array:
    """Middles of spans `width_s` long, which end on multiples of the step from the anchor."""
    first = np.ceil((width_s - world.cruise.arc_days * DAY_S) / step_s)
    last = np.floor(to_s(world.end_ns - world.anchor_ns) / step_s)
    return np.asarray(np.arange(first, last + 1) * step_s - width_s / 2)


def _on_duty(world: CruiseWorld, times_s: Array, width_s: float) -> NDArray[np.int64]:
    """The index of the station that works throughout each span, or -1 for none."""
    cruise, stations = world.cruise, list(world.stations.values())
    edges_deg = np.array([_elevations_deg(world, times_s + k * width_s) for k in (-0.5, 0.5)])
    highest = edges_deg.sum(axis=0).argmax(axis=0)
    each = highest, np.arange(len(times_s))
    # Early on, each day's pass falls to the next complex.
    its_day = np.array([station.day(times_s) for station in stations])[each] % len(stations)
    booked = (its_day == highest) | (times_s >= -cruise.continuous_days * DAY_S)
    return np.where(booked & (edges_deg.min(axis=0)[each] >= cruise.mask_deg), highest, -1)


def coherent_slots(world: CruiseWorld, step_s: float, count_s: float = 0.0) -> Iterator[Slot]:
    times_s, names = _grid_s(world, step_s, count_s), list(world.stations)
    away_m = length(world.vehicle.position_m(times_s) - world.planets.earth_m(times_s))
    senders = _on_duty(world, times_s - 2 * away_m / LIGHT_M_S, count_s)
    receivers = _on_duty(world, times_s, count_s)
    changes = np.flatnonzero((np.diff(senders) != 0) | (np.diff(receivers) != 0)) + 1
    for run in np.split(np.arange(len(times_s)), changes):
        if run.size and min(senders[run[0]], receivers[run[0]]) >= 0:
            yield Slot(names[senders[run[0]]], names[receivers[run[0]]], times_s[run])


def dor_slots(world: CruiseWorld) -> Iterator[Slot]:
    """Each session lies in the middle of a view that two complexes share."""
    if not (every := world.cruise.dor_every_days):
        return
    times_s = _grid_s(world, _DOR_STEP_S)
    in_view = _elevations_deg(world, times_s) >= world.cruise.mask_deg
    sees = dict(zip(world.stations, in_view, strict=True))
    for session, days_back in enumerate(range(0, int(world.cruise.arc_days), every)):
        first, second = _BASELINES[session % len(_BASELINES)]
        # By the first station's sidereal days, which split no view. The last may be unfinished.
        turns = world.stations[first].day(np.append(times_s, 0.0))
        view_s = times_s[sees[first] & sees[second] & (turns[:-1] == turns[-1] - 1 - days_back)]
        if view_s.size:
            spare = max(len(view_s) - _DOR_POINTS, 0) // 2
            yield Slot(first, second, view_s[spare:][:_DOR_POINTS])
