"""Declination, right ascension and bias from passes of differenced range, in closed form.

A baseline has r across the Earth's axis and z along it. At its hour angle H, a far spacecraft at
declination δ gives the measurement r cos δ cos H + z sin δ + bias. Its partials by δ, by right
ascension and by the bias are

    z cos δ - r sin δ cos H,    r cos δ sin H,    1.

Their products integrate in closed form over a pass that is centred on H = ±90°.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sim_env.base.vectors import Array

NOISE_M, INTERVAL_S = 0.2, 240.0
EARTH_RATE_RAD_S = 7.292115e-5
NRAD = 1e-9


@dataclass(frozen=True)
class Baseline:
    """From one station to the other, in the Earth's frame.

    `side` is the sine of the hour angle, 1 or -1, at which the spacecraft is above the two.
    """

    across_m: float
    along_m: float
    longitude_deg: float
    side: float

    @property
    def length_m(self) -> float:
        return math.hypot(self.across_m, self.along_m)


def baseline_of(start_m: Array, end_m: Array) -> Baseline:
    x, y, z = (end_m - start_m).tolist()
    side = math.copysign(1, np.cross(start_m, end_m)[2])
    return Baseline(math.hypot(x, y), z, math.degrees(math.atan2(y, x)) % 360, side)


@dataclass(frozen=True)
class Pass:
    """`half_width_deg` is the paper's Ψ. Each pass has a bias of its own."""

    baseline: Baseline
    half_width_deg: float


@dataclass(frozen=True)
class Accuracy:
    """Each is 1σ. The bias is that of the first pass."""

    declination_nrad: float
    right_ascension_nrad: float
    bias_m: float


def information(track: Pass, declination_deg: float) -> Array:
    """The 3×3 information on declination (nrad), right ascension (nrad) and bias (m)."""
    psi, delta, line = (
        math.radians(track.half_width_deg),
        math.radians(declination_deg),
        track.baseline,
    )
    steady = NRAD * line.along_m * math.cos(delta)
    swinging = NRAD * line.across_m * math.sin(delta)
    eastward = NRAD * line.across_m * math.cos(delta) * line.side
    # The integrals of 1, |sin H|, sin² H and cos² H. Those with one cos H vanish.
    one, sine = 2 * psi, 2 * math.sin(psi)
    sine2, cosine2 = psi + math.sin(2 * psi) / 2, psi - math.sin(2 * psi) / 2
    integrals = [
        [steady**2 * one + swinging**2 * cosine2, steady * eastward * sine, steady * one],
        [steady * eastward * sine, eastward**2 * sine2, eastward * sine],
        [steady * one, eastward * sine, one],
    ]
    return np.asarray(np.divide(integrals, NOISE_M**2 * EARTH_RATE_RAD_S * INTERVAL_S))


def accuracy(
    passes: Sequence[Pass],
    declination_deg: float,
    bias_m: float,
    angles_nrad: float = math.inf,
    repeats: int = 1,
) -> Accuracy:
    """`bias_m` and `angles_nrad` are the priors. A pass keeps its bias through its `repeats`."""
    total = np.diag([angles_nrad**-2] * 2 + [bias_m**-2] * len(passes))
    for index, track in enumerate(passes):
        columns = [0, 1, 2 + index]
        total[np.ix_(columns, columns)] += repeats * information(track, declination_deg)
    return Accuracy(*np.sqrt(np.diag(np.linalg.inv(total)))[:3].tolist())
