"""The round trip's light path, and its occultation by Mars."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from sim_env.base.constants import LIGHT_M_S
from sim_env.base.epochs import to_s
from sim_env.base.vectors import Array, dot, length, unit
from sim_env.dynamics.piecewise import PiecewiseTrajectory
from sim_env.dynamics.trajectory import Trajectory

# Each iteration gains a factor v/c, under 3e-5, so four reach the precision of a double.
_LIGHT_TIME_ITERATIONS = 4

Body = Trajectory | PiecewiseTrajectory


@dataclass(frozen=True)
class Transponder:
    """The orbiter's. Its antenna is given from the centre of mass: radial, along, across."""

    antenna_m: Array
    delay_s: float


@dataclass(frozen=True)
class LightPath:
    """Each round trip between the vehicle's centre of mass and the orbiter's antenna.

    Times are true, and positions [n, 3]. The far end retransmits one delay after it receives.
    `up_m` is the leg to that end, and `down_m` the leg back.
    """

    sent_s: Array
    turned_s: Array
    received_s: Array
    sent_m: Array
    heard_m: Array
    turned_m: Array
    received_m: Array

    @property
    def up_m(self) -> Array:
        return length(self.heard_m - self.sent_m)

    @property
    def down_m(self) -> Array:
        return length(self.turned_m - self.received_m)


def _place_m(body: Body, start_ns: int, time_s: Array) -> Array:
    return body.position(time_s + to_s(start_ns - body.epoch_ns))


def _lever_arm_m(
    orbiter: Body, antenna_m: Array, start_ns: int, time_s: Array, position_m: Array
) -> Array:
    velocity_m_s = orbiter.velocity(time_s + to_s(start_ns - orbiter.epoch_ns))
    radial, across = unit(position_m), unit(np.cross(position_m, velocity_m_s))
    return np.asarray(antenna_m @ np.stack([radial, np.cross(across, radial), across], axis=1))


def _source(
    place_m: Callable[[Array], Array], arrival_s: Array, arrival_m: Array
) -> tuple[Array, Array]:
    """When and where a signal left, to arrive then and there."""
    when_s, where_m = arrival_s, place_m(arrival_s)
    for _ in range(_LIGHT_TIME_ITERATIONS - 1):
        when_s = arrival_s - length(where_m - arrival_m) / LIGHT_M_S
        where_m = place_m(when_s)
    return when_s, where_m


def light_path(
    vehicle: Body,
    orbiter: Body,
    start_ns: int,
    time_s: Array,
    transponder: Transponder | None = None,
) -> LightPath:
    """Trace back the signals that return to the vehicle `time_s` after `start_ns`."""
    vehicle_m, orbiter_m = (partial(_place_m, body, start_ns) for body in (vehicle, orbiter))
    received_m = vehicle_m(time_s)
    turned_s, turned_m = _source(orbiter_m, time_s, received_m)
    heard_s, heard_m = turned_s, turned_m
    if transponder and (transponder.delay_s or transponder.antenna_m.any()):
        # Light crosses a 2 m arm in 7 ns. The orbiter's 0.02 mm in that time is left out.
        arm_m = _lever_arm_m(orbiter, transponder.antenna_m, start_ns, turned_s, turned_m)
        heard_s = turned_s - transponder.delay_s
        heard_m, turned_m = orbiter_m(heard_s) + arm_m, turned_m + arm_m
    sent_s, sent_m = _source(vehicle_m, heard_s, heard_m)
    return LightPath(sent_s, turned_s, time_s, sent_m, heard_m, turned_m, received_m)


def proximity_light_path(
    vehicle: Body, orbiter: Body, start_ns: int, time_s: Array, transponder: Transponder
) -> LightPath:
    """The same for signals that the orbiter sent and gets back. The delay is then the vehicle's."""
    vehicle_m = partial(_place_m, vehicle, start_ns)

    def antenna_m(when_s: Array) -> Array:
        centre_m = _place_m(orbiter, start_ns, when_s)
        return centre_m + _lever_arm_m(orbiter, transponder.antenna_m, start_ns, when_s, centre_m)

    received_m = antenna_m(time_s)
    turned_s, turned_m = _source(vehicle_m, time_s, received_m)
    heard_s = turned_s - transponder.delay_s
    heard_m = vehicle_m(heard_s)
    sent_s, sent_m = _source(antenna_m, heard_s, heard_m)
    return LightPath(sent_s, turned_s, time_s, sent_m, heard_m, turned_m, received_m)


def is_occulted(a_m: Array, b_m: Array, radius_m: float) -> NDArray[np.bool_]:
    """Whether the segment from a to b passes within `radius_m` of Mars's centre."""
    chord = b_m - a_m
    nearest = (-dot(a_m, chord) / dot(chord, chord)).clip(0, 1)
    return np.asarray(length(a_m + nearest[:, None] * chord) < radius_m)
