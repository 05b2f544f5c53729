"""The onboard models against the world's, with which they share no code, and against theory."""

import numpy as np
import pytest

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import RATIO_ONE, SECOND
from flight.dynamics import gravity, perturbations, propagation
from flight.dynamics.gravity_weights import GravityWeights
from flight.dynamics.process_noise import vehicle_process_noise
from flight.executive import Executive
from flight.kalman.filter import Filter
from flight.measurements import light_time, weighting
from flight.measurements.carrier_phase import CarrierPhase
from flight.measurements.dilation import clock_loss
from flight.measurements.ionosphere import Ray, ionosphere_advance
from flight.measurements.observation import Observation, despin, observe
from flight.measurements.spin import Spin, patches_in_use
from flight.packets import codec, layouts
from ground.formats.scenario_file import load_scenario
from ground.harness.commanding import Encoder, Origin
from ground.harness.simulation import onboard, products
from sim_env.dynamics.gravity import built_in_field
from sim_env.dynamics.trajectory import Surfaces, propagate
from sim_env.link.count_errors import count_errors
from sim_env.link.counts import stream_counts
from sim_env.link.light_time import light_path, proximity_light_path
from sim_env.world import build_world

METRE = 2.0**32
STATE = METRE * np.repeat([1, 1024], 3)
ACCELERATION = METRE * 1024**2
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
    for command in onboard.upload(world, Origin()):
        executive.handle(encoder.encode(command))
    return executive.navigator


def _field(navigator, time, position_m):
    alu = Alu()
    axes = gravity.mars_axes(alu, navigator.problem.environment.forces, time)
    return gravity.gravity_at(
        alu,
        navigator.problem.environment.gravity,
        axes,
        [round(x * METRE) for x in position_m],
        True,
    )


@pytest.mark.parametrize("before_entry_s", [0, 100, 1000, 10_000, 36_000])
def test_all_forces_together_match_the_world(world, navigator, before_entry_s):
    time, forces, alu = (
        world.entry_ns - before_entry_s * SECOND,
        navigator.problem.environment.forces,
        Alu(),
    )
    state = world.vehicle.states([time])[0]
    true = propagate(state, time, time + SECOND, world.field, world.scenario.vehicle.surfaces)
    field = _field(navigator, time, state[:3])
    sun = perturbations.sun_acceleration(alu, forces, time, _words(state)[:3])
    drag = perturbations.drag_acceleration(
        alu, navigator.problem.environment, forces.drag, field.radius, _words(state)
    )
    # Mars's shadow, which the vehicle ignores, is worth 1e-8 m/s² in the last minutes. It holds
    # the Sun's distance fixed, and in five hours that changes the tide by 5e-4.
    tolerance = 3e-8 if before_entry_s < 3000 else 6e-4 * np.linalg.norm(sun) / ACCELERATION
    assert np.sum([field.acceleration, sun, drag], axis=0) / ACCELERATION == pytest.approx(
        true.nodes[0, 2], abs=tolerance
    )


def test_the_gradient_is_the_slope_of_the_acceleration(world, navigator):
    position_m = np.array([2.1e6, -1.4e6, 2.6e6])
    changes = [
        np.subtract(
            *(_field(navigator, world.entry_ns, position_m + s * d).acceleration for s in (1, -1))
        )
        for d in 50 * np.eye(3)
    ]
    gradient = np.reshape(_field(navigator, world.entry_ns, position_m).gradient, (3, 3))
    assert gradient / RATIO_ONE == pytest.approx(np.array(changes) / (100 * METRE), abs=1e-8)


def test_ten_hours_of_steps_end_within_half_a_metre_of_the_world(world, navigator):
    state, alu = _words(world.vehicle.states([world.start_ns])[0]), Alu()
    for time in range(world.start_ns, world.entry_ns, 20 * SECOND):
        span = time, time + 20 * SECOND
        state = propagation.vehicle_step(
            alu, navigator.problem.environment, state, span, False
        ).state
    error = state / STATE - world.vehicle.states([world.entry_ns])[0]
    assert np.linalg.norm(error[:3]) < 0.5
    assert not alu.overflow


def test_the_transition_matrix_is_the_slope_of_the_step_above_the_air(world, navigator):
    span = world.entry_ns - 200 * SECOND, world.entry_ns - 190 * SECOND
    state = _words(world.vehicle.states([span[0]])[0])

    def step(start):
        return propagation.vehicle_step(Alu(), navigator.problem.environment, start, span, True)

    for delta in (np.eye(6, dtype=int) << 32).tolist():
        moved = np.subtract(step(Alu().sum(state, delta)).state, step(state).state)
        assert step(state).apply_transition(Alu(), delta) == pytest.approx(
            moved.tolist(), abs=1e-4 * METRE
        )


def test_the_correction_follows_a_displaced_orbiter_for_an_orbit(world, navigator):
    span, problem = (world.start_ns, world.start_ns + 6000 * SECOND), navigator.problem
    start, offset = world.orbiter.states([span[0]])[0], np.array([30, -100, 40, 0.1, 0.01, -0.04])
    ends = [
        propagate(s, *span, built_in_field().truncated(4), Surfaces()).last_state
        for s in (start + offset, start)
    ]
    state = _words(offset)
    for time in range(*span, 10 * SECOND):
        step = time, time + 10 * SECOND
        state = propagation.correction_step(
            Alu(), problem.environment, problem.relay(1).ephemeris, 0, state, step
        ).state
    expected = np.subtract(*ends)[:3]
    assert np.linalg.norm((state / STATE)[:3] - expected) < 1e-3 * np.linalg.norm(expected)


def test_process_noise_has_the_stated_density(world, navigator):
    span = world.entry_ns - 10 * SECOND, world.entry_ns
    state = _words(world.vehicle.states([span[0]])[0])
    step = propagation.vehicle_step(Alu(), navigator.problem.environment, state, span, True)
    gravity_density = 1e-13 + 100 * (3e-4 * (3_396_000 * METRE / step.middle.radius) ** 7) ** 2
    drag_density = 100 * (0.3 * np.linalg.norm(np.divide(step.drag, ACCELERATION))) ** 2
    noise = vehicle_process_noise(Alu(), navigator.problem.environment.parameters, step)
    assert 0.1 < drag_density / gravity_density < 100
    assert noise.white / 2**36 / 1024 == pytest.approx(
        np.sqrt((gravity_density + drag_density) * 10), rel=1e-6
    )


def test_an_uploaded_field_accelerates_as_its_own_gm_and_oblateness_say(navigator):
    gm, c20, radius_m = 4.3e13, -1.5e-3, 3.9e6
    quiet = vars(navigator.problem.environment.parameters)
    cosines = [round(c20 * RATIO_ONE)] + [0] * 11
    table = codec.Message(
        **quiet | {"gm": round(gm), "gravity_cosines": cosines, "gravity_sines": [0] * 12}
    )
    axes = (np.eye(3, dtype=int).ravel() * RATIO_ONE).tolist()
    j2 = -np.sqrt(5) * c20 * (3_396_000 / radius_m) ** 2
    for axis, share in ((0, 1 + 1.5 * j2), (2, 1 - 3 * j2)):
        position = [round(radius_m * METRE) * (k == axis) for k in range(3)]
        found = gravity.gravity_at(Alu(), GravityWeights(table), axes, position, False)
        assert found.acceleration[axis] / ACCELERATION == pytest.approx(
            -gm / radius_m**2 * share, rel=1e-12
        )


def test_the_stored_ephemeris_keeps_each_uplinked_point_to_a_micrometre(world, navigator):
    parts = [_message(c) for c in onboard.upload(world, Origin()) if c.layout is layouts.EPHEMERIS]
    sent = np.reshape(
        [word for part in parts for word in part.positions[: 3 * part.points]], (-1, 3)
    )
    table = navigator.problem.relay(1).ephemeris
    kept = [table.position(Alu(), table.start + k * table.step) for k in range(len(sent))]
    assert np.abs(kept - sent).max() < 1e-6 * METRE


def test_the_model_of_a_count_matches_a_world_with_a_clock_an_antenna_and_a_delay():
    errors = {
        "clock.rate_sigma": 2e-6,
        "clock.offset_sigma_s": 0.01,
        "orbiter.antenna_m": [-1.4, 0.3, 1.1],
        "orbiter.transponder_delay_s": 2e-5,
        "approach.duration_s": 7200,
    }
    world, executive, encoder = (
        build_world(load_scenario("mro", PERFECT | errors)),
        Executive(),
        Encoder(),
    )
    for command in onboard.upload(world, Origin()):
        executive.handle(encoder.encode(command))
    navigator, arcs = executive.navigator, {}
    problem, filter_ = navigator.problem, navigator.live.filter
    filter_.reference[filter_.layout.clock : filter_.layout.clock + 2] = [
        round(world.clock.offset_s * 1e3 * 2**36),
        round(world.clock.rate * 1e6 * 2**36),
    ]
    for arc, count in products.numbered(
        list(stream_counts(world, 0, world.entry_ns - 1800 * SECOND))
    ):
        if count.locked:
            filter_.time, filter_.reference[:6] = (
                count.time_ns,
                _words(world.vehicle.states([count.time_ns])[0]),
            )
            los = filter_.line_of_sight(problem, 1)
            distance = round(-count.despun_cycles * navigator.radio.cycle / RATIO_ONE * METRE)
            observation = Observation(count.time_ns, distance, 0, [0, 0, 0], False)
            phase = CarrierPhase(Alu(), problem, filter_.reference, los, observation)
            arcs.setdefault(arc, []).append(
                np.divide([distance - los.distance, phase.residual], METRE)
            )
    geometry_alone_m, left_m = np.max([np.ptp(arc, axis=0) for arc in arcs.values()], axis=0)
    assert geometry_alone_m > 1
    assert left_m < 2e-3


def test_the_jacobian_is_the_slope_of_the_model(world, navigator):
    problem, filter_ = navigator.problem, Filter(navigator.problem, False)
    time = filter_.time = world.entry_ns - 7200 * SECOND
    filter_.reference[:6] = _words(world.vehicle.states([time])[0])

    def phase():
        observation = Observation(time, 0, 0, [0, 0, 0], False)
        return CarrierPhase(
            Alu(), problem, filter_.reference, filter_.line_of_sight(problem, 1), observation
        )

    before = phase()
    for state in [*range(filter_.layout.oscillator), filter_.layout.ambiguity]:
        filter_.reference[state] += 1 << filter_.layout.bits[state]
        slope = (before.residual - phase().residual) / METRE
        filter_.reference[state] -= 1 << filter_.layout.bits[state]
        assert before.jacobian[state] / 2**48 == pytest.approx(slope, rel=1e-3, abs=1e-4), state


def test_the_modelled_ionosphere_is_within_a_factor_of_two_of_a_chapman_layer_by_day():
    overrides = {"ionosphere.peak_density_m3": 1.6e11, "ionosphere.density_error": 0}
    worlds = [build_world(load_scenario("mro", PERFECT | more)) for more in ({}, overrides)]
    executive, encoder = Executive(), Encoder()
    for command in onboard.upload(worlds[1], Origin()):
        executive.handle(encoder.encode(command))
    navigator, ratios = executive.navigator, []
    environment = navigator.problem.environment
    for clear, charged in zip(*map(stream_counts, worlds), strict=True):
        if clear.locked and charged.locked:
            ray = Ray(Alu(), _look(worlds[1], navigator, clear.time_ns))
            modelled_m = ionosphere_advance(Alu(), environment, ray) / METRE
            by_day = np.dot(np.divide(ray.up, RATIO_ONE), environment.forces.sun) > 0
            true_m = (
                (charged.despun_cycles - clear.despun_cycles) * navigator.radio.cycle / RATIO_ONE
            )
            ratios += [true_m / modelled_m] if by_day and 0.02 < modelled_m < 1.5 else []
    assert len(ratios) > 100
    assert 0.5 < min(ratios) <= max(ratios) < 2


def test_the_ephemeris_interpolates_a_low_orbiter_in_a_rough_field_to_a_millimetre():
    rough, executive, encoder = build_world(load_scenario("mro")), Executive(), Encoder()
    for command in onboard.upload(rough, Origin()):
        executive.handle(encoder.encode(command))
    times = list(range(rough.start_ns + 120 * SECOND, rough.entry_ns, 77_777_777_777))
    found = [executive.navigator.problem.relay(1).ephemeris.position(Alu(), time) for time in times]
    assert np.divide(found, METRE) == pytest.approx(
        rough.relays[0].predicted.path.states(times)[:, :3], abs=1e-3
    )


def _look(world, navigator, time, link=layouts.LINK_TWO_WAY):
    vehicle = _words(world.vehicle.states([time])[0])
    return light_time.line_of_sight_at(
        Alu(), navigator.problem.relay(1).ephemeris, time, vehicle + [0] * 6, 0, link
    )


def test_the_proximity_light_path_matches_the_world_to_a_tenth_of_a_millimetre(world, navigator):
    time_s, relay = np.arange(5.0, 36_000, 1333), world.relays[0]
    path = proximity_light_path(
        world.vehicle, relay.path, world.start_ns, time_s, relay.transponder
    )
    usual_m, found_m = (
        [
            _look(world, navigator, world.start_ns + int(s) * SECOND, link).distance / METRE
            for s in time_s
        ]
        for link in (layouts.LINK_TWO_WAY, layouts.LINK_PROXIMITY)
    )
    assert found_m == pytest.approx((path.up_m + path.down_m) / 2, abs=1e-4, rel=0)
    assert np.ptp(np.subtract(found_m, usual_m)) > 0.1


def test_a_clock_on_a_circular_orbit_loses_three_halves_of_gm_over_r(navigator):
    radius_m, gm, environment = 2e7, 4.282837565e13, navigator.problem.environment
    state, time = (
        _words(np.r_[radius_m, 0, 0, 0, np.sqrt(gm / radius_m), 0]),
        environment.forces.time,
    )
    step = propagation.vehicle_step(Alu(), environment, state, (time, time + 10 * SECOND), False)
    loss_m = clock_loss(Alu(), step, Alu().difference(step.state[:3], state)) / METRE
    assert loss_m == pytest.approx(1.5 * gm / radius_m / 299_792_458 * 10, rel=1e-5)


def test_the_light_path_matches_the_world_to_a_tenth_of_a_millimetre(world, navigator):
    time_s = np.arange(5.0, 36_000, 1333)
    path = light_path(world.vehicle, world.orbiter, world.start_ns, time_s)
    found = [_look(world, navigator, world.start_ns + int(t) * SECOND).distance for t in time_s]
    assert np.divide(found, METRE) == pytest.approx((path.up_m + path.down_m) / 2, abs=1e-4)


def test_a_despun_count_is_the_range_plus_a_constant(world, navigator):
    antennas = next(c for c in onboard.upload(world, Origin()) if c.layout is layouts.ANTENNAS)
    spin, alu, arcs = Spin(_message(antennas)), Alu(), {}
    for arc, count in products.numbered(list(stream_counts(world))):
        if count.locked:
            attitude, report = map(_message, onboard.sensor_commands(world, arc, count, Origin()))
            los, obs = (
                _look(world, navigator, report.time),
                observe(alu, navigator.radio, report, False),
            )
            raw = obs.distance - los.distance
            spin.take_attitude(attitude)
            switch = report.antenna, report.previous_antenna, report.since_switch, los.trip
            legs = spin.legs(
                alu,
                report.time,
                patches_in_use(*switch),
                los,
                navigator.problem.environment.forces.equator[6:],
            )
            despin(alu, navigator.radio, obs, legs, los.direction)
            left = obs.distance + alu.dot(obs.lever, los.direction, 61) - los.distance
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
