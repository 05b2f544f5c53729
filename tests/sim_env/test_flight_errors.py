"""The clock, the transponder, the antennas, gravity and drag, and what is told of them."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose, assert_array_equal
from scipy.constants import c

from ground.formats.scenario_file import load_scenario
from sim_env.base import orbits
from sim_env.dynamics.gravity import built_in_field, misestimated
from sim_env.link.counts import stream_counts
from sim_env.link.light_time import Transponder
from sim_env.vehicle import antennas
from sim_env.vehicle.burns import after_burn
from sim_env.vehicle.clock import Clock
from sim_env.world import build_world
from tests.sim_env import theory
from tests.sim_env.theory import DOWNLINK_HZ, ENTRY_NS, GM, NS
from tests.sim_env.worlds import small_world


def path_m(world):
    """The length of the signal's path that each locked count stands for, by its time tag."""
    counts = (count for count in stream_counts(world) if count.locked)
    return {count.time_ns: -count.despun_cycles * c / DOWNLINK_HZ for count in counts}


def lengthening(world, transponder=None, **changes):
    """With the epochs, the orbiter's states, and its states from the vehicle."""
    if transponder:
        changes["relays"] = (replace(world.relays[0], transponder=transponder),)
    before, after = path_m(world), path_m(replace(world, **changes))
    epochs_ns = sorted(before.keys() & after.keys())
    assert len(epochs_ns) > 50
    orbiter = world.orbiter.states(epochs_ns)
    change_m = np.array([after[t] - before[t] for t in epochs_ns])
    return change_m, np.array(epochs_ns), orbiter, orbiter - world.vehicle.states(epochs_ns)


def range_and_rate(relative):
    range_m = norm(relative[:, :3], axis=1)
    return range_m, (relative[:, :3] * relative[:, 3:]).sum(axis=1) / range_m


def quiet_world(**sections):
    return small_world(duration_s=7200.0, receiver={"noise_scale": 0.0}, **sections)


@pytest.mark.parametrize("legs", [1, 2])
def test_the_oscillator_scales_the_range_and_moves_its_epoch(legs):
    world = quiet_world(link={"one_way": legs == 1})
    change_m, epochs_ns, _, relative = lengthening(world, clock=Clock(world.start_ns, 1e-3, 2e-7))
    range_m, rate_m_s = range_and_rate(relative)
    ahead_s = 1e-3 + 2e-7 * (epochs_ns - world.start_ns) / NS
    assert_allclose(change_m, legs * (2e-7 * range_m - ahead_s * rate_m_s), atol=0.003)


def test_attitude_solutions_and_burns_are_timed_by_the_same_clock():
    world = small_world()
    world = replace(world, clock=Clock(world.start_ns, 0.05, 1e-5))
    true_s = (300 - 0.05) / (1 + 1e-5)
    last = list(stream_counts(world))[-1]
    assert last.time_ns == ENTRY_NS
    assert last.spin_turns == pytest.approx(world.spin.start_rad / 2 / np.pi + true_s / 30, 1e-12)
    burnt = after_burn(world, world.start_ns + 200 * NS, np.ones(3))
    assert burnt.vehicle.epoch_ns - world.start_ns == pytest.approx(199.95e9 / (1 + 1e-5), abs=1)


def test_the_relay_s_antenna_lengthens_each_leg_by_its_part_along_the_line_of_sight():
    transponder = Transponder(np.array([-1.4, 0.6, 1.1]), 0.0)
    change_m, _, orbiter, relative = lengthening(quiet_world(), transponder=transponder)
    radial = orbiter[:, :3] / norm(orbiter[:, :3], axis=1)[:, None]
    across = np.cross(radial, orbiter[:, 3:])
    across /= norm(across, axis=1)[:, None]
    arm_m = -1.4 * radial + 0.6 * np.cross(across, radial) + 1.1 * across
    along_m = (arm_m * relative[:, :3]).sum(axis=1) / range_and_rate(relative)[0]
    assert_allclose(change_m, 2 * along_m, atol=1e-3)


def test_the_transponder_s_delay_adds_its_length_and_ages_the_uplink():
    change_m, *_, relative = lengthening(quiet_world(), transponder=Transponder(np.zeros(3), 2e-6))
    assert_allclose(change_m, 2e-6 * (c - range_and_rate(relative)[1]), rtol=0, atol=1e-4)


def test_a_misplaced_patch_shifts_the_phase_by_its_part_along_the_line_of_sight():
    world = quiet_world(link={"one_way": True})
    errors_m = np.array([[0.002, 0, 0], [0, -0.003, 0], [0, 0, 0.004]])
    moved = replace(
        world, patches=replace(world.patches, centres_m=world.patches.centres_m + errors_m)
    )
    pairs = [
        (a, b) for a, b in zip(stream_counts(moved), stream_counts(world), strict=True) if b.locked
    ]
    assert {a.patch for a, _ in pairs} == {0, 1, 2}
    for a, b in pairs[::7]:
        los = (world.orbiter.states([a.time_ns]) - world.vehicle.states([a.time_ns]))[0, :3]
        body = world.spin.body_axes(np.r_[(a.time_ns - world.start_ns) / NS])[0]
        cycles = errors_m[a.patch] @ body @ los / norm(los) * DOWNLINK_HZ / c
        assert (a.phase_cycles - b.phase_cycles + 0.5) % 1 - 0.5 == pytest.approx(cycles, abs=1e-5)


def test_what_is_told_is_off_from_the_truth_by_its_sigma():
    found = []
    for seed in range(200):
        world = small_world("disturbed", seed=seed, clock={"offset_sigma_s": 1e-3})
        known, design = world.a_priori, antennas.mount(world.scenario.antennas)
        relay, true = known.relays[0], world.relays[0].transponder
        turns = np.array([count.spin_turns for count in stream_counts(world, 29)])
        spin_rad = 2 * np.pi * turns - world.spin.angle_rad(np.r_[290.0, 300.0])
        sigmas = [
            world.clock.offset_s / known.clock_offset_sigma_s,
            world.clock.rate / known.clock_rate_sigma,
            (true.antenna_m - relay.antenna_m) / relay.antenna_sigma_m,
            (true.delay_s - relay.transponder_delay_s) / relay.transponder_delay_sigma_s,
            (world.patches.centres_m - design.centres_m).ravel() / known.antenna_place_sigma_m,
            spin_rad[0] / np.hypot(known.spin_bias_sigma_rad, known.spin_noise_sigma_rad),
            np.diff(spin_rad) / np.sqrt(2) / known.spin_noise_sigma_rad,
            np.log(world.ionosphere.peak_density_m3 / 1.6e11) / 0.3,
        ]
        found.append(np.hstack(sigmas))
    assert_allclose(np.sqrt(np.square(found).mean(axis=0)), 1, atol=0.18)


def test_what_is_told_has_no_draw_and_no_unannounced_event():
    events = [
        {"before_entry_s": 60.0, "sigma_m_s": 0.05, "delta_v_m_s": [1.0, 2.0, 3.0]},
        {"before_entry_s": 90.0, "sigma_m_s": 0.01, "body": "MRO", "announced": False},
    ]
    none = {"impulses": 0}
    known, other = (
        small_world("disturbed", seed=seed, events=events, vehicle=none, orbiter=none).a_priori
        for seed in (0, 1)
    )
    np.testing.assert_equal(astuple(known), astuple(other))
    np.testing.assert_equal(
        [astuple(event) for event in known.events],
        [(ENTRY_NS - 60 * NS, "vehicle", 0.05, [1, 2, 3])],
    )
    assert (known.vehicle_impulses, known.relay_impulses, known.ionosphere) == (False, True, True)


# The root mean square of MRO95A's formal errors at each of these degrees.
@pytest.mark.parametrize(("degree", "formal"), [(10, 1.4e-11), (30, 9.5e-11), (50, 5.5e-10)])
def test_the_gravity_error_is_a_multiple_of_mro95a_s(degree, formal):
    field, rng = built_in_field(), np.random.default_rng(0)
    errors = [misestimated(field, 3.0, rng).cosine - field.cosine for _ in range(40)]
    assert np.std(np.array(errors)[:, degree, : degree + 1]) == pytest.approx(3 * formal, rel=0.15)


def test_the_gravity_error_lies_in_the_prediction_alone():
    exact, wrong = (small_world(gravity={"degree": 50, "error_factor": f}) for f in (0.0, 3.0))
    assert_array_equal(exact.orbiter.last_state, wrong.orbiter.last_state)
    error_m_s2 = (wrong.relays[0].predicted.path.nodes - exact.relays[0].predicted.path.nodes)[0, 2]
    assert 3e-8 < norm(error_m_s2) < 1e-6


def test_a_redrawn_field_changes_with_the_seed_above_degree_4_only():
    a, again, b = (
        small_world(seed=seed, gravity={"degree": 6, "redraw": True}).field for seed in (1, 1, 2)
    )
    assert_array_equal(a.cosine, again.cosine)
    assert_array_equal(a.cosine[:5], b.cosine[:5])
    assert (a.cosine[5:, :6] != b.cosine[5:, :6]).all()


def test_apoapsis_comes_half_a_period_after_periapsis():
    period_s = 2 * np.pi * np.sqrt(5.7e6**3 / GM)
    x, y = theory.kepler(5.7e6, 0.37, 9000.0)[:2]
    times_s = orbits.apoapsis_times_s(GM, 5.7e6, 0.37, np.degrees(np.arctan2(y, x)), 36_000)
    assert_allclose(times_s, period_s * np.array([1.5, 2.5]) - 9000)


def test_each_orbit_loses_its_own_log_normal_share_of_energy_to_drag(no_sun):
    def losses(seed, error):
        keys = {"drag_error": 0.0, "drag_orbit_error": error, "pressure_coefficient": 0.0}
        keys |= {"true_anomaly_deg": 180.0, "impulses": 0}
        orbiter = small_world("maven", 27_000.0, seed, orbiter=keys, gravity={"degree": 0}).orbiter
        period_ns = round(2 * np.pi * np.sqrt(5.736e6**3 / GM) * NS)
        states = orbiter.states([orbiter.epoch_ns + k * period_ns for k in range(3)])
        return np.diff([theory.elements(state)[0] for state in states])

    logs = np.log(np.array([losses(seed, 0.3) for seed in range(40)]) / losses(0, 0.0))
    assert logs.std() == pytest.approx(0.3, rel=0.25)
    assert abs(np.corrcoef(logs.T)[0, 1]) < 0.45


@pytest.mark.parametrize(
    ("name", "altitudes_km"),
    [("disturbed", (250, 325)), ("tgo", (400, 400)), ("maven", (180, 4500))],
)
def test_each_disturbed_relay_keeps_its_orbit_and_is_heard_past_the_vent(name, altitudes_km):
    world = build_world(load_scenario(name))
    radii_km = norm(world.orbiter.position(np.arange(0, 36_000.0, 10)), axis=1) / 1000
    assert_allclose(
        [radii_km.min() - 3396, radii_km.max() - 3396], altitudes_km, rtol=0.02, atol=35
    )
    heard_ns = list(path_m(world))
    assert len(heard_ns) > 2000
    assert heard_ns[-1] > ENTRY_NS - 600 * NS
