import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ground.analysis.studies import dynamics

# Table 2.2, and a state 80 km lower, where drag's partials outweigh gravity's.
ENTRY = np.array([2509459.003, 377697.451, -2442509.568, -1473.129134, 5335.713468, 1264.687130])
DEEP = ENTRY * np.repeat([0.977, 1], 3)
BALLISTIC, NO_DRAG = np.array(2.2 * 12.5 / 3400 / 2), np.array(0.0)
STEPS = np.repeat([1.0, 0.01], 3)


def _differences(function, state):
    columns = [function(state + delta) - function(state - delta) for delta in np.diag(STEPS)]
    return np.transpose(columns) / (2 * STEPS)


def test_gravity_is_the_gradient_of_the_papers_potential():
    def potential(state):
        r, z = np.linalg.norm(state[:3]), state[2]
        return 4.283e13 * (1 / r + 3402.5e3**2 * 0.00196045 * (1 / (2 * r**3) - 1.5 * z**2 / r**5))

    expected = _differences(potential, ENTRY)[:3]
    assert dynamics.rates(ENTRY, NO_DRAG)[3:] == pytest.approx(expected, rel=1e-7)


def test_drag_opposes_the_motion_through_an_atmosphere_that_turns_with_mars():
    airspeed = DEEP[3:] - np.cross([0, 0, 7.0882e-5], DEEP[:3])
    density = 4.7e-4 * np.exp(-1e-4 * (np.linalg.norm(DEEP[:3]) - 3.429e6))
    drag = dynamics.rates(DEEP, BALLISTIC) - dynamics.rates(DEEP, NO_DRAG)
    assert drag[3:] == pytest.approx(-BALLISTIC * density * np.linalg.norm(airspeed) * airspeed)


@pytest.mark.parametrize(("state", "ballistic"), [(ENTRY, NO_DRAG), (DEEP, BALLISTIC)])
def test_the_jacobian_matches_finite_differences(state, ballistic):
    expected = _differences(lambda x: dynamics.rates(x, ballistic), state)
    assert dynamics.jacobian(state, ballistic) == pytest.approx(expected, rel=1e-6, abs=1e-13)


def test_the_transition_matrix_matches_finite_differences_of_the_path():
    expected = _differences(lambda x: dynamics.fly(x, BALLISTIC, -10.0, 1)[-1], ENTRY)
    assert dynamics.transition(ENTRY, BALLISTIC, -10.0)[1] == pytest.approx(expected, abs=1e-7)


def test_an_hour_flown_back_from_entry_matches_scipy():
    exact = solve_ivp(
        lambda _, x: dynamics.rates(x, NO_DRAG), (0, -3600), ENTRY, "DOP853", rtol=1e-12
    )
    assert dynamics.fly(ENTRY, NO_DRAG, -10.0, 360)[-1] == pytest.approx(exact.y[:, -1], abs=0.1)
