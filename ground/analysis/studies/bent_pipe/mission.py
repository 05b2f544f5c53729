"""A mapping orbiter, a lander at 30° N, and the passes in which Earth reaches one by the other."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from ground.od import dsn
from ground.od.models.planets import Epochs
from sim_env.base import frames
from sim_env.base.epochs import DAY_S, NS_PER_S, parse_epoch, to_ns, to_s
from sim_env.base.vectors import Array, length

ORBITER = "orbiter"
LANDER = dsn.Lander("lander", 30.0, 0.0, mask_deg=10.0)
COORDINATES = tuple(f"{LANDER.name}.{axis}" for axis in ("spin_radius", "longitude", "z"))
STATIONS = ("DSS-14", "DSS-43", "DSS-63")
START_NS = parse_epoch("1998-03-15")
DAY_NS = to_ns(DAY_S)
AXIS_M = 3775e3
COUNT_S = 20.0
PASS_AXIS = "Time in the first pass, min"

_SUN_SYNCHRONOUS_DEG = 92.9
# It goes south over the equator at 2 pm, so north at 2 am.
_NODE_FROM_SUN_DEG = 210.0
_SIGMA_M_S = 1e-3 * math.sqrt(60 / COUNT_S)  # 1 mm/s over a minute
_MINUTE_NS = to_ns(60)
_TOLERANCE = 1e-10  # nothing is fitted here, and this moves no figure by 0.02%
_PASS_GAP_NS = 30 * _MINUTE_NS
_SYNODIC_DAYS = 780
_DIRECT_STEP_S = 600.0


@dataclass(frozen=True, eq=False)
class Relay:
    """A model, and all the bent-pipe Doppler that it allows."""

    model: dsn.Model
    tracks: list[dsn.Track]

    @functools.cached_property
    def passes(self) -> list[dsn.Track]:
        """In order of time. A pass that changes station counts as two."""
        found = []
        for track in (each for each in self.tracks if len(each.epochs_ns)):
            gaps = np.flatnonzero(np.diff(track.epochs_ns) > _PASS_GAP_NS)
            found += [
                dsn.Track(track.link, e, _SIGMA_M_S) for e in np.split(track.epochs_ns, gaps + 1)
            ]
        return sorted(found, key=lambda each: each.epochs_ns[0])


def minutes(epochs_ns: Epochs) -> list[float]:
    return [float(each) for each in (epochs_ns - epochs_ns[0]) / _MINUTE_NS]


def _overhead_ns(model: dsn.Model) -> Epochs:
    """The few counts whose signal left Mars with the orbiter above the lander's horizon."""
    tags_ns = np.arange(model.start_ns, model.end_ns + 1, to_ns(COUNT_S))
    light_s = length(model.state(LANDER.name, tags_ns, "EARTH")[:, :3]) / dsn.LIGHT_M_S
    left_ns = tags_ns - (light_s * NS_PER_S).astype(np.int64)
    above = model.elevation_deg(LANDER.name, ORBITER, left_ns.clip(model.start_ns)) > 0
    return tags_ns[above | (left_ns < model.start_ns)]


@functools.cache
def relay(
    days: int, axis_m: float = AXIS_M, inclination_deg: float = _SUN_SYNCHRONOUS_DEG
) -> Relay:
    equator = frames.mars_equator(to_s(START_NS))
    sun_x, sun_y, _ = equator @ frames.sun_position_m(to_s(START_NS))
    node_deg = math.degrees(math.atan2(sun_y, sun_x)) + _NODE_FROM_SUN_DEG
    state = dsn.orbit_state(START_NS, axis_m, 0.0, inclination_deg, node_deg)
    craft = dsn.Spacecraft(ORBITER, START_NS, state, "MARS", tolerance=_TOLERANCE)
    model = dsn.Model(START_NS, START_NS + days * DAY_NS, (craft,), landers=(LANDER,))
    looks_ns, tracks = _overhead_ns(model), []
    for station in STATIONS:
        link = dsn.BentPipeDoppler(station, ORBITER, LANDER.name, COUNT_S)
        tracked = dsn.observe(model, link, looks_ns, with_partials=False).visible
        tracks.append(dsn.Track(link, looks_ns[tracked], _SIGMA_M_S))
    return Relay(model, dsn.in_turn(tracks))


def direct(
    model: dsn.Model, kind: type[dsn.Range | dsn.Doppler], target: str
) -> list[dsn.Computed]:
    """Two-way tracking of the lander or the orbiter, whenever a station has it in view."""
    links = (kind(station, target) for station in STATIONS)
    tracks = (dsn.schedule(model, link, _SIGMA_M_S, _DIRECT_STEP_S) for link in links)
    return [dsn.observe(model, track.link, track.epochs_ns) for track in tracks]


@functools.cache
def seasons() -> tuple[Array, Array]:
    """Each day for a synodic period: a direct range's partial by the lander's z, and its rate."""
    epochs_ns = START_NS + np.arange(_SYNODIC_DAYS) * DAY_NS
    model = dsn.Model(START_NS, int(epochs_ns[-1]), landers=(LANDER,))
    ranged, counted = (
        dsn.observe(model, kind(STATIONS[0], LANDER.name), epochs_ns)
        for kind in (dsn.Range, dsn.Doppler)
    )
    return ranged.partials[f"{LANDER.name}.z"], counted.values
