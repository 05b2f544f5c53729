import numpy as np
import pytest

from ground.formats.states import State, tabulated
from ground.harness.propagation import propagated
from sim_env.dynamics.gravity import built_in_field
from sim_env.dynamics.trajectory import Surfaces
from tests.ground.samples import GM, NOON_NS, S, circle


def table(times_s):
    return tabulated("A", [t * S for t in times_s], circle(times_s))


def test_a_minute_table_of_a_circle_interpolates_to_a_micrometre():
    times_s = np.arange(601)
    states = table(range(0, 601, 60)).states((times_s * S).tolist())
    assert states == pytest.approx(circle(times_s), rel=0, abs=1e-6)


def test_the_estimated_error_in_a_hole_is_the_true_one():
    segment = table([*range(0, 301, 60), *range(2400, 2701, 60)]).segments[0]
    true_m = np.linalg.norm((segment.interpolate([1350 * S]) - circle([1350]))[0, :3])
    assert segment.interpolation_errors_m([1350 * S])[0] == pytest.approx(true_m, rel=0.05)


def test_a_carried_covariance_follows_hills_equations():
    """A quarter of an orbit on, an error across the plane has traded position for velocity."""
    rate = np.sqrt(GM / 4e6**3)
    start = State(NOON_NS, circle([0])[0], np.diag([0, 0, 100.0**2, 0, 0, 1.0]))
    end = propagated(
        start, NOON_NS + round(np.pi / 2 / rate * S), Surfaces(), built_in_field().truncated(0)
    )
    assert np.sqrt(end.covariance.diagonal()[[2, 5]]) == pytest.approx([1 / rate, 100 * rate], 1e-4)
