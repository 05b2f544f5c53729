"""Landers and orbiters of Mars, as ends or turning points of a light path."""

import erfa
import numpy as np

from sim_env.base import frames
from sim_env.base.epochs import to_s
from sim_env.base.vectors import Array
from sim_env.cruise.light import Participant, Place
from sim_env.dynamics.trajectory import Trajectory


def lander(
    mars_m: Place, anchor_ns: int, latitude_deg: float, longitude_deg: float, radius_m: float
) -> Participant:
    """At an areocentric latitude and an east longitude, turning with Mars."""
    latitude, longitude = np.radians([latitude_deg, longitude_deg])
    anchor_s = to_s(anchor_ns)

    def position_m(times_s: Array) -> Array:
        angles = longitude + frames.mars_meridian_rad(anchor_s) + frames.MARS_SPIN_RAD_S * times_s
        on_equator_m = radius_m * erfa.s2c(angles, latitude)
        axes = frames.mars_equator(anchor_s + times_s)
        return np.asarray(mars_m(times_s) + np.einsum("ni,nij->nj", on_equator_m, axes))

    return Participant(position_m)


def orbiter(mars_m: Place, anchor_ns: int, path: Trajectory) -> Participant:
    start_s = to_s(path.epoch_ns - anchor_ns)
    return Participant(lambda times_s: mars_m(times_s) + path.position(times_s - start_s))
