import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose

from sim_env.base import frames
from tests.sim_env import theory


def seconds(stamp):
    return (np.datetime64(stamp) - np.datetime64("2000-01-01T12")) / np.timedelta64(1, "s")


def degrees_between(a, b):
    return np.degrees(erfa.sepp(a, b))


@pytest.mark.parametrize("time_s", [-1e9, 0.0, theory.ENTRY_S, 4e9])
def test_equator_and_meridian_make_the_iau_rotation(time_s):
    to_fixed = erfa.rz(frames.mars_meridian_rad(time_s), frames.mars_equator(time_s))
    assert_allclose(to_fixed, theory.mars_rotation(time_s).as_matrix().T, atol=1e-10)


def test_mars_turns_once_in_its_sidereal_day():
    assert 2 * np.pi / frames.MARS_SPIN_RAD_S == pytest.approx(88_642.663, abs=0.001)


def test_the_sun_reaches_the_obliquity_north_and_south_in_a_mars_year():
    times_s = np.arange(687) * 86_400.0
    latitude = 90 - degrees_between(frames.sun_position_m(times_s), frames.mars_equator(0.0)[2])
    assert (latitude.min(), latitude.max()) == pytest.approx((-25.19, 25.19), abs=0.02)


def test_the_sun_ranges_from_perihelion_to_aphelion():
    distance_m = np.linalg.norm(frames.sun_position_m(np.arange(687) * 86_400.0), axis=1)
    assert (distance_m.min(), distance_m.max()) == pytest.approx((206.65e9, 249.23e9), rel=3e-4)


def test_earth_and_sun_lie_together_at_the_opposition_of_2003():
    time_s = seconds("2003-08-28T18")
    assert degrees_between(frames.earth_direction(time_s), frames.sun_position_m(time_s)) < 6


def test_earth_lies_where_a_finer_ephemeris_puts_it():
    earth_m = erfa.epv00(2_451_545.0, 3931.0)[0]["p"] * erfa.DAU
    toward = earth_m + frames.sun_position_m(theory.ENTRY_S)
    assert degrees_between(frames.earth_direction(theory.ENTRY_S), toward) < 0.01


def test_the_j2000_pole_has_the_iers_offsets_on_icrf_axes():
    pole_mas = np.degrees(frames.eme2000_to_icrf() @ [0, 0, 1])[:2] * 3.6e6
    assert_allclose(pole_mas, [-16.617, -6.819], atol=0.001)
