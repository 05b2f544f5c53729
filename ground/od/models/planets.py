"""The planets about the Sun and the rotation of Earth and Mars, on ICRF axes.

ERFA's series are sampled twice a day and splined. That makes them fast, and makes each velocity
the derivative of its position, which `plan94`'s own is not. Times are seconds from an origin near
the arc: counted from J2000, a float's 60 ns would put millimetres of noise on every range.
"""

import functools
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import erfa
import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import BSpline, make_interp_spline

from sim_env.base import frames
from sim_env.base.constants import AU_M
from sim_env.base.epochs import DAY_S, J2000_JD, NS_PER_S, to_s
from sim_env.base.vectors import Array

Epochs = NDArray[np.int64]
Ephemeris = Callable[[Epochs], Array]
"""Heliocentric ICRF positions in metres, one row for each epoch."""

# DE440. Earth is with its Moon, and each other planet with its satellites.
PLANET_GM_M3_S2 = {
    "MERCURY": 2.2031868551e13,
    "VENUS": 3.24858592e14,
    "EARTH": 4.03503235625e14,
    "JUPITER": 1.267127641e17,
    "SATURN": 3.79405848418e16,
}
EARTH_SPIN_RAD_S = 2 * np.pi * 1.002_737_811_911_354_48 / DAY_S

_ERFA_NUMBER = {"MERCURY": 1, "VENUS": 2, "EARTH": 3, "MARS": 4, "JUPITER": 5, "SATURN": 6}
_NODE_NS = DAY_S * NS_PER_S // 2
_DEGREE = 7


def _julian(epochs_ns: Epochs) -> tuple[Array, Array]:
    days, rest_ns = np.divmod(epochs_ns, DAY_S * NS_PER_S)
    return J2000_JD + days, rest_ns / (DAY_S * NS_PER_S)


def _series_m(body: str, epochs_ns: Epochs) -> Array:
    return np.asarray(erfa.plan94(*_julian(epochs_ns), _ERFA_NUMBER[body])["p"] * AU_M)


def mars_series_m(epochs_ns: Epochs) -> Array:
    """ERFA's `plan94`."""
    return _series_m("MARS", epochs_ns)


@dataclass(frozen=True, eq=False)
class Planets:
    """Each spline takes seconds from `origin_ns`."""

    origin_ns: int
    earth: BSpline  # the geocentre
    mars: BSpline
    attractors: BSpline  # Mars, then those of PLANET_GM_M3_S2
    precession: BSpline  # from ICRF to the axes of Earth's intermediate pole
    tdb_minus_tt_s: BSpline
    earth_angle_rad: float  # where TT reads as TDB does at the origin

    def seconds(self, epochs_ns: Epochs | int) -> Array:
        return np.asarray((np.asarray(epochs_ns, dtype=np.int64) - self.origin_ns) / NS_PER_S)

    def state(self, body: str, times_s: Array) -> Array:
        """Heliocentric position and velocity of SUN, EARTH or MARS."""
        if body == "SUN":
            return np.zeros((*np.shape(times_s), 6))
        spline = {"EARTH": self.earth, "MARS": self.mars}[body]
        return np.concatenate([spline(times_s), spline(times_s, 1)], axis=-1)

    def earth_axes(self, times_s: Array) -> Array:
        """Rows: Earth's own axes, with no polar motion and UT1 equal to UTC at the origin."""
        angle = self.earth_angle_rad + EARTH_SPIN_RAD_S * (times_s - self.tdb_minus_tt_s(times_s))
        return np.asarray(erfa.rz(angle, self.precession(times_s)))

    def mars_axes(self, times_s: Array) -> Array:
        """Rows: Mars's own axes."""
        origin_s = to_s(self.origin_ns)
        angle = frames.mars_meridian_rad(origin_s) + frames.MARS_SPIN_RAD_S * times_s
        return np.asarray(erfa.rz(angle, frames.mars_equator(origin_s + times_s)))


@functools.lru_cache(maxsize=8)
def planets_over(start_ns: int, end_ns: int, mars: Ephemeris = mars_series_m) -> Planets:
    nodes = np.arange(start_ns // _NODE_NS - _DEGREE, end_ns // _NODE_NS + _DEGREE + 2) * _NODE_NS
    dates = _julian(nodes)

    def spline(samples: Array) -> BSpline:
        return make_interp_spline((nodes - start_ns) / NS_PER_S, samples, k=_DEGREE)

    with warnings.catch_warnings():
        # Past its table of leap seconds, and past 2100, ERFA warns and gives the best it knows.
        warnings.simplefilter("ignore", erfa.ErfaWarning)
        earth_m = erfa.epv00(*dates)[0]["p"] * AU_M
        tai = erfa.tttai(*_julian(np.array(start_ns)))
        ut1 = erfa.utcut1(*erfa.taiutc(*tai), 0.0)
    mars_m = mars(nodes)
    others_m = [_series_m(body, nodes) for body in PLANET_GM_M3_S2]
    return Planets(
        origin_ns=start_ns,
        earth=spline(earth_m),
        mars=spline(mars_m),
        attractors=spline(np.stack([mars_m, *others_m], axis=1)),
        precession=spline(erfa.c2i06a(*dates)),
        tdb_minus_tt_s=spline(erfa.dtdb(*dates, 0.0, 0.0, 0.0, 0.0)),
        earth_angle_rad=float(erfa.era00(*ut1)),
    )


def planet_state(body: str, epoch_ns: int) -> Array:
    """Heliocentric position and velocity of EARTH or MARS, in metres and m/s."""
    return planets_over(epoch_ns, epoch_ns).state(body, np.array(0.0))
