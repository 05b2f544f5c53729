import numpy as np
import pytest

from ground.od.estimation import srif


def test_the_filter_and_smoother_equal_kalman_and_rauch_tung_striebel():
    rng, size, changing = np.random.default_rng(0), 5, np.array([3, 4])
    known = srif.Information(np.eye(size) / 2, np.zeros((size, 1)))
    mean, covariance, steps = np.zeros(size), 4 * np.eye(size), []
    for _ in range(6):
        partials, data = rng.normal(size=(3, size)), rng.normal(size=3)
        known = srif.update(known, partials, data[:, None])
        spread = partials @ covariance @ partials.T + np.eye(3)
        gain = covariance @ partials.T @ np.linalg.inv(spread)
        mean = mean + gain @ (data - partials @ mean)
        covariance = covariance - gain @ partials @ covariance

        coupling = np.vstack([rng.normal(size=(3, 2)), np.zeros((2, 2))])
        change = srif.Change(changing, np.array([0.0, 0.8]), np.array([1.5, 0.3]), coupling)
        known, hindsight = srif.predict(known, change)
        picks = np.eye(size)[changing]
        push = picks.T - coupling
        transition = np.eye(size) + push @ np.diag(change.memory - 1) @ picks
        predicted = transition @ covariance @ transition.T + push * change.sigma**2 @ push.T
        steps.append((mean, covariance, transition, predicted, hindsight))
        mean, covariance = transition @ mean, predicted

    found, root = srif.solve(known)
    for filtered, own, transition, predicted, hindsight in reversed(steps):
        gain = own @ transition.T @ np.linalg.inv(predicted)
        mean = filtered + gain @ (mean - transition @ filtered)
        covariance = own + gain @ (covariance - predicted) @ gain.T
        found, root = hindsight.mean(found), hindsight.root(root)
        assert found[:, 0] == pytest.approx(mean, abs=1e-10)
        assert root @ root.T == pytest.approx(covariance, abs=1e-10)


def test_it_solves_what_the_normal_equations_lose():
    # Läuchli's matrix: in doubles, its normal matrix is exactly singular.
    rows = np.array([[1, 1], [1e-9, 0], [0, 1e-9]])
    known = srif.Information(np.zeros((2, 2)), np.zeros((2, 1)))
    known = srif.update(known, rows, rows @ [[2.0], [-3.0]])
    assert not len(srif.unobservable(known, np.arange(2)))
    assert srif.solve(known)[0][:, 0] == pytest.approx([2, -3], rel=1e-6)
