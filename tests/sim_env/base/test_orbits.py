import numpy as np
import pytest
from numpy.testing import assert_allclose

from sim_env.base import orbits
from tests.sim_env import theory


@pytest.mark.parametrize("angles", [(93, 278, 270, 0), (116.6, 20, 132.6, 200), (5, 100, 10, -75)])
def test_a_state_has_the_elements_it_was_made_from(angles):
    state = orbits.state_from_elements(theory.GM, 8e6, 0.4, angles)
    assert_allclose(theory.elements(state), [8e6, 0.4, *angles[:3]], rtol=1e-10)


def test_the_true_anomaly_places_the_state_on_keplers_ellipse():
    expected = theory.kepler(8e6, 0.4, 3000.0)
    anomaly_deg = np.degrees(np.arctan2(expected[1], expected[0]))
    state = orbits.state_from_elements(theory.GM, 8e6, 0.4, (0, 0, 0, anomaly_deg))
    assert_allclose(state, expected, atol=1e-6)


def test_the_orbit_frame_is_radial_along_track_and_normal_even_when_climbing():
    rotation = orbits.rtn_to_inertial(np.array([0, 4e6, 0, 0, 900, 3000.0]))
    assert_allclose(rotation @ [1, 2, 3, 4, 5, 6], [3, 1, 2, 6, 4, 5], atol=1e-14)
