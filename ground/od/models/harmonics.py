"""Mars's published field to degree 4, less its point mass and J2, by Cunningham's recursion."""

import cmath
import math

import numpy as np

from sim_env.base.constants import MARS_FIELD_RADIUS_M, MARS_GM_M3_S2, MARS_HARMONICS
from sim_env.base.vectors import Array

DEGREE = 4
HARMONICS_RANGE_M = 3e8  # beyond this their acceleration is periodic, and under 4e-11 m/s²


def _unnormalised(n: int, m: int, cosine: float, sine: float) -> complex:
    scale = math.sqrt((2 - (m == 0)) * (2 * n + 1) / math.perm(n + m, 2 * m))
    return scale * complex(cosine, -sine)


_TERMS = [(n, m, _unnormalised(n, m, c, s)) for n, m, c, s in MARS_HARMONICS if (n, m) != (2, 0)]


def harmonics_m_s2(position_m: Array, equator: Array, meridian_rad: float) -> Array:
    """On ICRF axes, given the rows of Mars's equator and the prime meridian's angle on it."""
    radius_m, turn = MARS_FIELD_RADIUS_M, cmath.rect(1.0, meridian_rad)
    x, y, z = (equator @ position_m / radius_m).tolist()
    square = x * x + y * y + z * z
    # Under the surface the series would diverge, so there it dies away, smoothly, instead.
    inverse = 1 / (square + max(1 - square, 0.0) ** 8)
    across, up = complex(x, y) / turn * inverse, z * inverse
    solid = [[complex(math.sqrt(inverse))]]
    for n in range(1, DEGREE + 2):
        last, older = solid[-1], [*solid[-2], 0j] if n > 1 else [0j]
        row = [
            ((2 * n - 1) * up * last[m] - (n + m - 1) * inverse * older[m]) / (n - m)
            for m in range(n)
        ]
        solid.append([*row, (2 * n - 1) * across * last[-1]])
    equatorial, polar = 0j, 0.0
    for n, m, weight in _TERMS:
        row = solid[n + 1]
        polar -= (n - m + 1) * (weight * row[m]).real
        if m:
            lower = (n - m + 2) * (n - m + 1) * (weight * row[m - 1]).conjugate()
            equatorial += (lower - weight * row[m + 1]) / 2
        else:
            equatorial -= weight * row[1]
    equatorial *= turn
    scale_m_s2 = MARS_GM_M3_S2 / radius_m**2
    return np.asarray(scale_m_s2 * np.array([equatorial.real, equatorial.imag, polar]) @ equator)
