"""A file's gravity field, checked to be a whole static field of Mars."""

import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ground.formats.gravity_tables import Header, Term, read_gravity_file
from sim_env.base.constants import MARS_FIELD_RADIUS_M, MARS_GM_M3_S2
from sim_env.base.errors import InputError
from sim_env.dynamics.gravity import (
    GravityField,
)

MAX_DEGREE = 360
_MAX_UNNORMALISED_DEGREE = 140  # above it such coefficients are too small for a double
# How far a field's GM and radius may lie from Mars's. Other planets and other units lie further.
_MARS_TOLERANCE = 0.01
_LARGEST_COEFFICIENT = 0.01  # over ten times Mars's largest, which is its flattening


def read_field(path: str | Path) -> GravityField:
    """A file in any of our gravity formats, which must hold a whole static field of Mars."""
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
    ratios = header.radius_m / MARS_FIELD_RADIUS_M, header.gm_m3_s2 / MARS_GM_M3_S2
    if any(abs(ratio - 1) >= _MARS_TOLERANCE for ratio in ratios):
        size = f"radius {header.radius_m / 1e3:g} km and GM {header.gm_m3_s2 / 1e9:g} km³/s²"
        raise InputError(f"{size} are not Mars's", path, header.line)


def _to_normalised(n: int, m: int) -> float:
    """The root of (n + m)! / ((2 − δ) (2n + 1) (n − m)!), where δ is 1 for order 0."""
    log_ratio = math.lgamma(n + m + 1) - math.lgamma(n - m + 1)
    return math.exp(log_ratio / 2) / math.sqrt((2 if m else 1) * (2 * n + 1))
