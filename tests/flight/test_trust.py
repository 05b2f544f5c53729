"""What the navigator makes of bad counts, and when it says that it cannot be trusted."""

import numpy as np
import pytest

import electranav
from tests.flight.flying import COLD, fly_with, worst_valid_nees


@pytest.mark.parametrize(
    ("scenario", "seed"), [("mro", 1), ("mro", 9), ("mex", 7), ("cold-start", 2)]
)
def test_slips_and_wild_counts_are_rejected_and_never_bend_a_valid_solution(scenario, seed):
    def spoil(phases):
        rng, index = np.random.default_rng(seed), np.arange(len(phases))
        slips, wild = rng.choice(index, (2, 8), replace=False)
        phases[wild] += rng.normal(0, 50, 8)
        return phases + (index[:, None] >= slips) @ rng.choice([-2, -0.5, 0.5, 1], 8)

    result = fly_with(spoil, scenario, seed=seed)
    assert result.valid
    # A slip costs one count, and a wild count its successor too.
    assert 20 <= result.entry.counts_rejected <= 34
    assert result.entry.nees < 16
    assert worst_valid_nees(result, scenario, seed=seed) < 30


def test_a_clean_link_has_no_rejection_and_leaves_the_noise_scale_near_one():
    result = electranav.run(seed=3)
    assert result.entry.counts_rejected == 0
    assert np.median([estimate.noise_scale for estimate in result.estimates()]) < 1.2


@pytest.mark.parametrize("scenario", ["mex", "cold-start"])
@pytest.mark.parametrize("scale", [4, 20])
def test_a_link_noisier_than_it_claims_is_found_out(scenario, scale):
    result = electranav.run(scenario, overrides={"receiver.noise_scale": scale})
    assert result.valid
    assert worst_valid_nees(result, scenario) < 30
    found = np.median([estimate.noise_scale for estimate in result.estimates()[1800:]])
    assert found == pytest.approx(scale, rel=0.25)


@pytest.mark.parametrize("overrides", [{}, COLD], ids=["near", "cold"])
@pytest.mark.parametrize(
    "spoil",
    [
        np.negative,
        lambda phases: phases / 2,
        np.zeros_like,
        lambda phases: phases + np.random.default_rng(0).normal(0, 20, len(phases)).cumsum(),
    ],
    ids=["wrong sign", "one-way", "stuck", "random walk"],
)
def test_counts_that_no_orbit_could_give_never_end_valid(spoil, overrides):
    result = fly_with(spoil, overrides=overrides)
    assert not result.valid
    assert not result.decision.valid


def test_a_cold_start_is_not_valid_after_ten_minutes():
    assert "unsettled" in electranav.run("cold-start", until="E-590min").entry.doubts


def test_no_counts_at_all_give_no_valid_solution():
    result = electranav.run(overrides={"link.power_w": 1e-9})
    assert (result.valid, result.entry.counts_used) == (False, 0)
