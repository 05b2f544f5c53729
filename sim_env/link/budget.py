"""The link budget, and what the signal's level does to the receiver."""

import numpy as np
from numpy.typing import NDArray

from sim_env.base.constants import BOLTZMANN_J_K, LIGHT_M_S
from sim_env.base.vectors import Array
from sim_env.scenario.keys import Link, Receiver

BIAS_REFERENCE_DBHZ = 30.0


def from_db(level_db: float) -> float:
    return float(10 ** (level_db / 10))


def to_db(ratio: Array) -> Array:
    return np.asarray(10 * np.log10(ratio))


def cn0_hz(link: Link, carrier_hz: float, range_m: Array, gain: Array, tsys_k: Array) -> Array:
    """One leg's C/N0, as a plain ratio. `gain` is that of the vehicle's patch."""
    fixed_db = link.orbiter_gain_dbic - 2 * link.line_loss_db - link.polarisation_loss_db
    spreading = (LIGHT_M_S / (4 * np.pi * range_m * carrier_hz)) ** 2
    return link.power_w * from_db(fixed_db) * gain * spreading / (BOLTZMANN_J_K * tsys_k)


def boresight_cn0_dbhz(link: Link, gain_dbic: float, range_m: float) -> float:
    """The weaker leg's, which decides lock, with cold sky in the patch's beam."""
    legs = (link.downlink_hz, link.tsys_k), (link.uplink_hz, link.orbiter_tsys_k)
    at, gain = np.array(range_m), np.array(from_db(gain_dbic))
    return min(
        float(to_db(cn0_hz(link, hz, at, gain, np.array(tsys_k))))
        for hz, tsys_k in legs[: link.legs]
    )


def phase_bias_cycles(receiver: Receiver, cn0_dbhz: Array) -> Array:
    """The gain control shifts the carrier's phase as it follows the signal level."""
    return receiver.bias_deg_per_db * (cn0_dbhz - BIAS_REFERENCE_DBHZ) / 360


def holds_lock(receiver: Receiver, cn0_dbhz: Array) -> NDArray[np.bool_]:
    """Lock with hysteresis: gained at one threshold, and kept down to the other."""
    index = np.arange(len(cn0_dbhz))
    gained = np.maximum.accumulate(np.where(cn0_dbhz >= receiver.acquire_dbhz, index, -1))
    lost = np.maximum.accumulate(np.where(cn0_dbhz < receiver.hold_dbhz, index, -1))
    return np.asarray(gained > lost)
