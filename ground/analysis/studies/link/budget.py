"""The world's link budget, in the terms of eqs. 2.18 to 2.22."""

import math

import numpy as np

from sim_env.base.constants import BOLTZMANN_J_K
from sim_env.base.vectors import Array
from sim_env.link.budget import cn0_hz, from_db, to_db
from sim_env.scenario.keys import Link

THRESHOLD_DBM = -150.0
# An input, chosen so that the paper's ranges hold. Its patch has 1 dBic on boresight.
PATCH_GAIN_DBIC = -2.0
_SNR_PER_EB_N0 = 0.62
_MILLIWATT_W = 1e-3


def noise_dbm_hz(tsys_k: Array | float) -> Array:
    """Eq. 4.2."""
    return to_db(BOLTZMANN_J_K * np.asarray(tsys_k) / _MILLIWATT_W)


def cn0_dbhz(link: Link, range_m: float) -> float:
    values = (np.array(x) for x in (range_m, from_db(PATCH_GAIN_DBIC), link.tsys_k))
    return float(to_db(cn0_hz(link, link.downlink_hz, *values)))


def power_dbm(link: Link, range_m: float) -> float:
    return cn0_dbhz(link, range_m) + float(noise_dbm_hz(link.tsys_k))


def snr_offset_db(rate_hz: float) -> float:
    """SNR less C/N0 (eqs. 2.20 and 2.22)."""
    return 10 * math.log10(_SNR_PER_EB_N0 / rate_hz)


def closing_range_km(link: Link, threshold_dbm: float = THRESHOLD_DBM) -> float:
    """Power falls as the square of the range, so the margin at 1 km gives the reach."""
    return math.sqrt(from_db(power_dbm(link, 1000.0) - threshold_dbm))


def zero_snr_range_km(link: Link, rate_hz: float) -> float:
    return closing_range_km(link, float(noise_dbm_hz(link.tsys_k)) - snr_offset_db(rate_hz))
