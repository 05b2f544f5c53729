"""The whole loop: the world's carrier, the receiver, the navigator and its aiding."""

import dataclasses
import functools
import itertools

import numpy as np
import pytest

import electranav
from ground.formats.scenario_file import load_scenario
from sim_env.link.counts import stream_counts
from sim_env.world import build_world
from tests.flight.flying import worst_valid_nees

# A relay that is in view for hours, and returns whatever it hears.
QUICK = {"gravity.degree": 4, "receiver.acquire_dbhz": 0, "receiver.hold_dbhz": 0}


@functools.cache
def _counts(scenario):
    return list(stream_counts(build_world(load_scenario(scenario, {"receiver.cn0_sigma_db": 0}))))


def _at(cn0_dbhz, counts):
    """The overrides that make this the mean C/N0 of `mex` over its first counts."""
    excess_db = np.mean([count.cn0_dbhz for count in _counts("mex")[:counts]]) - cn0_dbhz
    return QUICK | {"link.power_w": 8.5 / 10 ** (excess_db / 10)}


def _locked(result):
    return np.array([report.state == "locked" for report in result.receiver_reports()])


def test_aided_acquisition_at_21_dbhz_takes_under_ten_seconds_in_99_of_100():
    runs = (
        electranav.run("mex", level="dumps", seed=seed, until="E-35990s", overrides=_at(21, 2))
        for seed in range(100)
    )
    assert sum(_locked(run)[-1] for run in runs) >= 99


@pytest.mark.parametrize(("cn0_dbhz", "seed"), [(21, 0), (21, 1), (15, 0), (15, 1)])
def test_lock_holds_for_an_hour_of_antenna_switches_without_a_slip(cn0_dbhz, seed):
    result = electranav.run(
        "mex", level="dumps", seed=seed, until="E-538min", overrides=_at(cn0_dbhz, 372)
    )
    reports = result.receiver_reports()[-5608:]
    assert {report.state for report in reports} == {"locked"}
    # The uplink is as weak, and its phase noise takes a little from the carrier.
    assert cn0_dbhz - 2 < np.mean([report.cn0_dbhz for report in reports]) < cn0_dbhz
    assert [e.verdict for e in result.estimates()].count("arc-started") == 1
    assert result.valid
    assert result.entry.counts_rejected == 0


def test_an_hour_of_noise_gives_no_lock_and_no_count():
    result = electranav.run(level="dumps", until="E-9h", overrides={"link.power_w": 1e-9})
    assert len(_locked(result)) == 5607
    assert not _locked(result).any()
    assert (result.valid, result.entry.counts_used) == (False, 0)


def test_a_carrier_far_outside_the_predicted_uncertainty_is_still_found(monkeypatch):
    def misled(*arguments):
        world = build_world(*arguments)
        return dataclasses.replace(world, prior_state=world.prior_state * np.repeat([1, 1.1], 3))

    monkeypatch.setattr("ground.harness.simulation.flight.build_world", misled)
    result = electranav.run("mex", level="dumps", until="E-595min")
    assert _locked(result)[-1]
    assert not result.valid


@pytest.fixture(scope="module")
def flights():
    return functools.cache(lambda scenario: electranav.run(scenario, level="dumps"))


@pytest.mark.parametrize(
    "scenario", ["mro", *(pytest.param(s, marks=pytest.mark.long) for s in ("cold-start", "mex"))]
)
def test_ten_hours_of_dumps_are_as_accurate_as_counts(flights, scenario):
    result, counts = flights(scenario), electranav.run(scenario)
    assert result.valid
    for ours, theirs in ((result.entry, counts.entry), (result.decision, counts.decision)):
        assert ours.sigma3_m == pytest.approx(theirs.sigma3_m, rel=0.05)
        assert ours.nees < 16
    assert worst_valid_nees(result, scenario) < 30


def test_lock_is_lost_in_each_occultation_and_regained_just_after_it(flights):
    reports = flights("mro").receiver_reports()
    time_ns, locked = np.array([r.epoch_ns for r in reports]), _locked(flights("mro"))
    pairs = list(itertools.pairwise(_counts("mro")[:3450]))
    rises = [after.time_ns for before, after in pairs if after.locked > before.locked]
    assert len(rises) == 5
    # The world's counts are 10 s apart, so the orbiter rose up to 10 s before each of these.
    assert all(locked[np.searchsorted(time_ns, rise + 8 * 10**9)] for rise in rises)
    hidden = [after.time_ns for before, after in pairs if not (before.locked or after.locked)]
    assert not locked[np.searchsorted(time_ns, hidden)].any()


@pytest.mark.parametrize(
    "overrides",
    [{"attitude.spin_rpm": -6}, {"receiver.count_time_s": 1}, {"receiver.count_time_s": 45}],
)
def test_other_spin_rates_and_count_times_are_tracked_too(overrides):
    result = electranav.run("mex", level="dumps", until="E-570min", overrides=overrides)
    due = 1800 // overrides.get("receiver.count_time_s", 10)
    assert result.valid
    assert result.entry.nees < 16
    assert result.entry.counts_rejected == 0
    assert due - 10 <= result.entry.counts_used <= due
