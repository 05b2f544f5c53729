from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import chi2

from electranav.api.study import study
from ground.analysis.studies import filter as navigation_filter
from ground.analysis.studies.filter import ekf, findings, problems
from ground.analysis.studies.filter.trials import Case, sigma3_m
from ground.analysis.studies.truth import ballistics
from ground.formats.scenario_file import load_scenario
from sim_env.world import build_world
from tests.ground.analysis.studies.checks import assert_whole_output, ours

PAIR = np.array([[6e6, 1e6, -2e6, -1500, 4000, 1200], [0, 3.7e6, 0, 0, 100, 3400]])
TIGHT, SMALL = "MRO 278°, tight prior", "MRO 180°, small prior"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("filter")


@pytest.fixture(scope="module")
def result(folder):
    """Two cases, which between them draw on every chart."""
    cases = [findings.NOMINAL, Case("mro", 180.0, "small")]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(navigation_filter, "PARTS", [partial(navigation_filter.compare, cases)])
        return study("filter", out=folder)


@pytest.fixture(scope="module")
def last_hour():
    """From a prior so close that the filter is linear."""
    settings = {
        "approach.duration_s": 3600.0,
        "orbiter.node_deg": 180.0,
        "prior.position_sigma_m": 300.0,
    }
    return build_world(load_scenario("mro", settings))


def test_the_measurement_partials_match_finite_differences():
    deltas = np.eye(12).reshape(12, 2, 6)
    expected = (ekf.range_rate(PAIR + deltas)[0] - ekf.range_rate(PAIR - deltas)[0]) / 2
    assert ekf.range_rate(PAIR)[1] == pytest.approx(expected, rel=1e-6)


def test_the_joseph_update_adds_the_measurements_information():
    rng = np.random.default_rng(0)
    root, partials = rng.normal(size=(12, 30)), rng.normal(size=12)
    expected = np.linalg.inv(np.linalg.inv(root @ root.T) + np.outer(partials, partials) / 0.5)
    gain, covariance = ekf.joseph_update(root @ root.T, partials, np.array(0.5))
    assert covariance == pytest.approx(expected)
    assert gain == pytest.approx(expected @ partials / 0.5)


def test_process_noise_is_van_loans_integral_of_white_acceleration():
    drift = np.kron(np.eye(2), np.eye(6, k=3))
    density = np.diag([0, 0, 0, 1, 1, 1] * 2)
    blocks = expm(10 * np.block([[-drift, density], [np.zeros((12, 12)), drift.T]]))
    assert ekf.process_noise(10.0) == pytest.approx(blocks[12:, 12:].T @ blocks[:12, 12:])


def test_the_doppler_from_our_counts_has_the_variance_that_the_filter_is_told(last_hour):
    problem = problems.in_our_world(last_hour)
    squares = problem.noise_m_s**2 / problem.variance_m2_s2
    assert np.nanmean(squares) == pytest.approx(1, abs=0.3)


def test_in_its_own_world_the_filters_errors_follow_its_covariance(last_hour):
    rng, runs, problem = np.random.default_rng(0), 60, problems.in_our_world(last_hour)
    errors = rng.multivariate_normal(np.zeros(12), problem.prior_covariance, runs)
    drawn = [replace(problem, prior_error=error.reshape(2, 6)) for error in errors]
    matched = problems.in_its_world(drawn, last_hour, rng)
    history = ekf.estimate(matched, np.zeros(1), ballistics(last_hour), 10.0, 360)
    error, covariance = history.error_m[:, 0, -1], history.covariance_m2[:, 0, -1]
    nees = np.einsum("ni,nij,nj", error, np.linalg.inv(covariance), error)
    assert chi2.ppf(0.001, 3 * runs) < nees < chi2.ppf(0.999, 3 * runs)


def test_a_broken_covariance_has_no_finite_bound():
    covariances = np.array([np.diag([1.0, 16, 4]), np.full((3, 3), np.nan)])
    assert sigma3_m(covariances).tolist() == [12, np.inf]


def test_the_summary_table_and_charts_are_whole(result, folder):
    assert_whole_output(result, folder)


@pytest.mark.parametrize("case", [TIGHT, SMALL])
def test_our_navigator_meets_300_m_inside_its_own_bound(result, case):
    error_m, bound_m = (ours(result, f"{case}: our {x}, our world") for x in ("error", "3σ"))
    assert error_m < bound_m < 300


def test_the_papers_filter_meets_300_m_only_with_its_own_forces(result):
    """J2 alone puts a low orbiter kilometres off within an hour."""
    assert ours(result, f"{TIGHT}: EKF error, its world") < 300
    assert ours(result, f"{TIGHT}: EKF error, our world") > 1000


def test_occultations_can_only_widen_the_covariance(result):
    assert ours(result, f"{SMALL}: cost of occultations") > 1
