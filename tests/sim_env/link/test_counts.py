from dataclasses import fields, replace
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats
from scipy.constants import c

from sim_env.dynamics.trajectory import Trajectory
from sim_env.link.counts import stream_counts
from sim_env.link.reading import Count
from tests.sim_env.theory import DOWNLINK_HZ, ENTRY_NS, NS
from tests.sim_env.worlds import small_world

QUIET = {"noise_scale": 0.0, "bias_deg_per_db": 0.0, "cn0_sigma_db": 0.0, "tsys_sigma_k": 0.0}
TURNAROUND = 160 / 147


def columns(world):
    counts = list(stream_counts(world))
    return SimpleNamespace(
        **{key.name: np.array([getattr(n, key.name) for n in counts]) for key in fields(Count)}
    )


def staged(range_m=1e7, off_axis_deg=50, mars_aft_m=-1e9, **sections):
    """Counts each second between two craft at rest, with Mars somewhere on the spin axis."""
    sections["receiver"] = {**QUIET, "count_time_s": 1.0, **sections.get("receiver", {})}
    world = small_world(**sections)
    (x, _, z), off = world.spin.axes, np.radians(off_axis_deg)

    def resting(position_m):
        return Trajectory(world.start_ns, 1e4, np.array([[position_m, 0 * z, 0 * z]] * 2))

    vehicle_m = mars_aft_m * z
    orbiter_m = vehicle_m + range_m * (np.sin(off) * x - np.cos(off) * z)
    spin = replace(world.spin, start_rad=np.radians(6))  # so that no switch falls on a count
    relay = replace(world.relays[0], path=resting(orbiter_m))
    return columns(replace(world, vehicle=resting(vehicle_m), relays=(relay,), spin=spin))


@pytest.fixture(scope="module")
def approach():
    world = small_world(duration_s=36_000.0, receiver=QUIET)
    return world, columns(world)


@pytest.mark.parametrize(("count_time_s", "total"), [(1.0, 301), (7.5, 41), (7.0, 43), (60.0, 6)])
def test_counts_come_at_their_interval_from_the_start_to_entry(count_time_s, total):
    counts = columns(small_world(receiver={"count_time_s": count_time_s}))
    expected = ENTRY_NS - 300 * NS + round(count_time_s * NS) * np.arange(total)
    assert_array_equal(counts.time_ns, expected)


def test_phase_counts_the_wavelengths_by_which_the_round_trip_shrinks(approach):
    world, counts = approach

    def place(body, time_s):
        return body.position(np.r_[time_s + (world.start_ns - body.epoch_ns) / NS])[0]

    def leg_m(source, time_s, end_m):
        return optimize.brentq(lambda d: norm(place(source, time_s - d / c) - end_m) - d, 0, 1e9)

    for k in np.flatnonzero(counts.locked)[::400]:
        down_m = leg_m(world.orbiter, 10.0 * k, place(world.vehicle, 10.0 * k))
        turned_s = 10.0 * k - down_m / c
        up_m = leg_m(world.vehicle, turned_s, place(world.orbiter, turned_s))
        assert counts.despun_cycles[k] == pytest.approx(
            -(up_m + down_m) * DOWNLINK_HZ / c, abs=1e-5
        )


@pytest.mark.parametrize("spin_rpm", [2.0, -2.0, 10.0, 0.0])
@pytest.mark.parametrize("off_axis_deg", [0.01, 50, 100])
def test_each_turn_winds_up_one_cycle_on_each_leg(spin_rpm, off_axis_deg):
    counts = staged(off_axis_deg=off_axis_deg, attitude={"spin_rpm": spin_rpm})
    # The patches face aft, so a positive spin turns them against their field.
    per_minute = np.diff(counts.phase_cycles[1::60])
    assert_allclose(per_minute, -spin_rpm * (1 + TURNAROUND), atol=1e-6)


def test_a_switch_steps_the_frequency_by_the_phase_centres_change_of_speed():
    wind_up = staged(1e5, 44, antennas={"radius_m": 0.0}).phase_cycles
    counts = staged(1e5, 44)
    hz = np.diff(counts.phase_cycles - wind_up)
    # A cubic through the four whole seconds on each side reaches the switch, 2.5 s from their mean.
    switch = np.flatnonzero(np.diff(counts.patch))[1]
    before = np.polyval(np.polyfit([-4, -3, -2, -1], hz[switch - 4 : switch], 3), 0)
    after = np.polyval(np.polyfit([1, 2, 3, 4], hz[switch + 1 : switch + 5], 3), 0)
    broadside_hz = 2 * DOWNLINK_HZ / c * 1.5 * (2 * np.pi / 30) * np.sqrt(3)
    assert broadside_hz == pytest.approx(1.6, abs=0.02)
    assert after - before == pytest.approx(broadside_hz * np.sin(np.radians(44)), rel=0.01)


def test_a_signal_that_spans_a_switch_leaves_by_one_patch_and_returns_by_the_next():
    far = {"range_m": 0.4 * c, "link": {"power_w": 100.0}}
    lever = staged(**far).phase_cycles - staged(**far, antennas={"radius_m": 0.0}).phase_cycles
    # The switch falls at 4.5 s. These are the azimuths at sending and 0.8 s later, at each count.
    azimuths_deg = (
        6 + 12 * np.array([[3.2, 4], [4.2, 5], [5.2, 6]]) - [[0, 0], [0, 120], [120, 120]]
    )
    nearer_m = 1.5 * np.sin(np.radians(50)) * np.cos(np.radians(azimuths_deg)).sum(axis=1)
    assert_allclose(np.diff(lever[4:7]), np.diff(nearer_m) * DOWNLINK_HZ / c, atol=1e-5)


def test_the_report_says_which_patch_serves_which_did_and_since_when():
    counts = staged()
    seconds = [0, 4, 5, 14, 15, 25]
    assert counts.patch[seconds].tolist() == [0, 0, 2, 2, 1, 0]
    assert counts.previous_patch[seconds].tolist() == [0, 0, 0, 0, 2, 1]
    assert_allclose(counts.since_switch_ns[seconds] / NS, [0, 4, 0.5, 9.5, 0.5, 0.5], atol=1e-6)
    assert_allclose(counts.spin_turns[seconds], (np.array(seconds) + 0.5) / 30)


def test_the_patch_in_use_gives_the_papers_cn0_on_its_boresight():
    counts = staged(1e7, antennas={"gain_dbic": -2.0})
    assert counts.cn0_dbhz.max() == pytest.approx(41.9, abs=0.08)


def test_spin_ripples_the_level_as_the_orbiter_crosses_each_beam():
    cosines = 1 - np.sin(np.radians(50)) ** 2 * (1 - np.cos(np.radians([6, 54])))
    ripple_db = 10 * np.log10(cosines[0] / cosines[1])
    assert np.ptp(staged().cn0_dbhz) == pytest.approx(ripple_db, abs=1e-3)


def test_two_equal_radios_double_the_noise_of_the_round_trip():
    # The uplink's advantage in path loss is just what the turnaround ratio takes back.
    counts = staged(attitude={"spin_rpm": 0.0})
    assert_allclose(counts.cn0_dbhz - counts.two_way_cn0_dbhz, 10 * np.log10(2), atol=1e-3)


@pytest.mark.parametrize("distance_m", [3.6e6, 7e6, 1e8])
def test_tsys_rises_as_mars_fills_the_beam(distance_m):
    counts = staged(1e4, mars_aft_m=distance_m, antennas={"tilt_deg": 0.0})
    # A cosine lobe has sin²ρ of its power within ρ of boresight.
    warmth_k = 210 * (3_389_500 / distance_m) ** 2 * 10**-0.2
    assert_allclose(counts.tsys_k - 526, warmth_k, rtol=1e-3)


def test_a_warmer_antenna_lowers_cn0_in_proportion():
    warm, cold = (staged(1e4, mars_aft_m=3.6e6, link={"mars_brightness_k": k}) for k in (210, 0))
    assert_allclose(cold.cn0_dbhz - warm.cn0_dbhz, 10 * np.log10(warm.tsys_k / 526), rtol=1e-9)


@pytest.mark.parametrize(("range_m", "scale"), [(1e8, 1.0), (1e5, 1.0), (3e7, 4.0)])
def test_noise_is_white_in_phase_and_set_by_cn0_and_the_floor(range_m, scale):
    quiet = staged(range_m, duration_s=3000.0)
    noisy = staged(range_m, duration_s=3000.0, receiver={"noise_scale": scale})
    thermal_rad = 10 ** (-quiet.two_way_cn0_dbhz / 20)
    sigma = scale * np.hypot(thermal_rad / (2 * np.pi), 0.002 * 2 * DOWNLINK_HZ / c)
    error = noisy.phase_cycles - quiet.phase_cycles
    normalised = (error - np.round(error.mean())) / sigma
    assert normalised.std() == pytest.approx(1, abs=0.04)
    assert stats.kstest(normalised, "norm").pvalue > 0.001
    assert abs(np.corrcoef(normalised[1:], normalised[:-1])[0, 1]) < 0.06


def test_reported_cn0_and_tsys_scatter_by_their_sigmas():
    quiet = staged(duration_s=2000.0)
    noisy = staged(duration_s=2000.0, receiver={"cn0_sigma_db": 0.3, "tsys_sigma_k": 5.0})
    assert (noisy.cn0_dbhz - quiet.cn0_dbhz).std() == pytest.approx(0.3, rel=0.05)
    assert (noisy.tsys_k - quiet.tsys_k).std() == pytest.approx(5, rel=0.05)


def test_the_phase_follows_the_signal_level_by_the_bias():
    plain, biased = staged(), staged(receiver={"bias_deg_per_db": 0.9})
    shift = np.diff(biased.phase_cycles - plain.phase_cycles)
    assert_allclose(shift, np.diff(plain.cn0_dbhz) / 400, atol=1e-7)


@pytest.mark.parametrize(
    ("range_m", "link", "locked"),
    [(1e8, {}, True), (2e8, {}, False), (1e8, {"orbiter_tsys_k": 5000.0}, False)],
)
def test_lock_needs_enough_signal_on_both_legs(range_m, link, locked):
    assert set(staged(range_m, link=link).locked.tolist()) == {locked}


def test_a_fade_between_two_counts_breaks_the_arc():
    # Every count falls near a boresight, and every switch between them in a deep null.
    counts = staged(antennas={"half_power_deg": 10.0}, receiver={"count_time_s": 10.0})
    assert counts.locked.all()
    assert not counts.continuous.any()


def test_mars_hides_the_orbiter_on_each_of_its_turns(approach):
    world, counts = approach
    epochs_ns = counts.time_ns.tolist()
    vehicle, orbiter = (body.states(epochs_ns)[:, :3] for body in (world.vehicle, world.orbiter))
    los = (orbiter - vehicle) / norm(orbiter - vehicle, axis=1)[:, None]
    behind = (orbiter * los).sum(axis=1) > 0
    hidden = behind & (norm(np.cross(orbiter, los), axis=1) < 3_440_000)
    assert 0.1 < hidden.mean() < 0.4
    assert not counts.locked[hidden].any()
    assert counts.locked[~behind][:-400].all()


def test_each_arc_starts_after_a_gap_with_its_whole_cycles_lost(approach):
    _, counts = approach
    starts = counts.locked & ~np.r_[False, counts.locked[:-1]]
    assert starts.sum() >= 5  # ten hours hold 5.3 of the orbiter's turns
    assert not counts.continuous[starts | ~counts.locked].any()
    assert_array_equal(np.floor(counts.phase_cycles[starts]), 0)


def test_a_seed_gives_the_same_counts_each_time_and_another_seed_others():
    world = small_world(seed=1)
    first, again, other = columns(world), columns(world), columns(small_world(seed=2))
    rebuilt = columns(small_world(seed=1))
    np.testing.assert_equal(vars(again), vars(first))
    np.testing.assert_equal(vars(rebuilt), vars(first))
    for name in ("phase_cycles", "tsys_k", "spin_axes", "spin_turns"):
        assert not np.array_equal(getattr(other, name), getattr(first, name))
