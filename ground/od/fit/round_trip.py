"""Whether a range or a rate is of the round trip or of half of it. The standard leaves it open."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ground.od import dsn
from ground.od.fit.observations import Pass
from sim_env.base.constants import M_PER_KM
from sim_env.base.vectors import Array

_METRES = {"km": M_PER_KM, "km/s": M_PER_KM, "s": dsn.LIGHT_M_S}
# One reading is proved if the other's typical residual is so many times larger.
_CLEAR_BY_SIZE, _CLEAR_BY_CHANGE = 30.0, 3.0
_LEAST_ODDS = 1e3  # that ratio, to the power of the number of ranges under a modulus
_TINY = 1e-12

Group = Sequence[tuple[Pass, Array]]
"""Series of one keyword and unit, all with a modulus or all without, and the model's values."""


class Reading(NamedTuple):
    """`doubt` says why not to trust it, and is otherwise empty."""

    round_trip: bool
    doubt: str = ""


def halved(series: Pass, round_trip: bool) -> tuple[Array, float]:
    """The values and the modulus as of half the path, in m or m/s."""
    scale = _METRES[series.unit] / (2 if round_trip else 1)
    delay_m = dsn.LIGHT_M_S / 2 * sum(series.delays_s)
    return scale * series.values - delay_m, scale * series.modulus


def _misfit(group: Group, round_trip: bool) -> float:
    """The median residual. Under a modulus, its median change from point to point, in moduli.

    The model's error nearly cancels in that change, whereas the wrong reading leaves half or all
    of the change in range.
    """
    residuals, moduli = [], []
    for series, expected in group:
        values, modulus_m = halved(series, round_trip)
        residuals.append(values - expected)
        moduli.append(np.full(len(values), modulus_m))
    if not group[0][0].modulus:
        return float(np.median(abs(np.concatenate(residuals))))
    epochs_ns = np.concatenate([series.epochs_ns for series, _ in group])
    first = np.unique(epochs_ns, return_index=True)[1]
    residual_m, moduli_m = (np.concatenate(each)[first] for each in (residuals, moduli))
    residual_m -= moduli_m * np.round(residual_m / moduli_m)
    turns = np.diff(residual_m, prepend=0.0) / moduli_m
    return float(np.median(abs(turns - np.round(turns))))


def reading_of(group: Group, setting: bool | None) -> Reading:
    """The setting, or else what the data show. With neither, seconds are whole and km half."""
    first = group[0][0]
    half, whole = (max(_misfit(group, each), _TINY) for each in (False, True))
    shown, ratio, least = whole < half, max(half / whole, whole / half), _CLEAR_BY_SIZE
    if first.modulus:
        count = len(np.unique(np.concatenate([series.epochs_ns for series, _ in group])))
        least = max(_CLEAR_BY_CHANGE, _LEAST_ODDS ** (1 / count))
    what = f"{first.keyword} in {first.unit}"
    if setting is None and first.modulus and ratio < least:
        doubt = f"the data do not show whether {what} is of the round trip or of half of it"
        return Reading(first.unit == "s", f"{doubt}; set round_trip")
    if setting is None or setting == shown or ratio < least:
        return Reading(shown if setting is None else setting)
    path = "the round trip" if shown else "half the round trip"
    doubt = f"round_trip is {str(setting).lower()}, but {what} behaves as {path}"
    return Reading(setting, f"{doubt}; leave round_trip unset")
