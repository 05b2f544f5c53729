import math
from dataclasses import replace

import erfa
import numpy as np
import pytest

from electranav.api.study import study
from ground.analysis.studies import baseline
from ground.analysis.studies.baseline import cases, findings, solutions, trade
from ground.analysis.studies.baseline.cases import (
    CRAFT,
    CUTOFF_NS,
    STANDARD,
    START_NS,
    Case,
    neighbour,
)
from ground.od import dsn
from tests.ground.analysis.studies.checks import assert_whole_output, ours


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("baseline")


@pytest.fixture(scope="module")
def result(folder):
    """One of each kind of part, and the trade's longest and shortest baselines."""
    count = len(findings._CASES)
    errors = findings.PARTS[count]
    sweeps = [part for part in trade.PARTS[:-2] if part.args[1] == "0.1 ns twice a day"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(findings, "_DAYS", (85, 30))
        patch.setattr(trade, "LENGTHS_KM", (2000, 1))
        patch.setattr(baseline, "PARTS", [*findings.PARTS[:2], errors, findings._comparisons])
        patch.setattr(baseline, "FULL_PARTS", [*sweeps, trade.PARTS[-1]])
        return study("baseline", runs=2, full=True, out=folder)


def test_the_summary_table_and_charts_are_whole(result, folder):
    assert_whole_output(result, folder)
    assert len(list(folder.glob("trade-*.svg"))) == 3


def test_the_trade_has_every_combination_that_the_paper_lists():
    plans = {
        (way, case.dor_ns, case.cadence) for way, _, case in (p.args for p in trade.PARTS[:-2])
    }
    ways = "north", "north-east", "east"
    assert plans >= {
        (w, ns, c) for w in ways for ns in (5, 1, 0.1) for c in ("daily", "twice a day")
    }
    assert ("north-east", 5, "twice a week") in plans
    assert set(trade.LENGTHS_KM) == {1, 10, 100, 500, 1000, 2000}


@pytest.mark.parametrize(("way", "azimuth_deg"), [("north", 0), ("north-east", 45), ("east", 90)])
@pytest.mark.parametrize("length_km", [1, 2000])
def test_a_neighbour_lies_as_far_off_and_in_the_direction_asked(way, azimuth_deg, length_km):
    there = np.array(neighbour(length_km, way).position_m)
    here = np.array(cases.GOLDSTONE.position_m)
    assert np.linalg.norm(there - here) == pytest.approx(1000 * length_km, rel=0.01)
    bearing = erfa.pas(*erfa.gc2gd(1, here)[:2], *erfa.gc2gd(1, there)[:2])
    assert math.degrees(bearing) == pytest.approx(azimuth_deg, abs=1e-6)


def test_sixty_days_hold_the_papers_schedule():
    counts = [len(track.epochs_ns) for track in cases.tracks_of(STANDARD)]
    assert counts == pytest.approx([60 * 8, 60 * 24] * 2 + [60 * 2 / 7], rel=0.06)
    model = cases.model_of(STANDARD.station)
    dor = cases.tracks_of(STANDARD)[-1]
    assert dor.sigma == pytest.approx(1.499, abs=0.001)
    assert dsn.observe(model, dor.link, dor.epochs_ns).visible.all()


def _kalman_sigma_km(case, mapped):
    """A covariance filter on the state at the start, with the paper's eq. 3.7 between points."""
    model, tracks = cases.model_of(case.station), cases.tracks_of(case)
    names = [*model.craft(CRAFT).state_names, *(f"{s}.{a}" for s in case.names for a in "xyz")]
    names += [f"bias.range.{station}" for station in case.names]
    rows = []
    for track in tracks:
        partials = dsn.observe(model, track.link, track.epochs_ns).partials
        zero = np.zeros(len(track.epochs_ns))
        rows += list(np.transpose([partials.get(name, zero) for name in names]) / track.sigma)
    times = (np.concatenate([track.epochs_ns for track in tracks]) - START_NS) / 1e9
    transition = model.trajectory(CRAFT).partials
    root, before = np.diag([1e4] * 3 + [1.0] * 3 + [0.01] * 6 + [100.0] * 2), 0.0
    for index in np.argsort(times):
        if dt := times[index] - before:
            one_axis = 9e-12 * np.array([[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]])
            noise = np.eye(14, 12) * 1e-3 * math.sqrt(dt / 1800)
            noise[:6, :6] = np.kron(np.linalg.cholesky(one_axis), np.eye(3))
            if mapped:
                noise[:6, :6] = np.linalg.solve(transition(times[index])[:, :6], noise[:6, :6])
            root = np.linalg.qr(np.hstack([root, noise]).T, mode="r").T
        before, seen = times[index], root.T @ rows[index]
        share = 1 / (seen @ seen + 1)
        root = root - np.outer(root @ seen, seen) * share / (1 + math.sqrt(share))
    return np.linalg.norm(transition((CUTOFF_NS - START_NS) / 1e9)[:3, :6] @ root[:6]) / 1000


def test_the_covariance_is_that_of_a_kalman_filter_with_the_papers_noise(result):
    expected_km = _kalman_sigma_km(STANDARD, mapped=True)
    assert ours(result, "Goldstone-Canberra: σ") == pytest.approx(expected_km, rel=0.04)


def test_unmapped_noise_is_eq_3_7_added_to_the_state_at_the_start():
    expected_km = _kalman_sigma_km(STANDARD, mapped=False)
    assert solutions.unmapped_sigma_km(STANDARD) == pytest.approx(expected_km, rel=0.04)


@pytest.mark.parametrize(
    ("quantity", "paper"),
    [
        ("1000 km: σ east over σ north", 2),
        ("1 km: worst direction over best", 1),
        ("DOR points, twice a day over twice a week", 7),
        ("1 km east, no DOR: σ", 100),
    ],
)
def test_the_short_baselines_behave_as_in_the_paper(result, quantity, paper):
    assert ours(result, quantity) == pytest.approx(paper, rel=0.25)


def test_dor_helps_and_one_shared_range_bias_would_hide_that(result):
    without = ours(result, "Goldstone-Canberra, no DOR: σ")
    assert without / ours(result, "Goldstone-Canberra: σ") == pytest.approx(56 / 30, rel=0.25)
    shared = replace(STANDARD, bias="shared")
    assert solutions.sigma_km(replace(shared, dor_ns=None)) < 1.05 * solutions.sigma_km(shared)


def test_errors_are_of_the_size_that_the_covariance_gives(result):
    sigma_km = ours(result, "Goldstone-Canberra: σ")
    # The median length of a Gaussian over its rms is 0.674 on one axis, and 0.888 on three.
    assert 0.674 < ours(result, "Goldstone-Canberra: error") / sigma_km < 0.888
    assert 0.1 < ours(result, "Goldstone-Canberra: error, quiet truth") < 2 * sigma_km


def test_no_baseline_beats_the_noise_of_the_last_thirty_days(result):
    floor_km = math.sqrt(9e-12 * (30 * 86400) ** 3 / 3) / 1000
    found = [row.ours for row in result.rows if row.quantity.endswith(("B·T", "B·R"))]
    assert len(found) == 12
    assert min(found) > floor_km


def test_a_long_northward_baseline_is_enough_and_a_single_site_is_not(result):
    assert ours(result, "Enough north, 0.1 ns twice a day") == 2000
    assert ours(result, "Enough east, 0.1 ns twice a day") is None
    alone = solutions.b_plane(Case(neighbour(1, "north"), dor_ns=None)).sigmas[1] / 1000
    assert ours(result, "1 km north, 0.1 ns twice a day: B·R") == pytest.approx(alone, rel=0.01)
