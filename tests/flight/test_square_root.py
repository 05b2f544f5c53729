import numpy as np
import pytest

from flight.arithmetic.alu import Alu
from flight.kalman.square_root import givens_update, triangularise

SPREAD = 2.0**36


def _words(matrix):
    return np.rint(matrix * SPREAD).astype(np.int64).tolist()


def test_reflection_keeps_the_covariance_of_rows_from_a_millimetre_to_a_thousand_kilometres():
    scales = np.logspace(-3, 6, 13)[:, None]
    wide = np.random.default_rng(1).normal(size=(13, 19))
    rows = _words(wide * scales)
    triangularise(Alu(), rows)
    root = np.array(rows) / SPREAD / scales
    assert not np.triu(root, 1).any()
    assert root @ root.T == pytest.approx(wide @ wide.T, abs=1e-6)


def test_rotation_gives_the_kalman_gain_and_covariance():
    rng = np.random.default_rng(2)
    before, slope, noise = np.tril(rng.normal(0, 100, (13, 13))), rng.normal(size=13), 0.5
    covariance = before @ before.T
    variance = slope @ covariance @ slope + noise**2
    kalman = covariance @ slope / variance
    root = _words(before)
    gain = givens_update(Alu(), root, _words(slope @ before), round(noise * SPREAD))
    after = np.array(root) / SPREAD
    assert np.array(gain) / SPREAD == pytest.approx(kalman * np.sqrt(variance), abs=1e-8)
    assert after @ after.T == pytest.approx(
        covariance - np.outer(kalman, kalman) * variance, abs=1e-6
    )


def test_a_millimetre_count_is_not_lost_against_a_prior_of_ten_thousand_kilometres():
    root = _words(np.diag([1e7, 1e7]))
    givens_update(Alu(), root, [root[0][0], 0], round(1e-3 * SPREAD))
    assert np.diag(root) / SPREAD == pytest.approx([1e-3, 1e7], rel=1e-6)
