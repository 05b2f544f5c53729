"""The round trip's light path, and its occultation by Mars."""

from dataclasses import dataclass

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
    """Each round trip from the vehicle's centre of mass to the orbiter's antenna and back.

    Times are true, and positions [n, 3]. The orbiter retransmits one delay after it receives.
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


def _lever_arm_m(antenna_m: Array, position_m: Array, velocity_m_s: Array) -> Array:
    radial, across = unit(position_m), unit(np.cross(position_m, velocity_m_s))
    return np.asarray(antenna_m @ np.stack([radial, np.cross(across, radial), across], axis=1))


def light_path(
    vehicle: Body,
    orbiter: Body,
    start_ns: int,
    time_s: Array,
    transponder: Transponder | None = None,
) -> LightPath:
    """Trace back the signals that arrive `time_s` after `start_ns`."""

    def place(body: Body, when_s: Array) -> Array:
        return body.position(when_s + to_s(start_ns - body.epoch_ns))

    def source(body: Body, arrival_s: Array, arrival_m: Array) -> tuple[Array, Array]:
        when_s, where_m = arrival_s, place(body, arrival_s)
        for _ in range(_LIGHT_TIME_ITERATIONS - 1):
            when_s = arrival_s - length(where_m - arrival_m) / LIGHT_M_S
            where_m = place(body, when_s)
        return when_s, where_m

    received_m = place(vehicle, time_s)
    turned_s, turned_m = source(orbiter, time_s, received_m)
    heard_s, heard_m = turned_s, turned_m
    if transponder and (transponder.delay_s or transponder.antenna_m.any()):
        # Light crosses a 2 m arm in 7 ns. The orbiter's 0.02 mm in that time is left out.
        velocity_m_s = orbiter.velocity(turned_s + to_s(start_ns - orbiter.epoch_ns))
        arm_m = _lever_arm_m(transponder.antenna_m, turned_m, velocity_m_s)
        heard_s = turned_s - transponder.delay_s
        heard_m, turned_m = place(orbiter, heard_s) + arm_m, turned_m + arm_m
    sent_s, sent_m = source(vehicle, heard_s, heard_m)
    return LightPath(sent_s, turned_s, time_s, sent_m, heard_m, turned_m, received_m)


def is_occulted(a_m: Array, b_m: Array, radius_m: float) -> NDArray[np.bool_]:
    """Whether the segment from a to b passes within `radius_m` of Mars's centre."""
    chord = b_m - a_m
    nearest = (-dot(a_m, chord) / dot(chord, chord)).clip(0, 1)
    return np.asarray(length(a_m + nearest[:, None] * chord) < radius_m)
