import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.constants import c

from sim_env.dynamics.trajectory import Trajectory
from sim_env.link import light_time
from sim_env.link.budget import cn0_hz, holds_lock, phase_bias_cycles
from sim_env.scenario.keys import Link, Receiver
from tests.sim_env.theory import DOWNLINK_HZ, NS, UPLINK_HZ


def coasting(position_m, velocity_m_s, epoch_s):
    """A straight line through `position_m` at time 0, tabulated from `epoch_s`."""
    times_s = epoch_s + 10.0 * np.arange(20)
    nodes = [[position_m + velocity_m_s * time_s, velocity_m_s, np.zeros(3)] for time_s in times_s]
    return Trajectory(epoch_s * NS, 10.0, np.array(nodes))


def delay_s(offset_m, velocity_m_s):
    """The root of |offset - velocity · τ| = c τ."""
    along, spare = offset_m @ velocity_m_s, c**2 - velocity_m_s @ velocity_m_s
    return (np.sqrt(along**2 + spare * (offset_m @ offset_m)) - along) / spare


def cn0_dbhz(range_km, hz=DOWNLINK_HZ):
    ratio = cn0_hz(Link(), hz, np.array(range_km * 1e3), 10**-0.2, np.array(526.0))
    return 10 * np.log10(ratio)


def test_light_time_matches_the_closed_form_for_straight_lines():
    vehicle = np.array([9e7, -6e7, 3e7]), np.array([-4000.0, 3000, -1000])
    orbiter = np.array([1e6, 3e6, -2e6]), np.array([3000.0, -500, 1500])
    path = light_time.light_path(
        coasting(*vehicle, -20), coasting(*orbiter, -50), 5 * NS, np.r_[42.0]
    )
    down_s = delay_s(orbiter[0] - vehicle[0] + 47 * (orbiter[1] - vehicle[1]), orbiter[1])
    up_s = delay_s(vehicle[0] - orbiter[0] + (47 - down_s) * (vehicle[1] - orbiter[1]), vehicle[1])
    assert_allclose([path.down_m[0], path.up_m[0]], [c * down_s, c * up_s], rtol=0, atol=1e-6)
    assert path.sent_s[0] == pytest.approx(42 - down_s - up_s, abs=1e-9)


@pytest.mark.parametrize(
    ("a", "b", "hidden"),
    [
        ((100, 0, 0), (-4, 0, 0), True),
        ((100, 0, 0), (4, 0, 0), False),
        ((100, 2.999, 0), (-4, 2.999, 0), True),
        ((100, 3.001, 0), (-4, 3.001, 0), False),
        ((0, 0, 4), (0, 4, 0), True),
        ((0, 0, 2), (0, 0, 9), True),
    ],
    ids=["behind", "in front", "under the limb", "over the limb", "horizon", "inside"],
)
def test_a_ray_is_lost_only_if_mars_lies_between_its_ends(a, b, hidden):
    ends = np.array([a, b], float)
    assert light_time.is_occulted(ends, ends[::-1], 3.0).tolist() == [hidden, hidden]


def test_110000_km_gives_the_papers_received_power():
    assert cn0_dbhz(110_000) - 171.4 == pytest.approx(-150.3, abs=0.06)


@pytest.mark.parametrize(("range_km", "dbhz"), [(110_000, 21.1), (33_000, 31.6), (10_000, 41.9)])
def test_the_budget_gives_the_papers_cn0(range_km, dbhz):
    assert cn0_dbhz(range_km) == pytest.approx(dbhz, abs=0.06)


def test_the_lower_uplink_frequency_loses_less_on_the_way():
    assert cn0_dbhz(1e4, UPLINK_HZ) - cn0_dbhz(1e4) == pytest.approx(20 * np.log10(160 / 147))


def test_lock_is_gained_at_one_threshold_and_lost_below_the_other():
    levels = np.array([18, 20.9, 21, 18, 15, 14.9, 18, 25, 16])
    assert holds_lock(Receiver(), levels).tolist() == [0, 0, 1, 1, 1, 0, 0, 1, 1]


def test_the_phase_bias_is_linear_in_level_about_30_dbhz():
    cycles = phase_bias_cycles(Receiver(bias_deg_per_db=0.9), np.array([20, 30, 70.0]))
    assert_allclose(cycles, [-0.025, 0, 0.1])
