from dataclasses import replace

import numpy as np
import pytest
from numpy.linalg import norm
from scipy import constants, integrate

from sim_env.base import frames
from sim_env.link.counts import stream_counts
from sim_env.link.ionosphere import density_m3, tec_m2
from sim_env.scenario.keys import Ionosphere
from tests.sim_env.theory import DOWNLINK_HZ, ENTRY_S, UPLINK_HZ
from tests.sim_env.worlds import small_world

MARS_M, PEAK_M3, HEIGHT_M = 3_389_500.0, 1.6e11, 12e3
USUAL = Ionosphere(peak_density_m3=PEAK_M3)
PLAIN = Ionosphere(peak_density_m3=PEAK_M3, scale_height_growth=0.0, night_fraction=0.0)
COLUMN_M2 = PEAK_M3 * HEIGHT_M * np.sqrt(2 * np.pi * np.e)  # of Chapman's layer, under the Sun


def tec(layer, a_m, b_m, zenith_deg):
    """The zenith angle is that on the x axis."""
    sun = [np.cos(np.radians(zenith_deg)), np.sin(np.radians(zenith_deg)), 0]
    return tec_m2(layer, *(np.array([each], float) for each in (a_m, b_m, sun)))[0]


def integrated(layer, a_m, b_m, sun):
    """By Simpson's rule, with steps of about a kilometre."""
    points = np.linspace(a_m, b_m, 40_001)
    radius_m = norm(points, axis=1)
    densities = density_m3(layer, radius_m, points @ sun / radius_m)
    return integrate.simpson(densities, dx=norm(points[1] - points[0]))


@pytest.mark.parametrize("zenith_deg", [0, 40, 60])
def test_vertical_tec_is_that_of_chapman_s_closed_form(zenith_deg):
    found = tec(PLAIN, [MARS_M, 0, 0], [1e8, 0, 0], zenith_deg)
    assert found == pytest.approx(COLUMN_M2 * np.cos(np.radians(zenith_deg)) ** 0.5, rel=0.01)


def test_at_midnight_only_the_night_layer_is_left():
    layer = PLAIN.model_copy(update={"night_fraction": 0.03})
    assert tec(layer, [MARS_M, 0, 0], [1e8, 0, 0], 180) == pytest.approx(0.03 * COLUMN_M2, rel=1e-3)


def test_the_topside_falls_with_twice_the_local_scale_height():
    low, high = density_m3(USUAL, MARS_M + np.array([399.5e3, 400.5e3]), np.ones(2))
    assert 1e3 / np.log(low / high) == pytest.approx(2 * (12e3 + 0.06 * 273e3), rel=1e-3)


def test_a_high_tangent_ray_has_the_tec_of_an_exponential_atmosphere():
    radius_m = MARS_M + 300e3
    density = PEAK_M3 * np.exp((1 - 173e3 / HEIGHT_M) / 2)
    found = tec(PLAIN, [radius_m, 0, -1e7], [radius_m, 0, 1e8], 0)
    assert found == pytest.approx(density * np.sqrt(2 * np.pi * radius_m * 2 * HEIGHT_M), rel=0.01)


@pytest.mark.parametrize("zenith_deg", [0, 80, 100, 180])
@pytest.mark.parametrize("altitude_m", [60e3, 127e3, 250e3])
def test_a_ray_from_inside_the_layer_matches_a_fine_quadrature(altitude_m, zenith_deg):
    a_m, b_m = [MARS_M + altitude_m, 1e6, 0], [MARS_M + altitude_m, -1e7, 0]
    sun = [np.cos(np.radians(zenith_deg)), np.sin(np.radians(zenith_deg)), 0]
    assert tec(USUAL, a_m, b_m, zenith_deg) == pytest.approx(integrated(USUAL, a_m, b_m, sun), 2e-3)


@pytest.mark.parametrize("one_way", [False, True])
def test_each_leg_advances_the_phase_at_its_own_frequency(one_way):
    world = small_world("disturbed", 36_000.0, link={"one_way": one_way})
    vacuum = replace(world, ionosphere=Ionosphere())
    pairs = zip(stream_counts(world, 3500), stream_counts(vacuum, 3500), strict=True)
    advances = {a.time_ns: a.despun_cycles - b.despun_cycles for a, b in pairs if a.locked}
    time_ns = max(advances, key=advances.get)

    ends_m = (path.states([time_ns])[0, :3] for path in (world.orbiter, world.vehicle))
    sun = frames.sun_position_m(float(ENTRY_S))
    electrons = integrated(world.ionosphere, *ends_m, sun / norm(sun))
    refraction = constants.e**2 / (8 * np.pi**2 * constants.epsilon_0 * constants.m_e)
    advance_m = refraction * electrons * (DOWNLINK_HZ**-2 + (not one_way) * UPLINK_HZ**-2)
    assert advances[time_ns] == pytest.approx(advance_m * DOWNLINK_HZ / constants.c, rel=0.01)
