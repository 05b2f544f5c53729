"""Mars gravity fields: the built-in one, and those of files."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from sim_env.errors import InputError
from sim_env.gravity_file import Header, Term, read_gravity_file
from sim_env.vectors import Array

MAX_DEGREE = 360
BUILT_IN_DEGREE = 50
_MAX_UNNORMALISED_DEGREE = 140  # above it such coefficients are too small for a double

# JPL's field MRO95A (Zuber 2008, NASA PDS, MRO-M-RSS-5-SDP-V1.0): degree, order, C, S.
MARS_GM_M3_S2 = 4.282837565e13
_RADIUS_M = 3_396_000.0
_PUBLISHED = (
    (2, 0, -8.750219700430e-04, 0.0),
    (2, 1, 3.664518937730e-10, -7.287214919000e-11),
    (2, 2, -8.463585721700e-05, 4.893449981340e-05),
    (3, 0, -1.189565905240e-05, 0.0),
    (3, 1, 3.804318770040e-06, 2.517725661910e-05),
    (3, 2, -1.594795112250e-05, 8.361402580200e-06),
    (3, 3, 3.505409391250e-05, 2.557437230560e-05),
    (4, 0, 5.129122716550e-06, 0.0),
    (4, 1, 4.216375046790e-06, 3.763431548440e-06),
    (4, 2, -9.525402358870e-07, -8.980852612480e-06),
    (4, 3, 6.456840382310e-06, -1.931964722280e-07),
    (4, 4, 3.097397843780e-07, -1.287302821220e-05),
)
# A least-squares line through log(rms coefficient) against log(degree) of MRO95A, degrees 5 to 50.
_POWER_LAW_SCALE = 5.74e-5
_POWER_LAW_EXPONENT = -1.754
# The same through log(rms formal error) against degree, for degrees 2 to 50. It holds to 31 %.
# Near degree 90 MRO95A's errors level off at the last figure.
_FORMAL_ERROR_SCALE, _FORMAL_ERROR_GROWTH, _LARGEST_FORMAL_ERROR = 5.88e-12, 0.0919, 7e-9
# How far a field's GM and radius may lie from Mars's. Other planets and other units lie further.
_MARS_TOLERANCE = 0.01
_LARGEST_COEFFICIENT = 0.01  # over ten times Mars's largest, which is its flattening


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


def load_field(path: str | Path | None, degree: int | None = None, seed: int = 0) -> GravityField:
    """The file's field, or the built-in one, cut to `degree`."""
    field = read_field(path) if path else built_in_field(seed)
    return field if degree is None else field.truncated(degree)


def built_in_field(seed: int = 0, highest_degree: int = BUILT_IN_DEGREE) -> GravityField:
    """Mars to degree 4, and above that a seeded draw with Mars's spectrum."""
    size = highest_degree + 1
    rms = _POWER_LAW_SCALE * np.arange(size).clip(1) ** _POWER_LAW_EXPONENT
    cosine, sine = np.tril(np.random.default_rng(seed).normal(size=(2, size, size)) * rms[:, None])
    cosine[:2] = sine[:2] = sine[:, 0] = 0
    cosine[0, 0] = 1
    for degree, order, c, s in _PUBLISHED:
        cosine[degree, order], sine[degree, order] = c, s
    return GravityField(MARS_GM_M3_S2, _RADIUS_M, cosine, sine)


def misestimated(field: GravityField, factor: float, rng: np.random.Generator) -> GravityField:
    """From degree 2 on, each coefficient is off by a draw of `factor` times MRO95A's error."""
    size = field.degree + 1
    formal = _FORMAL_ERROR_SCALE * np.exp(_FORMAL_ERROR_GROWTH * np.arange(size))
    sigmas = factor * formal.clip(max=_LARGEST_FORMAL_ERROR)
    cosine, sine = np.tril(rng.normal(size=(2, size, size)) * sigmas[:, None])
    cosine[:2] = sine[:2] = sine[:, 0] = 0
    return replace(field, cosine=field.cosine + cosine, sine=field.sine + sine)


def read_field(path: str | Path) -> GravityField:
    """A SHADR or ICGEM file, which must hold a whole static field of Mars."""
    return field_of(*read_gravity_file(path), path)


def field_of(header: Header, terms: Iterable[Term], path: str | Path) -> GravityField:
    _check_header(header, path)
    cosine, sine = np.zeros((2, header.degree + 1, header.degree + 1))
    cosine[0, 0] = 1
    for term in terms:
        n, m = term.degree, term.order
        if not term.is_static:
            raise InputError("this term varies with time; give a static field", path, term.line)
        if n == 0 and term.cosine != 1:
            raise InputError("the coefficient of degree 0 must be 1", path, term.line)
        scale = 1.0 if header.normalised else _to_normalised(n, m)
        c, s = term.cosine * scale, term.sine * scale
        if n > 0 and max(abs(c), abs(s)) > _LARGEST_COEFFICIENT:
            raise InputError(f"degree {n}, order {m} is too large to be Mars's", path, term.line)
        cosine[n, m], sine[n, m] = c, s
    return GravityField(header.gm_m3_s2, header.radius_m, cosine, sine)


def _check_header(header: Header, path: str | Path) -> None:
    most = MAX_DEGREE if header.normalised else _MAX_UNNORMALISED_DEGREE
    if header.degree > most:
        raise InputError(f"degree {header.degree} is outside 0 to {most}", path, header.line)
    ratios = header.radius_m / _RADIUS_M, header.gm_m3_s2 / MARS_GM_M3_S2
    if any(abs(ratio - 1) >= _MARS_TOLERANCE for ratio in ratios):
        size = f"radius {header.radius_m / 1e3:g} km and GM {header.gm_m3_s2 / 1e9:g} km³/s²"
        raise InputError(f"{size} are not Mars's", path, header.line)


def _to_normalised(n: int, m: int) -> float:
    """The root of (n + m)! / ((2 − δ) (2n + 1) (n − m)!), where δ is 1 for order 0."""
    log_ratio = math.lgamma(n + m + 1) - math.lgamma(n - m + 1)
    return math.exp(log_ratio / 2) / math.sqrt((2 if m else 1) * (2 * n + 1))
