"""Mars gravity fields: the built-in one, and PDS SHADR files."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from sim_env.errors import InputError
from sim_env.text import number, read_text
from sim_env.vectors import Array

MAX_DEGREE = 360
BUILT_IN_DEGREE = 50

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
    field = read_shadr(path) if path else built_in_field(seed)
    return field if degree is None else field.truncated(degree)


def built_in_field(seed: int = 0) -> GravityField:
    """Mars to degree 4, and above that a seeded draw with Mars's spectrum."""
    size = BUILT_IN_DEGREE + 1
    rms = _POWER_LAW_SCALE * np.arange(size).clip(1) ** _POWER_LAW_EXPONENT
    cosine, sine = np.tril(np.random.default_rng(seed).normal(size=(2, size, size)) * rms[:, None])
    cosine[:2] = sine[:2] = sine[:, 0] = 0
    cosine[0, 0] = 1
    for degree, order, c, s in _PUBLISHED:
        cosine[degree, order], sine[degree, order] = c, s
    return GravityField(MARS_GM_M3_S2, _RADIUS_M, cosine, sine)


def read_shadr(path: str | Path) -> GravityField:
    """A header row (radius, GM, its σ, degree, order, normalisation), then degree, order, C, S."""
    rows = [
        (line, [number(word, path, line) for word in words])
        for line, text in enumerate(read_text(path).split("\n"), 1)
        if (words := text.replace(",", " ").split())
    ]
    gm_m3_s2, radius_m, top_degree, top_order = _shadr_header(path, *(rows[0] if rows else (1, [])))
    cosine, sine = np.zeros((2, top_degree + 1, top_degree + 1))
    cosine[0, 0] = 1
    promised = {(n, m) for n in range(2, top_degree + 1) for m in range(min(n, top_order) + 1)}
    seen: set[tuple[int, int]] = set()
    for line, values in rows[1:]:
        if len(values) < max(4, len(rows[1][1])):
            raise InputError("the row is cut short", path, line)
        n, m = int(values[0]), int(values[1])
        if [n, m] != values[:2] or not 0 <= m <= n <= top_degree:
            cause = f"degree {values[0]:g}, order {values[1]:g} is no term of this field"
            raise InputError(cause, path, line)
        if (n, m) in seen:
            raise InputError(f"degree {n}, order {m} is given twice", path, line)
        if n == 0 and values[2] != 1:
            raise InputError("the coefficient of degree 0 must be 1", path, line)
        if n > 0 and max(map(abs, values[2:4])) > _LARGEST_COEFFICIENT:
            raise InputError(f"degree {n}, order {m} is too large to be Mars's", path, line)
        cosine[n, m], sine[n, m] = values[2:4]
        seen.add((n, m))
    if missing := promised - seen:
        n, m = min(missing)
        cause = f"the header promises degree {top_degree}, but degree {n}, order {m} is missing"
        raise InputError(cause, path, rows[-1][0])
    return GravityField(gm_m3_s2, radius_m, cosine, sine)


def _shadr_header(
    path: str | Path, line: int, values: list[float]
) -> tuple[float, float, int, int]:
    if len(values) < 6:
        raise InputError("not a SHADR header, which has at least six numbers", path, line)
    radius, gm, _, degree, order, normalisation = values[:6]
    if normalisation != 1:
        raise InputError("the coefficients must be fully normalised (state 1)", path, line)
    if not 0 <= degree <= MAX_DEGREE:
        raise InputError(f"degree {degree:g} is outside 0 to {MAX_DEGREE}", path, line)
    if degree % 1 or order % 1 or not 0 <= order <= degree:
        raise InputError(f"no field has degree {degree:g} and order {order:g}", path, line)
    # The standard says km. Some published fields are in metres, which Mars's size gives away.
    for metres in (1e3, 1.0):
        ratios = radius * metres / _RADIUS_M, gm * metres**3 / MARS_GM_M3_S2
        if all(abs(ratio - 1) < _MARS_TOLERANCE for ratio in ratios):
            return gm * metres**3, radius * metres, int(degree), int(order)
    raise InputError(f"radius {radius:g} km and GM {gm:g} km³/s² are not Mars's", path, line)
