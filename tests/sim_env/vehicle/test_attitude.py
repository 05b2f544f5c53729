import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from sim_env.base import frames
from sim_env.scenario.keys import Attitude
from sim_env.vehicle.attitude import known_axes, true_spin
from tests.sim_env.theory import ENTRY_NS, ENTRY_S


def spinning(**settings):
    return true_spin(Attitude(**settings), ENTRY_NS, np.random.default_rng(0))


def errors_deg(spin, settings, count, seed):
    known = known_axes(spin, settings, count, np.random.default_rng(seed))
    return Rotation.from_matrix(known @ spin.axes.T).as_rotvec(degrees=True)


def test_the_aft_axis_stays_on_earth():
    aft = -spinning().body_axes(np.array([0, 7.0, 36_000]))[:, 2]
    assert_allclose(aft @ frames.earth_direction(ENTRY_S), 1, rtol=1e-14)


@pytest.mark.parametrize("sense", [1, -1])
def test_at_2_rpm_x_reaches_y_in_a_quarter_of_30_s(sense):
    before, after = spinning(spin_rpm=2.0 * sense).body_axes(np.array([3.0, 10.5]))
    assert_allclose(after[0], sense * before[1], atol=1e-14)


def test_the_spin_angle_is_never_wrapped():
    assert np.ptp(spinning().angle_rad(np.array([0, 36_000.0]))) == pytest.approx(2400 * np.pi)


def test_knowledge_noise_is_white_with_its_sigma_on_each_axis():
    errors = errors_deg(spinning(), Attitude(bias_sigma_deg=0.5, noise_sigma_deg=0.01), 4000, 1)
    assert_allclose(errors.std(axis=0), 0.01, rtol=0.05)
    assert_allclose(np.diff(errors, axis=0).std(axis=0), 0.01 * np.sqrt(2), rtol=0.05)


def test_the_knowledge_bias_is_fixed_in_a_flight_and_has_its_sigma_between_flights():
    spin, settings = spinning(), Attitude(bias_sigma_deg=0.05, noise_sigma_deg=0.0)
    errors = np.array([errors_deg(spin, settings, 2, seed) for seed in range(500)])
    assert_allclose(errors[:, 0], errors[:, 1], atol=1e-12)
    assert_allclose(errors[:, 0].std(axis=0), 0.05, rtol=0.12)
