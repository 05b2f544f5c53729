"""Approaches that were computed elsewhere, with a real flight's errors or on its real path."""

import functools
import statistics

import pytest

import electranav
from sim_env.base.epochs import format_epoch, parse_epoch
from tests.ground.samples import S, last_state

CASES = ["rough/mro", "rough/tgo", "flown/mars2020", "flown/mro-2007"]
EACH_CASE = pytest.mark.parametrize("case", CASES)


@functools.cache
def scored(folder, *, known=True, early=False):
    """At the truth's last epoch; if `early`, from the data up to an hour before it."""
    at, _ = last_state((folder / "truth.oem").read_text().partition("COVARIANCE_START")[0])
    return electranav.replay(
        *(folder / name for name in ("tracking.tdm", "prior.opm", "orbiter.oem")),
        settings=folder / "known.toml" if known else None,
        truth=folder / "truth.oem",
        at=at,
        until=format_epoch(parse_epoch(at) - 3600 * S) if early else None,
    ).entry


@EACH_CASE
def test_with_what_is_known_the_entry_is_valid_near_and_consistent(data, case):
    entry = scored(data / case)
    assert entry.doubts == ()
    assert entry.error_m <= 150
    assert entry.sigma3_m <= 400
    assert entry.nees < 16


def test_the_median_meets_the_goal(data):
    assert statistics.median(scored(data / case).sigma3_m for case in CASES) <= 300


@EACH_CASE
def test_an_hour_earlier_it_is_consistent_too(data, case):
    entry = scored(data / case, early=True)
    assert entry.nees < 16
    if case.startswith("rough"):
        assert entry.doubts == ()
        assert entry.sigma3_m <= 450


@EACH_CASE
def test_with_no_settings_it_is_valid_and_within_five_of_its_largest_sigma(data, case):
    entry = scored(data / case, known=False)
    assert entry.doubts == ()
    assert entry.error_m <= 5 * entry.sigma3_m / 3
