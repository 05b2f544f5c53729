"""The navigator among the errors of a real flight. A position NEES is χ² with 3 degrees."""

import numpy as np
import pytest

import electranav
from ground.formats.scenario_file import load_scenario
from sim_env.base.epochs import parse_epoch
from sim_env.world import build_world
from tests.flight.flying import COLD

NO_RANDOM_IMPULSES = {"vehicle.impulses": 0, "orbiter.impulses": 0}


def _sigmas(prediction):
    return 3 * prediction.error_m / prediction.sigma3_m


def _check_campaign(scenario, seeds, most_m=300, **overrides):
    results = [electranav.run(scenario, seed=seed, overrides=overrides) for seed in seeds]
    entries = [result.entry for result in results if result.valid]
    decisions = [result.decision for result in results if result.decision.valid]
    assert len(entries) >= 0.99 * len(results)
    assert 1 < np.mean([entry.nees for entry in entries]) < 5
    assert np.median([entry.sigma3_m for entry in entries]) <= most_m
    assert max(map(_sigmas, entries + decisions)) < 5


@pytest.mark.parametrize("scenario", ["disturbed", "tgo", "maven"])
def test_the_covariance_is_honest_with_every_error_on(scenario):
    _check_campaign(scenario, range(8))


@pytest.mark.parametrize(
    "overrides",
    [{"orbiter.semi_major_axis_m": 3_620_000.0}, {"faults.ephemeris_factor": 3.0}],
    ids=["drag", "ephemeris"],
)
def test_a_relay_whose_path_is_worse_than_it_claims_is_allowed_for(overrides):
    _check_campaign("mro", range(6), **overrides)


def test_the_inflation_follows_the_ephemeris_s_real_error():
    inflations = [
        electranav.run(seed=4, until="E-5h", overrides={"faults.ephemeris_factor": factor})
        .findings.relays[0]
        .ephemeris_inflation
        for factor in (0.5, 4.0, 8.0)
    ]
    assert inflations[0] == 1
    assert 2 < inflations[1] < inflations[2] / 1.7


def _with_impulse(body, before_entry_s, seed):
    event = {"before_entry_s": before_entry_s, "body": body, "sigma_m_s": 0.0}
    event |= {"delta_v_m_s": [0.012, -0.012, 0.01], "announced": False}
    return electranav.run(
        "disturbed", seed=seed, overrides=NO_RANDOM_IMPULSES | {"events": [event]}
    )


@pytest.mark.parametrize("body", ["vehicle", "MRO"])
@pytest.mark.parametrize(
    ("before_entry_s", "longest_s"), [(20_400.0, 600), (17_400.0, 4500)], ids=["heard", "hidden"]
)
def test_an_unannounced_impulse_is_dated_and_put_on_its_craft(body, before_entry_s, longest_s):
    result = _with_impulse(body, before_entry_s, 1)
    (found,) = result.findings.impulses
    earliest, latest = parse_epoch(found.earliest), parse_epoch(found.latest)
    when = load_scenario("disturbed").approach.entry_ns - round(before_entry_s * 1e9)
    assert earliest <= when <= latest <= earliest + longest_s * 10**9
    assert found.body == body
    assert result.valid
    assert max(result.entry.nees, result.decision.nees) < 16


@pytest.mark.parametrize("seed", range(2))
def test_slips_and_wild_counts_do_not_pass_for_impulses(seed):
    faults = {"faults.slips": 8, "faults.wild_counts": 16}
    result = electranav.run("disturbed", seed=seed, overrides=NO_RANDOM_IMPULSES | faults)
    assert result.entry.counts_rejected > 25
    assert (result.valid, list(result.findings.impulses)) == (True, [])


def test_an_announced_impulse_widens_a_prediction_across_it_by_its_sigma_times_the_time_left():
    event = {"before_entry_s": 200.0, "body": "vehicle", "sigma_m_s": 1.0}
    quiet, warned = (
        electranav.run(until="E-1h", overrides={"events": e}).entry for e in ([], [event])
    )
    added_m2 = np.trace(warned.covariance[:3, :3] - quiet.covariance[:3, :3])
    assert added_m2 == pytest.approx(3 * 200**2, rel=0.03)


def test_an_untold_antenna_is_estimated():
    overrides = {"orbiter.antenna_sigma_m": 1.0}
    found = electranav.run(seed=2, overrides=overrides).findings.relays[0].antenna_m
    true_m = (
        build_world(load_scenario("mro", overrides | {"seed": 2})).relays[0].transponder.antenna_m
    )
    assert abs(true_m[0]) > 0.3
    assert found[0] == pytest.approx(true_m[0], abs=0.3 * abs(true_m[0]))


def test_a_millisecond_of_doubt_in_the_time_tags_is_in_the_covariance_as_distance_flown():
    sure, unsure = (electranav.run(overrides={"clock.offset_sigma_s": s}).entry for s in (0, 0.005))
    along = sure.state[3:] / np.linalg.norm(sure.state[3:])
    added_m2 = along @ (unsure.covariance - sure.covariance)[:3, :3] @ along
    assert np.sqrt(added_m2) == pytest.approx(0.005 * np.linalg.norm(sure.state[3:]), rel=0.15)


@pytest.mark.parametrize(
    "mask", [{"altitude_mask_m": 3e5}, {"noise_mask_m": 0.0021}, {"ionosphere_advance_m": 0.35}]
)
def test_a_masked_count_is_neither_used_nor_rejected(mask):
    clear = electranav.run(until="E-8h")
    masked = electranav.run(until="E-8h", overrides={f"filter.{k}": v for k, v in mask.items()})
    assert masked.findings.counts_masked > 10
    assert masked.entry.counts_used + masked.findings.counts_masked == clear.entry.counts_used


@pytest.mark.parametrize("seed", [0, 11, 21])
def test_wild_counts_near_the_end_do_not_cost_a_guided_flight_its_solution(seed):
    result = electranav.run("guided", seed=seed, overrides={"faults.wild_counts": 8})
    assert result.valid
    assert result.entry.nees < 16


@pytest.mark.parametrize("seed", [3, 7, 13])
def test_a_cold_start_with_every_fault_ends_valid(seed):
    result = electranav.run("faults", seed=seed, overrides=COLD)
    assert result.valid
    assert result.entry.nees < 16


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_the_covariance_is_honest_with_the_receiver_in_the_loop(seed):
    result = electranav.run("disturbed", seed=seed, level="dumps")
    assert result.valid
    assert max(result.entry.nees, result.decision.nees) < 16
