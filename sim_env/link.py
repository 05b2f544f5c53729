"""Light time, occultation and the link budget."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sim_env.epochs import to_s
from sim_env.piecewise import PiecewiseTrajectory
from sim_env.scenario import Link, Receiver
from sim_env.trajectory import Trajectory
from sim_env.vectors import Array, dot, length, unit

LIGHT_M_S = 299_792_458.0
BOLTZMANN_J_K = 1.380649e-23
BIAS_REFERENCE_DBHZ = 30.0
# Each round gains a factor v/c, under 3e-5, so four reach the precision of a double.
_LIGHT_TIME_ROUNDS = 4

Body = Trajectory | PiecewiseTrajectory


@dataclass(frozen=True)
class Transponder:
    """The orbiter's. Its antenna is given from the centre of mass: radial, along, across."""

    antenna_m: Array
    delay_s: float


@dataclass(frozen=True)
class LightPath:
    """Each round trip from the vehicle's centre of mass to the orbiter's antenna and back.

    Times are true, and positions [n, 3]. The orbiter hears the signal one delay before it turns it.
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
        for _ in range(_LIGHT_TIME_ROUNDS - 1):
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


def from_db(level_db: float) -> float:
    return float(10 ** (level_db / 10))


def to_db(ratio: Array) -> Array:
    return np.asarray(10 * np.log10(ratio))


def cn0_hz(link: Link, carrier_hz: float, range_m: Array, gain: Array, tsys_k: Array) -> Array:
    """One leg's C/N0, as a plain ratio. `gain` is that of the vehicle's patch."""
    fixed_db = link.orbiter_gain_dbic - 2 * link.line_loss_db - link.polarisation_loss_db
    spreading = (LIGHT_M_S / (4 * np.pi * range_m * carrier_hz)) ** 2
    return link.power_w * from_db(fixed_db) * gain * spreading / (BOLTZMANN_J_K * tsys_k)


def phase_bias_cycles(receiver: Receiver, cn0_dbhz: Array) -> Array:
    """The gain control shifts the carrier's phase as it follows the signal level."""
    return receiver.bias_deg_per_db * (cn0_dbhz - BIAS_REFERENCE_DBHZ) / 360


def holds_lock(receiver: Receiver, cn0_dbhz: Array) -> NDArray[np.bool_]:
    """Lock with hysteresis: gained at one threshold, and kept down to the other."""
    index = np.arange(len(cn0_dbhz))
    gained = np.maximum.accumulate(np.where(cn0_dbhz >= receiver.acquire_dbhz, index, -1))
    lost = np.maximum.accumulate(np.where(cn0_dbhz < receiver.hold_dbhz, index, -1))
    return np.asarray(gained > lost)
