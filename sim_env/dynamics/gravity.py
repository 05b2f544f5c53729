"""A field of spherical harmonics, and the built-in one of Mars."""

from dataclasses import dataclass, replace

import numpy as np

from sim_env.base.constants import MARS_FIELD_RADIUS_M, MARS_GM_M3_S2, MARS_HARMONICS
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array

BUILT_IN_DEGREE = 50

# A least-squares line through log(rms coefficient) against log(degree) of MRO95A, degrees 5 to 50.
_POWER_LAW_SCALE = 5.74e-5
_POWER_LAW_EXPONENT = -1.754
# The same through log(rms formal error) against degree, for degrees 2 to 50. It holds to 31 %.
# Near degree 90 MRO95A's errors level off at the last figure.
_FORMAL_ERROR_SCALE, _FORMAL_ERROR_GROWTH, _LARGEST_FORMAL_ERROR = 5.88e-12, 0.0919, 7e-9


@dataclass(frozen=True)
class GravityField:
    """Fully normalised coefficients, indexed [degree, order]."""

    gm_m3_s2: float
    radius_m: float
    cosine: Array
    sine: Array

    @property
    def degree(self) -> int:
        return len(self.cosine) - 1

    def truncated(self, degree: int) -> "GravityField":
        if not 0 <= degree <= self.degree:
            raise InputError(f"degree {degree} is outside this gravity field's 0 to {self.degree}")
        kept = np.s_[: degree + 1, : degree + 1]
        return replace(self, cosine=self.cosine[kept].copy(), sine=self.sine[kept].copy())


def built_in_field(seed: int = 0, highest_degree: int = BUILT_IN_DEGREE) -> GravityField:
    """Mars to degree 4, and above that a seeded draw with Mars's spectrum."""
    size = highest_degree + 1
    rms = _POWER_LAW_SCALE * np.arange(size).clip(1) ** _POWER_LAW_EXPONENT
    cosine, sine = np.tril(np.random.default_rng(seed).normal(size=(2, size, size)) * rms[:, None])
    cosine[:2] = sine[:2] = sine[:, 0] = 0
    cosine[0, 0] = 1
    for degree, order, c, s in MARS_HARMONICS:
        cosine[degree, order], sine[degree, order] = c, s
    return GravityField(MARS_GM_M3_S2, MARS_FIELD_RADIUS_M, cosine, sine)


def misestimated(field: GravityField, factor: float, rng: np.random.Generator) -> GravityField:
    """From degree 2 on, each coefficient is off by a draw of `factor` times MRO95A's error."""
    size = field.degree + 1
    formal = _FORMAL_ERROR_SCALE * np.exp(_FORMAL_ERROR_GROWTH * np.arange(size))
    sigmas = factor * formal.clip(max=_LARGEST_FORMAL_ERROR)
    cosine, sine = np.tril(rng.normal(size=(2, size, size)) * sigmas[:, None])
    cosine[:2] = sine[:2] = sine[:, 0] = 0
    return replace(field, cosine=field.cosine + cosine, sine=field.sine + sine)
