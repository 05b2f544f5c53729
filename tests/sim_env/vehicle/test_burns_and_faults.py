import dataclasses

import numpy as np
import pytest

from ground.formats.scenario_file import load_scenario
from sim_env.base.errors import InputError
from sim_env.link.counts import stream_counts
from sim_env.vehicle.burns import after_burn, executed
from sim_env.world import build_world
from tests.sim_env.networks import with_faults

QUICK = {"gravity.degree": 2, "approach.duration_s": 7200, "guidance.burns_before_entry_s": [3600]}


def _world(name="mex", **overrides):
    return build_world(
        load_scenario(name, QUICK | {k.replace("__", "."): v for k, v in overrides.items()})
    )


def _reseeded(world, seed):
    return dataclasses.replace(world, scenario=world.scenario.model_copy(update={"seed": seed}))


def test_a_burn_s_errors_follow_gates_s_model():
    world, commanded = _world(guidance__direction_error_rad=0.005), np.array([0.2, 0.0, 0.0])
    errors = (
        np.array([executed(_reseeded(world, k), commanded, 0) for k in range(3000)]) - commanded
    )
    expected = np.hypot([0.015 * 0.2, 0.005 * 0.2, 0.005 * 0.2], 0.0015)
    assert errors.std(axis=0) == pytest.approx(expected, rel=0.05)


def test_a_burn_changes_the_velocity_and_not_the_place():
    world, change = _world(), np.array([0.1, -0.2, 0.3])
    time_ns = world.start_ns + 10**12
    jump = after_burn(world, time_ns, change).vehicle.states([time_ns]) - world.vehicle.states(
        [time_ns]
    )
    assert jump[0] == pytest.approx([0, 0, 0, *change], abs=1e-6)


def test_the_delivery_error_is_an_ellipse_of_the_stated_size():
    nominal = _world().vehicle
    worlds = (_world("guided", seed=seed) for seed in range(80))
    shifts = np.array(
        [(w.vehicle.states([w.start_ns]) - nominal.states([w.start_ns]))[0, :3] for w in worlds]
    )
    assert np.linalg.svd(shifts / np.sqrt(80))[1][:2] == pytest.approx([3000, 500], rel=0.25)


def test_counts_made_in_two_legs_are_those_made_in_one():
    world = _world(attitude__spin_rpm=0)
    whole, late = list(stream_counts(world))[100:200], list(stream_counts(world, 100))[:100]
    assert (
        np.ptp([a.phase_cycles - b.phase_cycles for a, b in zip(whole, late, strict=True)]) < 1e-5
    )
    assert (whole[0].continuous, late[0].continuous) == (True, False)


def test_each_fault_of_the_counts_is_switched_by_its_own_key():
    def changes(**faults):
        world = _world(**{f"faults__{key}": value for key, value in faults.items()})
        clean = list(stream_counts(world))
        pairs = zip(with_faults(world, clean), clean, strict=True)
        return np.array(
            [
                [a.phase_cycles - b.phase_cycles, a.cn0_dbhz - b.cn0_dbhz, a.tsys_k / b.tsys_k - 1]
                for a, b in pairs
            ]
        )

    assert not changes().any()
    assert np.count_nonzero(np.diff(changes(slips=3)[:, 0]).round(3)) == 3
    assert np.count_nonzero(changes(wild_counts=2), axis=0).tolist() == [2, 0, 0]
    assert changes(cn0_error_db=7).max(axis=0) == pytest.approx([0, 7, 0])
    assert changes(tsys_factor=3).max(axis=0) == pytest.approx([0, 0, 2])


def test_an_outage_takes_its_length_from_the_counts():
    gaps = [
        sum(
            not c.locked
            for c in list(stream_counts(_world(faults__outage_s=s, approach__duration_s=36_000)))[
                :3400
            ]
        )
        for s in (0, 600)
    ]
    assert gaps[1] - gaps[0] == 60


def test_one_way_phase_is_half_the_two_way_one_plus_the_clock():
    def phases(**overrides):
        world = _world(receiver__noise_scale=0, **overrides)
        return np.array([count.despun_cycles for count in stream_counts(world)][:50])

    still = phases(link__one_way=True, link__offset_sigma=0, link__drift_sigma_per_day=0)
    assert np.diff(still) == pytest.approx(np.diff(phases()) / 2, abs=2)
    offsets = [
        np.diff(phases(link__one_way=True, seed=k) - still).mean() / 10 / 437.1e6 for k in range(25)
    ]
    assert np.std(offsets) == pytest.approx(1e-8, rel=0.4)


@pytest.mark.parametrize("times_s", [[7200], [3600, 3590]])
def test_burns_outside_the_flight_or_on_top_of_each_other_are_refused(times_s):
    with pytest.raises(InputError, match="burns_before_entry_s must"):
        load_scenario("mro", QUICK | {"guidance.burns_before_entry_s": times_s})
