import random

import numpy as np
import pytest

from ground.analysis.campaigns.flying import failed
from ground.analysis.campaigns.statistics import summarise, tabulate
from ground.harness.scoring import Offset
from ground.reports.text import percent
from tests.ground.analysis.campaigns.samples import record


def summary_of(records):
    return summarise(tabulate(records), len(records))


def test_of_a_thousand_runs_three_lie_beyond_the_99_7th_percentile():
    errors_m = random.Random(0).sample(range(1, 1001), 1000)
    summary = summary_of([record(seed, float(m)) for seed, m in enumerate(errors_m)])
    ranks = {"mean": 500.5, "p50": 500, "p90": 900, "p99": 990, "p99_7": 997, "worst": 1000}
    assert summary["entry_error_m"] == ranks
    assert summary["entry_within_goal"] == 0.3


def test_failed_and_invalid_runs_count_against_the_shares_but_not_in_the_nees():
    summary = summary_of(
        [
            record(0, error_m=60.0, sigma3_m=90.0, nees=2.0, miss_m=100.0),
            record(1, error_m=40.0, sigma3_m=30.0, nees=6.0, miss_m=301.0),
            record(2, error_m=200.0, sigma3_m=3.0, nees=1e4, valid=False, miss_m=10.0),
            failed(3, "a cause").record,
        ]
    )
    assert [summary[key] for key in ("runs", "valid", "invalid", "failed")] == [4, 2, 1, 1]
    assert (summary["entry_within_goal"], summary["delivery_within_goal"]) == (0.5, 0.25)
    assert (summary["nees"]["mean"], summary["nees"]["worst"]) == (4, 6)
    assert (summary["worst_error_sigmas"], summary["entry_error_m"]["worst"]) == (4, 200)
    assert (summary["delta_v_m_s"]["mean"], summary["b_plane_miss_m"]) == (0.25, None)


def test_a_figure_that_no_run_has_is_null():
    summary = summary_of([failed(0, "a cause").record])
    keys = ("entry_error_m", "nees", "worst_error_sigmas", "delivery_within_goal", "delta_v_m_s")
    assert [summary[key] for key in keys] == [None] * len(keys)


def test_a_share_is_never_rounded_up_to_a_goal():
    assert [percent(s) for s in (0.9999, 0.9969, 997 / 1000, 1)] == [
        "99.9%",
        "99.6%",
        "99.7%",
        "100%",
    ]


def test_flying_east_over_the_equator_south_is_to_the_right():
    origin = np.array([4e6, 0, 0, 0, 5e3, 0])
    moved = origin + np.array([7, 100, -20, 0, 0, 0])
    assert Offset(moved, origin, 0).sideways_m() == pytest.approx([20, 7])
