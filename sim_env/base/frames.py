"""Mars's orientation and the places of the Sun and Earth, on ICRF axes about Mars's centre.

Times are TDB seconds since J2000. A float resolves them to 60 ns, ample for these slow motions.
"""

import erfa
import numpy as np

from sim_env.base.constants import AU_M
from sim_env.base.epochs import DAY_S, J2000_JD
from sim_env.base.vectors import Array, axes_about, unit

# The IAU 2000 rotation model of Mars.
_POLE_RIGHT_ASCENSION_DEG = (317.68143, -0.1061)  # at J2000, and per century
_POLE_DECLINATION_DEG = (52.88650, -0.0609)
_MERIDIAN_DEG = (176.630, 350.89198226)  # at J2000, and per day
MARS_SPIN_RAD_S = float(np.radians(_MERIDIAN_DEG[1])) / DAY_S

_CENTURY_S = 36_525 * DAY_S
_EARTH, _MARS = 3, 4  # ERFA's numbers; its Earth is the Earth-Moon barycentre


def mars_equator(time_s: Array | float) -> Array:
    """Rows: the IAU node, the equator's point 90° east of it, and the pole."""
    centuries = np.asarray(time_s) / _CENTURY_S
    ra = np.radians(_POLE_RIGHT_ASCENSION_DEG[0] + _POLE_RIGHT_ASCENSION_DEG[1] * centuries)
    dec = np.radians(_POLE_DECLINATION_DEG[0] + _POLE_DECLINATION_DEG[1] * centuries)
    return axes_about(erfa.s2c(ra, dec), np.array([0.0, 0.0, 1.0]))


def mars_meridian_rad(time_s: Array | float) -> Array:
    """The prime meridian's angle east of the IAU node, in [0, 2π)."""
    degrees = _MERIDIAN_DEG[0] + _MERIDIAN_DEG[1] * np.asarray(time_s) / DAY_S
    return np.asarray(np.radians(degrees % 360))


def _heliocentric_m(planet: int, time_s: Array | float) -> Array:
    return np.asarray(erfa.plan94(J2000_JD, np.asarray(time_s) / DAY_S, planet)["p"] * AU_M)


def sun_position_m(time_s: Array | float) -> Array:
    """Good to about 1e-4 of the distance, which is 0.1 m in the Sun's ten-hour effect."""
    return -_heliocentric_m(_MARS, time_s)


def earth_direction(time_s: float) -> Array:
    return unit(_heliocentric_m(_EARTH, time_s) - _heliocentric_m(_MARS, time_s))


def eme2000_to_icrf() -> Array:
    """The frame bias: 23 mas, or 0.4 m at a low orbiter."""
    return np.asarray(erfa.bp00(J2000_JD, 0.0)[0].T)
