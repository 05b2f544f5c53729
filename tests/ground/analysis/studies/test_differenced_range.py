import math
from dataclasses import astuple

import numpy as np
import pytest

from electranav.api.study import study
from ground.analysis.studies.differenced_range import closed_form, numerical
from ground.analysis.studies.differenced_range.cases import (
    ATLANTIC_ALONE,
    BOTH,
    PACIFIC_ALONE,
    Case,
)
from ground.analysis.studies.differenced_range.stations import ATLANTIC, PACIFIC, between
from sim_env.base.errors import InputError
from tests.ground.analysis.studies.checks import assert_whole_output, ours


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("differenced-range")


@pytest.fixture(scope="module")
def result(folder):
    return study("differenced-range", out=folder)


def test_the_summary_table_and_charts_are_whole(result, folder):
    assert_whole_output(result, folder)


@pytest.mark.parametrize(
    ("declination", "bias", "expected"),
    [
        (0, 1.7, (108.8, 84.7)),
        (5, 1.7, (84.2, 74.1)),
        (10, 1.7, (56.9, 64.6)),
        (20, 1.7, (32.4, 60.7)),
        (0, 10, (416.3, 84.7)),
        (5, 10, (126.2, 83.4)),
        (10, 10, (65.6, 84.2)),
        (20, 10, (33.6, 88.3)),
    ],
)
def test_canberra_goldstone_matches_a_separate_recomputation(result, declination, bias, expected):
    found = [ours(result, f"DSS 43-14, {bias:g} ns, δ = {declination}°: σ{x}") for x in "δα"]
    assert found == pytest.approx(expected, rel=0.002)


def test_the_baselines_are_those_of_table_1(result):
    rows = [row for row in result.rows if "Table 1." in row.note]
    assert len(rows) == 8
    assert [row.ours for row in rows] == pytest.approx([row.paper for row in rows], abs=0.002)


@pytest.mark.parametrize("pair", [PACIFIC, ATLANTIC])
@pytest.mark.parametrize("declination_deg", [-20, 0, 12])
def test_the_integrals_are_sums_of_differenced_partials(pair, declination_deg):
    start, end = (np.array(station.position_m) for station in pair)
    # The pass is centred on the direction across the baseline that lies above the stations.
    across = np.cross(end - start, [0, 0, 1])
    across *= np.sign(across @ start)
    turns = math.atan2(across[1], across[0]) + np.radians(np.arange(-24.995, 25, 0.01))

    def measured(d_nrad, a_nrad):
        d, a = math.radians(declination_deg) + 1e-9 * d_nrad, turns + 1e-9 * a_nrad
        sky = [math.cos(d) * np.cos(a), math.cos(d) * np.sin(a), np.full(len(a), math.sin(d))]
        return (end - start) @ sky

    partials = np.array(
        [
            (measured(1e4, 0) - measured(-1e4, 0)) / 2e4,
            (measured(0, 1e4) - measured(0, -1e4)) / 2e4,
            np.ones(len(turns)),
        ]
    )
    points = math.radians(0.01) / 7.292115e-5 / 240
    found = closed_form.information(closed_form.Pass(between(pair), 25), declination_deg)
    assert found == pytest.approx(points * partials @ partials.T / 0.2**2, rel=1e-5)


@pytest.mark.parametrize("declination_deg", [0, 7, -18])
def test_the_angles_follow_the_papers_eqs_15_to_19(declination_deg):
    r, z, psi, d = 7_620_841, 7_351_801, math.radians(30), math.radians(declination_deg)
    scale = 7.292115e-5 * 240 * 0.2**2
    prior, half = scale / (10e-9 * 299_792_458) ** 2, math.sin(2 * psi) / 2
    d1, d2, d3 = psi**2 - half**2, 2 * psi * (psi + half), 4 * math.sin(psi) ** 2
    swing, steady = (r * math.sin(d)) ** 2, (z * math.cos(d)) ** 2
    scale /= swing * (d1 * (2 * psi + prior) - d3 * (psi - half)) + steady * prior * (d2 - d3)
    variances = [
        1e18 * ((psi + half) * (2 * psi + prior) - d3),
        # The paper prints sin² Ψ for this sin 2Ψ.
        1e18
        * (math.tan(d) ** 2 * (psi - half) * (2 * psi + prior) + 2 * psi * (z / r) ** 2 * prior),
        swing * d1 + steady * (d2 - d3),
    ]
    found = astuple(Case(PACIFIC_ALONE, declination_deg, 10).closed_form())
    assert found == pytest.approx(np.sqrt(scale * np.array(variances)), rel=1e-6)


def test_the_estimator_agrees_with_the_closed_form_in_every_case(result):
    differences = [row.ours for row in result.rows if "against closed form" in row.quantity]
    assert len(differences) == 5
    assert 0 < min(differences) <= max(differences) < 3


def test_the_estimator_sides_with_the_hour_angle_that_is_in_view(result):
    found = numerical.accuracy(Case(BOTH, 0, 1.7)).declination_nrad
    assert found == pytest.approx(ours(result, "Both, 1.7 ns: worst"), rel=0.01)
    assert found > 1.1 * ours(result, "Both, 1.7 ns: worst, with both passes about 90°")


def test_two_baselines_win_only_if_the_biases_are_known():
    def declination_nrad(plan, bias_ns):
        return Case(plan, 0, bias_ns).closed_form().declination_nrad

    assert declination_nrad(BOTH, 1.7) < declination_nrad(PACIFIC_ALONE, 1.7)
    assert declination_nrad(PACIFIC_ALONE, 10) < declination_nrad(BOTH, 10)
    assert declination_nrad(BOTH, 10) < declination_nrad(ATLANTIC_ALONE, 10)


def test_at_zero_declination_the_bias_keeps_its_prior_however_many_passes(result):
    assert Case(PACIFIC_ALONE, 0, 10).closed_form(repeats=50).bias_m == pytest.approx(2.99792458)
    assert ours(result, "DSS 43-14, δ = 0°: passes to 100 nrad") is None
    assert ours(result, "DSS 43-14, δ = 3°: passes to 100 nrad") > 1


def test_a_common_view_is_the_overlap_of_two_half_days():
    def half_day_deg(latitude_deg):
        latitude, declination = np.radians([latitude_deg, 15])
        sine = math.sin(math.radians(10)) - math.sin(latitude) * math.sin(declination)
        return math.degrees(math.acos(sine / math.cos(latitude) / math.cos(declination)))

    expected = half_day_deg(35.426) + half_day_deg(40.431) - (355.752 - 243.1105)
    assert numerical.overlap_deg(ATLANTIC, 15) == pytest.approx(expected, abs=0.2)


def test_a_study_with_no_longer_form_refuses_full():
    with pytest.raises(InputError, match=r"--full.*baseline"):
        study("differenced-range", full=True)
