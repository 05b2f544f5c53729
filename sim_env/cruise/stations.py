"""The DSN's three large antennas on the rotating Earth, with troposphere and ionosphere."""

import warnings
from dataclasses import dataclass

import erfa
import numpy as np
from numpy.typing import NDArray

from sim_env.base.epochs import DAY_S, J2000_JD, to_s
from sim_env.base.vectors import Array, dot, unit
from sim_env.cruise.light import Participant, Place
from sim_env.cruise.planets import nodes_s, spline

# ITRF93, from the DSN Telecommunications Link Design Handbook (810-005), module 301.
SURVEYED_M = {
    "DSS-14": (-2_353_621.420, -4_641_341.472, 3_677_052.318),  # Goldstone
    "DSS-43": (-4_460_894.917, 2_682_361.507, -3_674_748.152),  # Canberra
    "DSS-63": (4_849_092.518, -360_180.348, 4_115_109.251),  # Madrid
}
_SIDEREAL_DAY_S = DAY_S / 1.002_737_811_911_354_48
# Marini's continued fraction, with Niell's (1996) mean hydrostatic terms for 30° of latitude.
_NIELL = (1.2683230e-3, 2.9152299e-3, 62.837393e-3)
_EARTH_RADIUS_M, _IONOSPHERE_HEIGHT_M = 6_371_000.0, 350_000.0

Indices = NDArray[np.int64]


@dataclass(frozen=True)
class Earth:
    """`pole_rad` is the polar motion, x and y. `angle_rad` gives the rotation angle, unwrapped."""

    centre_m: Place
    precession: Place
    angle_rad: Place
    pole_rad: Array

    def to_icrf(self, fixed: Array, times_s: Array) -> Array:
        """[n, 3] on ICRF axes, of one vector on Earth's."""
        x, y, z = fixed @ erfa.pom00(*self.pole_rad, 0.0)
        angle_rad = self.angle_rad(times_s)
        cos, sin = np.cos(angle_rad), np.sin(angle_rad)
        of_date = np.column_stack([cos * x - sin * y, sin * x + cos * y, np.full_like(cos, z)])
        return np.asarray(np.einsum("ni,nij->nj", of_date, self.precession(times_s)))


def turning_earth(
    centre_m: Place, anchor_ns: int, span_s: tuple[float, float], pole_rad: Array, ut1_s: float
) -> Earth:
    """UT1 is `ut1_s` ahead of UTC as the span starts, and runs on through any leap second."""
    times_s = nodes_s(span_s)
    days = (to_s(anchor_ns) + times_s) / DAY_S
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", erfa.ErfaWarning)  # past its table, the last leap stands
        tai = erfa.tttai(J2000_JD, (to_s(anchor_ns) + span_s[0]) / DAY_S)
        first_rad = erfa.era00(*erfa.utcut1(*erfa.taiutc(*tai), ut1_s))
    elapsed_s = times_s - span_s[0] - erfa.dtdb(J2000_JD, days, 0.0, 0.0, 0.0, 0.0)
    angle_rad = spline(times_s, first_rad + 2 * np.pi * elapsed_s / _SIDEREAL_DAY_S)
    return Earth(centre_m, spline(times_s, erfa.c2i06a(J2000_JD, days)), angle_rad, pole_rad)


@dataclass(frozen=True)
class Station:
    """The zenith delays are drawn for each sidereal day, which holds one pass.

    The days are counted from `first_day_s`, when the vehicle is lowest under the horizon.
    """

    earth: Earth
    fixed_m: Array
    first_day_s: float = 0.0
    troposphere_m: Array | None = None
    ionosphere_m: Array | None = None

    def position_m(self, times_s: Array) -> Array:
        return self.earth.centre_m(times_s) + self.earth.to_icrf(self.fixed_m, times_s)

    def elevation_rad(self, times_s: Array, target_m: Array) -> Array:
        longitude, latitude, _ = erfa.gc2gd(erfa.WGS84, self.fixed_m)
        up = self.earth.to_icrf(erfa.s2c(longitude, latitude), times_s)
        return np.asarray(np.arcsin(dot(up, unit(target_m - self.position_m(times_s)))))

    def day(self, times_s: Array) -> Indices:
        return np.asarray((times_s - self.first_day_s) // _SIDEREAL_DAY_S, dtype=np.int64)

    def participant(self, carrier: bool = False) -> Participant:
        """The ionosphere delays a ranging code, and advances a carrier's phase by as much."""

        def delay_m(times_s: Array, target_m: Array) -> Array:
            elevation_rad, day = self.elevation_rad(times_s, target_m), self.day(times_s)
            total_m = np.zeros_like(times_s)
            if self.troposphere_m is not None:
                slant = _marini(np.ones(1)) / _marini(np.sin(elevation_rad))
                total_m += self.troposphere_m[day] * slant
            if self.ionosphere_m is not None:
                grazing = np.cos(elevation_rad) / (1 + _IONOSPHERE_HEIGHT_M / _EARTH_RADIUS_M)
                total_m += (-1) ** carrier * self.ionosphere_m[day] / np.cos(np.arcsin(grazing))
            return total_m

        return Participant(self.position_m, delay_m)


def _marini(sine: Array) -> Array:
    a, b, c = _NIELL
    return sine + a / (sine + b / (sine + c))
