import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from ground.formats.scenario_file import load_scenario
from ground.harness.simulation.products import truth_of
from sim_env.dynamics.gravity import built_in_field
from sim_env.dynamics.impulses import draw_impulses
from sim_env.dynamics.piecewise import propagate_through
from sim_env.dynamics.trajectory import Surfaces
from sim_env.vehicle.burns import after_burn
from tests.sim_env.theory import ENTRY_NS, GM, NS
from tests.sim_env.worlds import small_world

RADIUS_M = 3.8e6
MOTION = np.sqrt(GM / RADIUS_M**3)
CIRCULAR = np.array([RADIUS_M, 0, 0, 0, RADIUS_M * MOTION, 0])


def fly(state, from_s, to_s, delta_vs):
    span_ns = ENTRY_NS + from_s * NS, ENTRY_NS + to_s * NS
    return propagate_through(state, *span_ns, built_in_field().truncated(0), Surfaces(), delta_vs)


def event(before_entry_s, delta_v_m_s, **keys):
    return {"before_entry_s": before_entry_s, "sigma_m_s": 0, "delta_v_m_s": delta_v_m_s, **keys}


def test_an_impulse_moves_an_orbiter_as_hill_s_equations_say(no_sun):
    def axes(time_s):
        cos, sin = np.cos(MOTION * time_s), np.sin(MOTION * time_s)
        return np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])

    at_s, (u, v, w) = 1003.7, (0.002, -0.003, 0.001)
    perturbed = fly(CIRCULAR, 0, 7000, {ENTRY_NS + 1_003_700_000_000: [u, v, w] @ axes(at_s)})
    time_s = at_s + np.array([-500, -3, -0.01, 0.01, 3, 7, 500, 5900])
    moved_m = perturbed.position(time_s) - fly(CIRCULAR, 0, 7000, {}).position(time_s)
    angle = MOTION * (time_s - at_s).clip(0)
    sin, versine = np.sin(angle), 1 - np.cos(angle)
    hill = [u * sin + 2 * v * versine, v * (4 * sin - 3 * angle) - 2 * u * versine, w * sin]
    found_m = [axes(t) @ each for t, each in zip(time_s, moved_m, strict=True)]
    assert_allclose(found_m, np.transpose(hill) / MOTION, rtol=1e-4, atol=1e-6)


def test_flying_back_through_impulses_retraces_the_path():
    delta_vs = {ENTRY_NS + 33 * NS: np.r_[1.0, 2, 3], ENTRY_NS + 33 * NS + 1: np.r_[0, -5.0, 0]}
    forward = fly(CIRCULAR, 0, 100, delta_vs)
    back = fly(forward.last_state, 100, 0, delta_vs)
    epochs_ns = [ENTRY_NS + t for t in (0, 33 * NS - 1, 33 * NS + 1, 100 * NS)]
    assert_allclose(back.states(epochs_ns), forward.states(epochs_ns), rtol=0, atol=1e-6)
    assert_allclose(back.last_state, CIRCULAR, rtol=0, atol=1e-6)


def test_light_time_may_reach_behind_a_first_segment_of_a_millisecond(no_sun):
    path = fly(CIRCULAR, 0, 100, {ENTRY_NS + 10**6: np.ones(3)})
    on_circle_m = RADIUS_M * np.array([np.cos(0.5 * MOTION), -np.sin(0.5 * MOTION), 0])
    assert norm(path.position(np.r_[-0.5])[0] - on_circle_m) < 1e-4


def test_random_impulses_have_their_size_at_any_time_and_in_any_direction():
    scenario = load_scenario("disturbed")
    draws = [draw_impulses(scenario, np.random.default_rng(seed)) for seed in range(300)]
    for body, size_m_s in (("vehicle", 0.001), ("MRO", 0.003)):
        found = [i for each in draws for i in each if i.body == body and not i.announced]
        directions = np.array([i.delta_v_m_s for i in found]) / size_m_s
        assert_allclose(norm(directions, axis=1), np.ones(600))
        shares = [(ENTRY_NS - i.epoch_ns) / (36_000 * NS) for i in found]
        # By Archimedes's theorem each component of an isotropic direction is uniform.
        for uniform in (shares, *(directions.T + 1) / 2):
            assert stats.kstest(uniform, "uniform").pvalue > 0.001
    separations = [i for each in draws for i in each if i.epoch_ns == ENTRY_NS - 600 * NS]
    assert np.std([i.delta_v_m_s for i in separations]) == pytest.approx(0.05, rel=0.08)


@pytest.mark.parametrize("delivery_m", [0.0, 900.0])
def test_an_event_changes_the_velocity_of_its_body_alone(delivery_m):
    events = [event(100.0, [0.1, 0, 0]), event(100.0, [0, 0.2, 0])]
    events.append(event(200.0, [0, 0, 0.3], body="ORBITER"))
    world = small_world(events=events, guidance={"delivery_sigma3_m": [delivery_m] * 2})

    def jump(path, before_s):
        before, after = path.states([ENTRY_NS - before_s * NS - 1, ENTRY_NS - before_s * NS])
        return (after - before)[3:]

    jumps = [jump(path, s) for path in (world.vehicle, world.orbiter) for s in (100, 200)]
    assert_allclose(jumps, [[0.1, 0.2, 0], [0, 0, 0], [0, 0, 0], [0, 0, 0.3]], atol=1e-6)
    assert_array_equal(
        world.relays[0].predicted.path.nodes, small_world().relays[0].predicted.path.nodes
    )


def test_the_prior_is_drawn_about_the_true_start():
    prior = {"position_sigma_m": 1e-9, "velocity_sigma_m_s": 1e-9}
    world = small_world(events=[event(100.0, [1.0, 0, 0])], prior=prior)
    assert_allclose(world.prior_state, world.vehicle.states([world.start_ns])[0], rtol=0, atol=1e-6)


def test_a_burn_of_nothing_leaves_the_later_impulses_as_they_were():
    world = small_world(events=[event(s, [0.5, 0, 0]) for s in (250.0, 150.0, 50.0)])
    burnt = after_burn(world, ENTRY_NS - 150 * NS, np.zeros(3))
    assert_allclose(burnt.vehicle.last_state, world.target, rtol=0, atol=1e-4)


def test_the_true_ephemeris_breaks_at_each_impulse_and_burn():
    events = [event(s, [0.5, 0, 0]) for s in (250.0, 55.0, 40.0)]
    world = small_world(events=events, vehicle={"drag_coefficient": 0.0})
    burn_ns = ENTRY_NS - 120 * NS
    burnt = after_burn(world, burn_ns, np.ones(3))
    truth = truth_of(world, [(burn_ns, burnt)])
    assert [(ENTRY_NS - s.first_ns) // NS for s in truth.segments] == [300, 250, 120, 55, 40]
    for path, span_ns in ((world, (world.start_ns, burn_ns)), (burnt, (burn_ns, ENTRY_NS))):
        epochs_ns = list(range(*span_ns, NS))
        assert_allclose(truth.states(epochs_ns), path.vehicle.states(epochs_ns), rtol=0, atol=1e-3)
