"""The onboard models against the world's, with which they share no code, and against theory."""

import numpy as np
import pytest

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import RATIO_ONE, SECOND
from flight.dynamics import gravity, perturbations, propagation
from flight.executive import Executive
from flight.measurements import light_time, weighting
from flight.measurements.observation import despin, observe
from flight.measurements.spin import Spin, patches_in_use
from flight.packets import codec, layouts
from ground.harness.commanding import Encoder, Origin
from ground.simulation import onboard, products
from sim_env import link
from sim_env.count_errors import count_errors
from sim_env.counts import stream_counts
from sim_env.gravity import load_field
from sim_env.scenario_file import load_scenario
from sim_env.trajectory import Surfaces, propagate
from sim_env.world import build_world

METRE = 2.0**32
STATE = METRE * np.repeat([1, 1024], 3)
PULL = METRE * 1024**2
# No error in what the navigator is told, and no field that it lacks.
PERFECT = {
    "gravity.degree": 4,
    **{
        f"{craft}.{force}_error": 0
        for craft in ("vehicle", "orbiter")
        for force in ("drag", "pressure")
    },
    "orbiter.position_sigma_m": [1e-9] * 3,
    "orbiter.velocity_sigma_m_s": [1e-12] * 3,
    "attitude.bias_sigma_deg": 0,
    "attitude.noise_sigma_deg": 0,
    "receiver.noise_scale": 0,
    "receiver.cn0_sigma_db": 0,
}


def _words(state):
    return [round(x) for x in state * STATE]


def _message(command):
    return codec.decode(layouts.UPLINK, codec.TELECOMMAND, Encoder().encode(command))[2]


@pytest.fixture(scope="module")
def world():
    return build_world(load_scenario("mro", PERFECT))


@pytest.fixture(scope="module")
def navigator(world):
    executive, encoder = Executive(), Encoder()
    for command in onboard.brief(world, Origin()):
        executive.handle(encoder.encode(command))
    return executive.navigator


def _field(navigator, time, position_m):
    alu = Alu()
    axes = gravity.mars_axes(alu, navigator.problem.forces, time)
    return gravity.gravity_at(alu, axes, [round(x * METRE) for x in position_m], True)


@pytest.mark.parametrize("before_entry_s", [0, 100, 1000, 10_000, 36_000])
def test_all_forces_together_match_the_world(world, navigator, before_entry_s):
    time, forces, alu = world.entry_ns - before_entry_s * SECOND, navigator.problem.forces, Alu()
    state = world.vehicle.states([time])[0]
    true = propagate(state, time, time + SECOND, world.field, world.scenario.vehicle.surfaces)
    field = _field(navigator, time, state[:3])
    sun = perturbations.sun_acceleration(alu, forces, time, _words(state)[:3])
    drag = perturbations.drag_acceleration(alu, forces, field.radius, _words(state))
    # Mars's shadow, which the vehicle ignores, is worth 1e-8 m/s² in the last minutes. It holds
    # the Sun's distance fixed, and in five hours that changes the tide by 5e-4.
    tolerance = 3e-8 if before_entry_s < 3000 else 6e-4 * np.linalg.norm(sun) / PULL
    assert np.sum([field.acceleration, sun, drag], axis=0) / PULL == pytest.approx(
        true.nodes[0, 2], abs=tolerance
    )


def test_the_gradient_is_the_slope_of_the_pull(world, navigator):
    position_m = np.array([2.1e6, -1.4e6, 2.6e6])
    pulls = [
        np.subtract(
            *(_field(navigator, world.entry_ns, position_m + s * d).acceleration for s in (1, -1))
        )
        for d in 50 * np.eye(3)
    ]
    gradient = np.reshape(_field(navigator, world.entry_ns, position_m).gradient, (3, 3))
    assert gradient / RATIO_ONE == pytest.approx(np.array(pulls) / (100 * METRE), abs=1e-8)


def test_ten_hours_of_steps_end_within_half_a_metre_of_the_world(world, navigator):
    state, alu = _words(world.vehicle.states([world.start_ns])[0]), Alu()
    for time in range(world.start_ns, world.entry_ns, 20 * SECOND):
        span = time, time + 20 * SECOND
        state = propagation.vehicle_step(alu, navigator.problem.forces, state, span, False).state
    error = state / STATE - world.vehicle.states([world.entry_ns])[0]
    assert np.linalg.norm(error[:3]) < 0.5
    assert not alu.overflow


def test_the_transition_matrix_is_the_slope_of_the_step_above_the_air(world, navigator):
    span = world.entry_ns - 200 * SECOND, world.entry_ns - 190 * SECOND
    state = _words(world.vehicle.states([span[0]])[0])

    def step(start):
        return propagation.vehicle_step(Alu(), navigator.problem.forces, start, span, True)

    for nudge in (np.eye(6, dtype=int) << 32).tolist():
        moved = np.subtract(step(Alu().sum(state, nudge)).state, step(state).state)
        assert step(state).apply_transition(Alu(), nudge) == pytest.approx(
            moved.tolist(), abs=1e-4 * METRE
        )


def test_the_correction_follows_a_displaced_orbiter_for_an_orbit(world, navigator):
    span, problem = (world.start_ns, world.start_ns + 6000 * SECOND), navigator.problem
    start, offset = world.orbiter.states([span[0]])[0], np.array([30, -100, 40, 0.1, 0.01, -0.04])
    ends = [
        propagate(s, *span, load_field(None, 4), Surfaces()).last_state
        for s in (start + offset, start)
    ]
    state = _words(offset)
    for time in range(*span, 10 * SECOND):
        step = time, time + 10 * SECOND
        state = propagation.correction_step(
            Alu(), problem.forces, problem.ephemeris, state, step, False
        ).state
    expected = np.subtract(*ends)[:3]
    assert np.linalg.norm((state / STATE)[:3] - expected) < 1e-3 * np.linalg.norm(expected)


def test_process_noise_has_the_stated_density(world, navigator):
    span = world.entry_ns - 10 * SECOND, world.entry_ns
    state = _words(world.vehicle.states([span[0]])[0])
    step = propagation.vehicle_step(Alu(), navigator.problem.forces, state, span, True)
    density = 1e-13 + 100 * (3e-4 * (3_396_000 * METRE / step.middle.radius) ** 7) ** 2
    velocity_m_s = propagation.vehicle_process_noise(Alu(), step)[1] / 2**36 / 1024
    assert velocity_m_s == pytest.approx(np.sqrt(density * 10), rel=1e-6)


def test_the_ephemeris_interpolates_a_low_orbiter_in_a_rough_field_to_a_millimetre():
    rough, executive, encoder = build_world(load_scenario("mro")), Executive(), Encoder()
    for command in onboard.brief(rough, Origin()):
        executive.handle(encoder.encode(command))
    times = list(range(rough.start_ns + 120 * SECOND, rough.entry_ns, 77_777_777_777))
    found = [executive.navigator.problem.ephemeris.position(Alu(), time) for time in times]
    assert np.divide(found, METRE) == pytest.approx(
        rough.predicted_orbiter.states(times)[:, :3], abs=1e-3
    )


def _look(world, navigator, time):
    vehicle = _words(world.vehicle.states([time])[0])
    return light_time.line_of_sight_at(
        Alu(), navigator.problem.ephemeris, time, vehicle, [0] * 6, False
    )


def test_the_light_path_matches_the_world_to_a_tenth_of_a_millimetre(world, navigator):
    time_s = np.arange(5.0, 36_000, 1333)
    path = link.light_path(world.vehicle, world.orbiter, world.start_ns, time_s)
    found = [_look(world, navigator, world.start_ns + int(t) * SECOND).distance for t in time_s]
    assert np.divide(found, METRE) == pytest.approx((path.up_m + path.down_m) / 2, abs=1e-4)


def test_a_despun_count_is_the_range_plus_a_constant(world, navigator):
    antennas = next(c for c in onboard.brief(world, Origin()) if c.layout is layouts.ANTENNAS)
    spin, alu, arcs = Spin(_message(antennas)), Alu(), {}
    for arc, count in products.numbered(list(stream_counts(world))):
        if count.locked:
            attitude, report = map(_message, onboard.sensed(world, arc, count, Origin()))
            sight, seen = (
                _look(world, navigator, report.time),
                observe(alu, navigator.radio, report, False),
            )
            raw = seen.distance - sight.distance
            spin.take_attitude(attitude)
            switch = report.antenna, report.previous_antenna, report.since_switch, sight.trip
            legs = spin.legs(
                alu,
                report.time,
                patches_in_use(*switch),
                sight,
                navigator.problem.forces.equator[6:],
            )
            despin(alu, navigator.radio, seen, legs, sight.direction)
            left = seen.distance + alu.dot(seen.lever, sight.direction, 61) - sight.distance
            arcs.setdefault(arc, []).append([raw / METRE, left / METRE])
    raw_m, left_m = np.max([np.ptp(arc, axis=0) for arc in arcs.values()], axis=0)
    assert raw_m > 10
    assert left_m < 5e-4


@pytest.mark.parametrize(("cn0_dbhz", "tsys_k"), [(15, 526), (21.5, 526), (30.25, 700), (65, 526)])
def test_a_count_is_weighted_by_the_jitter_of_both_legs_and_a_floor(navigator, cn0_dbhz, tsys_k):
    jitter_m = 299_792_458 / (2 * 437.1e6) * count_errors(cn0_dbhz)[1]
    expected_m = np.hypot(jitter_m * np.sqrt(1 + 526 / tsys_k), 0.002)
    found = weighting.count_sigma(Alu(), navigator.radio, round(cn0_dbhz * 256), tsys_k * 256)
    assert found / 2**36 == pytest.approx(expected_m, rel=3e-3)
