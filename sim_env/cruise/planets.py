"""The planets about the Sun's centre, on ICRF axes, as splines through ERFA's series."""

from dataclasses import dataclass

import erfa
import numpy as np
from scipy.interpolate import make_interp_spline

from sim_env.base.constants import AU_M, SUN_GM_M3_S2
from sim_env.base.epochs import DAY_S, J2000_JD, to_s
from sim_env.base.vectors import Array, length
from sim_env.cruise.light import Place

_NODE_S = DAY_S / 2  # a spline then follows Earth's monthly motion to millimetres
_DEGREE = 7
_SPARE_NODES = 8
_MARS = 4
# By ERFA's number, the Sun's mass over the planet's with its moons (IAU 2009).
_MASS_RATIOS = {2: 408_523.719, 3: 328_900.56, 5: 1047.348644, 6: 3497.9018}


@dataclass(frozen=True)
class Planets:
    """`mars_m` is where Mars truly is: the series, which is all the ground knows, plus an error."""

    earth_m: Place
    mars_m: Place
    others_m: dict[int, Place]

    def third_body_m_s2(self, times_s: Array, from_mars_m: Array) -> Array:
        """A craft's acceleration by Venus, Earth, Jupiter and Saturn, less that of Mars."""
        total_m_s2, mars_m = np.zeros_like(from_mars_m), self.mars_m(times_s)
        for number, place in self.others_m.items():
            far_m = place(times_s) - mars_m
            near_m = far_m - from_mars_m
            per_gm = near_m / length(near_m)[:, None] ** 3 - far_m / length(far_m)[:, None] ** 3
            total_m_s2 += SUN_GM_M3_S2 / _MASS_RATIOS[number] * per_gm
        return total_m_s2


def nodes_s(span_s: tuple[float, float]) -> Array:
    """Times at which to tabulate whatever changes no faster than the Moon's direction."""
    first, last = np.floor(span_s[0] / _NODE_S), np.ceil(span_s[1] / _NODE_S)
    return np.asarray(np.arange(first - _SPARE_NODES, last + _SPARE_NODES + 1) * _NODE_S)


def spline(times_s: Array, values: Array) -> Place:
    curve: Place = make_interp_spline(times_s, values, k=_DEGREE)
    return curve


def planets_over(anchor_ns: int, span_s: tuple[float, float], mars_error: Array) -> Planets:
    """`mars_error` is a position and a velocity at the anchor."""
    times_s = nodes_s(span_s)
    date = J2000_JD, (to_s(anchor_ns) + times_s) / DAY_S
    mars_m = erfa.plan94(*date, _MARS)["p"] * AU_M + mars_error[:3]
    return Planets(
        earth_m=spline(times_s, erfa.epv00(*date)[0]["p"] * AU_M),
        mars_m=spline(times_s, mars_m + np.outer(times_s, mars_error[3:])),
        others_m={n: spline(times_s, erfa.plan94(*date, n)["p"] * AU_M) for n in _MASS_RATIOS},
    )
