"""The entry point against the truth. A position NEES is χ² with 3 degrees; 16 is its 99.9 %."""

import numpy as np
import pytest

import electranav
from tests.conftest import EXAMPLES
from tests.flight.flying import COLD, worst_valid_nees

SCENARIOS = ["mro", "mro-180", "mro-225", "mro-270", "mgs", "odyssey", "mex", "mto", "cold-start"]


def _check_replay(folder, until, most_m):
    files = (folder / name for name in ("tracking.tdm", "prior.opm", "orbiter.oem"))
    entry = electranav.replay(
        *files, truth=folder / "truth.oem", until=until, settings=EXAMPLES / "quiet.toml"
    ).entry
    assert entry.valid
    assert entry.error_m <= most_m
    assert entry.sigma3_m <= 300
    assert entry.nees < 16


CUTS = pytest.mark.parametrize(("until", "most_m"), [(None, 100), ("2010-10-06T11:00:00", 200)])


@CUTS
def test_the_example_that_orekit_computed_meets_the_goal(until, most_m):
    _check_replay(EXAMPLES, until, most_m)


@CUTS
@pytest.mark.parametrize("case", ["mro", "mex-faults", "mro-cold"])
def test_the_reference_approaches_meet_the_goal(data, case, until, most_m):
    _check_replay(data / "approach" / case, until, most_m)


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_each_scenario_meets_the_goal_and_is_honest_all_the_way(scenario):
    result = electranav.run(scenario)
    assert result.valid
    assert result.entry.sigma3_m <= (150 if scenario == "mro" else 300)
    assert max(result.entry.nees, result.decision.nees) < 16
    assert worst_valid_nees(result, scenario) < 30


def test_the_covariance_is_honest_over_fifty_seeds():
    results = [electranav.run("mro", seed=seed) for seed in range(50)]
    assert all(result.valid for result in results)
    assert 1 < np.mean([result.entry.nees for result in results]) < 5
    assert 1 < np.mean([result.decision.nees for result in results]) < 5


@pytest.mark.parametrize("seed", range(1, 5))
@pytest.mark.parametrize("scenario", ["mex", "mto"])
def test_a_cold_start_converges_with_a_high_eccentric_orbiter(scenario, seed):
    result = electranav.run(scenario, seed=seed, overrides=COLD)
    assert result.valid
    assert result.entry.sigma3_m <= 300
    assert result.entry.nees < 16
    assert worst_valid_nees(result, scenario, seed=seed, **COLD) < 30


@pytest.mark.parametrize("count_time_s", [1, 7.5, 60])
def test_any_count_time_meets_the_goal(count_time_s):
    entry = electranav.run(overrides={"receiver.count_time_s": count_time_s}).entry
    assert entry.valid
    assert entry.sigma3_m <= 300
    assert entry.nees < 16
