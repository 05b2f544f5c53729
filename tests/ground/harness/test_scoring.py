import numpy as np
import pytest

from ground.formats.states import tabulated
from ground.harness.scoring import score
from ground.harness.telemetry import Estimate
from tests.ground.samples import NOON_NS, S, circle

TRUTH = tabulated("A", [NOON_NS - 30 * S, NOON_NS], circle([-30, 0]))


def estimate(after_s, error_m):
    root = np.diag([3.0, 2, 10, 1, 1, 1])
    return Estimate(
        NOON_NS + after_s * S, circle([after_s])[0] + [*error_m, 0, 0, 0], root, (), 1, 0
    )


def test_the_error_is_scored_in_metres_and_in_sigmas():
    scored = score(estimate(0, [3, 4, 0]), TRUTH)
    assert (scored.error_m, scored.nees, scored.sigma3_m) == pytest.approx((5, 1 + 4, 30))


def test_a_truth_that_ends_just_short_is_carried_on():
    """Oblateness bends the path from a circle by 1 cm in these two seconds."""
    assert score(estimate(2, [3, 4, 0]), TRUTH).error_m == pytest.approx(5, abs=0.03)


def test_a_truth_that_ends_long_before_gives_no_score():
    assert not {"error_m", "nees"} & set(score(estimate(3600, [0, 0, 0]), TRUTH).summary())
