import numpy as np
import pytest

from ground.od.estimation import srif


def test_the_filter_and_smoother_equal_kalman_and_rauch_tung_striebel():
    rng, size, changing = np.random.default_rng(0), 5, np.array([3, 4])
    info = srif.Information(np.eye(size) / 2, np.zeros((size, 1)))
    mean, covariance, steps = np.zeros(size), 4 * np.eye(size), []
    for _ in range(6):
        partials, data = rng.normal(size=(3, size)), rng.normal(size=3)
        info = srif.update(info, partials, data[:, None])
        innovation_cov = partials @ covariance @ partials.T + np.eye(3)
        gain = covariance @ partials.T @ np.linalg.inv(innovation_cov)
        mean = mean + gain @ (data - partials @ mean)
        covariance = covariance - gain @ partials @ covariance

        coupling = np.vstack([rng.normal(size=(3, 2)), np.zeros((2, 2))])
        change = srif.Change(changing, np.array([0.0, 0.8]), np.array([1.5, 0.3]), coupling)
        info, smoother = srif.predict(info, change)
        picks = np.eye(size)[changing]
        gamma = picks.T - coupling
        transition = np.eye(size) + gamma @ np.diag(change.decay - 1) @ picks
        predicted = transition @ covariance @ transition.T + gamma * change.sigma**2 @ gamma.T
        steps.append((mean, covariance, transition, predicted, smoother))
        mean, covariance = transition @ mean, predicted

    found, root = srif.solve(info)
    for filtered, own, transition, predicted, smoother in reversed(steps):
        gain = own @ transition.T @ np.linalg.inv(predicted)
        mean = filtered + gain @ (mean - transition @ filtered)
        covariance = own + gain @ (covariance - predicted) @ gain.T
        found, root = smoother.mean(found), smoother.root(root)
        assert found[:, 0] == pytest.approx(mean, abs=1e-10)
        assert root @ root.T == pytest.approx(covariance, abs=1e-10)


def test_it_solves_what_the_normal_equations_lose():
    # Läuchli's matrix: in doubles, its normal matrix is exactly singular.
    rows = np.array([[1, 1], [1e-9, 0], [0, 1e-9]])
    info = srif.Information(np.zeros((2, 2)), np.zeros((2, 1)))
    info = srif.update(info, rows, rows @ [[2.0], [-3.0]])
    assert not len(srif.unobservable(info, np.arange(2)))
    assert srif.solve(info)[0][:, 0] == pytest.approx([2, -3], rel=1e-6)
