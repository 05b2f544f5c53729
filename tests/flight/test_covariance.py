"""The square-root covariance against the Kalman filter's equations in numpy."""

import numpy as np
import pytest

from flight.arithmetic.alu import Alu
from flight.dynamics.gravity import Gravity
from flight.dynamics.process_noise import ProcessNoise
from flight.dynamics.propagation import Step
from flight.kalman.covariance import Covariance
from flight.state import state_layout_for

LAYOUT = state_layout_for(3)
STATES, ORBIT_STATES, FACTOR_ROWS = LAYOUT.states, LAYOUT.orbit_states, LAYOUT.rows
SIGMA, FACTOR = 2.0**36, 2.0**48
HALF_BEATS = 5 / 1024


def _words(values, unit=SIGMA):
    return np.rint(np.multiply(values, unit)).astype(np.int64).tolist()


def _covariance(factor):
    """With the smoother's rows of a filter at its start."""
    rows = np.vstack([factor, np.eye(ORBIT_STATES, STATES)])
    covariance = Covariance(LAYOUT.relays, True)
    covariance.reset([word for i, row in enumerate(rows) for word in _words(row[: i + 1])])
    return covariance, rows @ rows.T


def _matrix(covariance):
    """The states' rows of P, with the smoother's columns."""
    rows = np.zeros((FACTOR_ROWS, STATES))
    for i in range(FACTOR_ROWS):
        rows[i, : i + 1] = np.divide(
            covariance.factor[LAYOUT.row_starts[i] : LAYOUT.row_starts[i + 1]], SIGMA
        )
    return rows[:STATES] @ rows.T


def _stepped(covariance, expected, body, rng, white=0.0, along=(0, 0, 0)):
    """Ten seconds of one craft, in a random gravity gradient."""
    gradient, own = rng.normal(size=(3, 3)) / 2, slice(6 * body, 6 * body + 6)
    step = Step(
        [], round(HALF_BEATS * 2**52), Gravity(0, 0, [], _words(gradient.ravel(), 2.0**61)), []
    )
    covariance.propagate(Alu(), body, step, ProcessNoise(_words(white), _words(along)))
    drift, kick, transition = np.eye(6), np.eye(6), np.eye(FACTOR_ROWS)
    drift[:3, 3:], kick[3:, :3] = np.eye(3) * HALF_BEATS, gradient * 2 * HALF_BEATS
    transition[own, own] = drift @ kick @ drift
    expected = transition @ expected @ transition.T
    expected[own, own] += (
        drift[:, 3:] @ (white**2 * np.eye(3) + np.outer(along, along)) @ drift[:, 3:].T
    )
    return expected


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize("body", range(4))
def test_a_time_update_holds_from_a_millimetre_to_a_thousand_kilometres(rng, body):
    scales = np.r_[np.logspace(6, -3, STATES), np.ones(ORBIT_STATES)]
    covariance, expected = _covariance(
        np.tril(rng.normal(size=(STATES, STATES))) * scales[:STATES, None]
    )
    size = scales[6 * body + 3]
    expected = _stepped(covariance, expected, body, rng, size, rng.normal(0, size, 3))
    covariance.apply_batch(Alu(), body, FACTOR_ROWS)
    weights = np.outer(scales[:STATES], scales)
    assert _matrix(covariance) / weights == pytest.approx(expected[:STATES] / weights, abs=1e-5)


def test_a_measurement_inside_a_batch_gives_the_kalman_gain_and_covariance(rng):
    covariance, expected = _covariance(np.tril(rng.normal(0, 100, (STATES, STATES))))
    for body in [0, 1, 2, 3] * 6:
        expected = _stepped(covariance, expected, body, rng)
    jacobian, noise = rng.normal(size=STATES), 0.5
    variance = jacobian @ expected[:STATES, :STATES] @ jacobian + noise**2
    kalman = expected[:, :STATES] @ jacobian / variance
    projected = covariance.project(Alu(), _words(jacobian, FACTOR))
    gain = covariance.update(Alu(), projected, _words(noise))
    assert np.divide(gain, SIGMA) == pytest.approx(kalman * np.sqrt(variance), abs=1e-7)
    for body in range(4):
        covariance.apply_batch(Alu(), body, FACTOR_ROWS)
    expected -= np.outer(kalman, kalman) * variance
    assert _matrix(covariance) == pytest.approx(expected[:STATES], abs=1e-5)


def test_a_batch_s_noise_is_near_that_of_its_steps_and_is_reported_before_it_is_applied(rng):
    covariance, expected = _covariance(np.zeros((STATES, STATES)))
    for _ in range(12):
        expected = _stepped(covariance, expected, 0, rng, 1.0)
    factor = np.zeros((6, 6))
    factor[np.tril_indices(6)] = np.divide(covariance.vehicle_factor(Alu()), SIGMA)
    ratios = np.diag(factor @ factor.T) / np.diag(expected)[:6]
    # One impulse at the middle gives the position T²/4, where white noise gives T²/3.
    assert ratios == pytest.approx([0.75] * 3 + [1] * 3, rel=0.02)


def test_a_millimetre_count_is_not_lost_against_a_prior_of_ten_thousand_kilometres():
    covariance, _ = _covariance(1e7 * np.eye(STATES))
    projected = covariance.project(Alu(), _words(np.eye(STATES)[0], FACTOR))
    covariance.update(Alu(), projected, _words(1e-3))
    assert np.sqrt(np.diag(_matrix(covariance))[:2]) == pytest.approx([1e-3, 1e7], rel=1e-6)


def test_after_an_ambiguity_reset_the_count_is_known_to_its_noise_and_nothing_else_changes(rng):
    covariance, before = _covariance(np.tril(rng.normal(0, 100, (STATES, STATES))))
    jacobian = np.r_[rng.normal(size=LAYOUT.ambiguity), 1]
    covariance.reset_ambiguity(Alu(), _words(jacobian, FACTOR), _words(0.25))
    after = _matrix(covariance)[:, :STATES]
    assert jacobian @ after @ jacobian == pytest.approx(0.25**2, abs=1e-6)
    assert after[:-1, :-1] == pytest.approx(before[: STATES - 1, : STATES - 1], abs=1e-6)
