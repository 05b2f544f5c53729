"""Each model of the dynamics and of a count in C against the reference."""

import pytest

from cext._core import ffi
from flight.arithmetic.formats import Q_METRES, RATIO_ONE, SECOND
from flight.dynamics import gravity, perturbations, process_noise, propagation
from flight.dynamics.ephemeris import EPHEMERIS_CAPACITY, Ephemeris
from flight.guidance.b_plane import b_plane
from flight.measurements import clock, ionosphere, light_time, observation, weighting
from flight.measurements.carrier_phase import CarrierPhase
from flight.measurements.spin import Spin, patches_in_use
from flight.navigator import COUNT_MAX
from flight.packets import codec, layouts
from flight.state import STATE_LAYOUTS
from tests.equivalence import drawn
from tests.equivalence.bridge import assert_same, draws, part, struct, words


def test_gravity_agrees_for_any_parameter_table(c, alus):
    for draw in draws(200):
        (ours, theirs), environment = alus(), drawn.environment(draw)
        c_environment = struct("en_environment")
        c_environment.forces = struct("en_forces_message", environment.forces)[0]
        table = layouts.PARAMETERS.words(environment.parameters)
        c.en_environment_take_parameters(c_environment, table)
        assert_same(c_environment, environment)
        time, position = draw.message(layouts.TICK).time, drawn.state(draw)[:3]
        axes, field, with_gradient = words(9), struct("en_gravity"), draw.flag()
        c.en_mars_axes(theirs, axes, part(c_environment, "forces"), time)
        assert list(axes) == gravity.mars_axes(ours, environment.forces, time)
        c.en_gravity_at(
            theirs, field, part(c_environment, "gravity"), axes, position, with_gradient
        )
        expected = gravity.gravity_at(
            ours, environment.gravity, list(axes), position, with_gradient
        )
        assert_same(field, expected)


def _environments(count, each):
    """Differentiating a field is slow, so each serves many draws."""
    for k, draw in enumerate(draws(count * each)):
        if k % each == 0:
            environment = drawn.environment(draw)
            c_environment = struct("en_environment", environment)
        yield draw, environment, c_environment


def test_sun_and_drag_agree(c, alus):
    for draw, environment, c_environment in _environments(100, 10):
        (ours, theirs), (forces, c_forces) = alus(), drawn.both(draw, layouts.FORCES)
        time, state, out = draw.message(layouts.TICK).time, drawn.state(draw), words(3)
        c.en_sun_acceleration(theirs, out, c_forces, time, state[:3])
        assert list(out) == perturbations.sun_acceleration(ours, forces, time, state[:3])
        rest = forces.drag, draw.word(0, 4_000_000 << Q_METRES), state
        c.en_drag_acceleration(theirs, out, c_environment, *rest)
        assert list(out) == perturbations.drag_acceleration(ours, environment, *rest)


@pytest.mark.parametrize("path", ["wild", "zigzag", "smooth"])
def test_a_full_ephemeris_is_compressed_and_read_alike(c, alus, path):
    """A zigzag between the limits is the worst case for the cubic's extrapolation."""
    (draw,), (alu, c_alu), out = draws(1), alus(), words(3)
    ours, theirs, most = Ephemeris(), struct("en_ephemeris"), layouts.EPHEMERIS.fields[-1].high
    c.en_ephemeris_init(theirs)
    while ours.points < EPHEMERIS_CAPACITY:
        points = min(draw.randint(1, 16), EPHEMERIS_CAPACITY - ours.points)
        piece = draw.message(layouts.EPHEMERIS, time=ours.points * SECOND, step=SECOND)
        piece.points, places = points, [ours.points + k // 3 for k in range(48)]
        if path != "wild":
            piece.positions = [(-1) ** k * most if path == "zigzag" else k**5 for k in places]
        ours.extend(piece)
        assert c.en_ephemeris_extend(theirs, struct("en_ephemeris_message", piece)) == codec.TAKEN
    assert_same(theirs, ours)
    for second in [*range(-1, 70), *range(EPHEMERIS_CAPACITY - 40, EPHEMERIS_CAPACITY + 1)]:
        time = second * SECOND + draw.word(0, SECOND)
        c.en_ephemeris_position(c_alu, out, theirs, time)
        assert list(out) == ours.position(alu, time)


def test_interpolation_and_light_time_agree(c, alus):
    for draw in draws(400):
        (ours, theirs), (table, time) = alus(), drawn.ephemeris(draw)
        c_table, out, los = struct("en_ephemeris", table), words(3), struct("en_line_of_sight")
        anytime = draw.message(layouts.TICK).time
        assert c.en_ephemeris_covers(c_table, anytime) == table.covers(anytime)
        c.en_ephemeris_position(theirs, out, c_table, time)
        assert list(out) == table.position(ours, time)
        early = draw.word(-clock.TAG_ERROR_MAX, clock.TAG_ERROR_MAX)
        rest = time, drawn.state(draw) + draw.words(6), early, draw.randrange(4)
        c.en_line_of_sight_at(theirs, los, c_table, *rest)
        assert_same(los, light_time.line_of_sight_at(ours, table, *rest))


@pytest.mark.parametrize("body", ["vehicle", "correction"])
def test_steps_and_their_state_transitions_agree(c, alus, body):
    for draw, environment, c_environment in _environments(50, 5):
        (ours, theirs), (table, time) = alus(), drawn.ephemeris(draw)
        span, state = (time, time + draw.word(-600 * SECOND, 600 * SECOND)), drawn.state(draw)
        c_step, error = struct("en_step"), draw.words(6)
        if body == "vehicle":
            step = propagation.vehicle_step(ours, environment, state, span, True)
            c.en_vehicle_step(theirs, c_step, c_environment, state, span, True)
        else:
            rest = draw.message(layouts.RELAY).drag, state, span
            step = propagation.correction_step(ours, environment, table, *rest)
            c_table = struct("en_ephemeris", table)
            c.en_correction_step(theirs, c_step, c_environment, c_table, *rest)
        assert_same(c_step, step)
        assert c.en_step_is_underground(c_step) == step.is_underground()
        c.en_step_apply_transition(theirs, c_step, c_error := words(error))
        assert list(c_error) == step.apply_transition(ours, error)


def test_process_noise_agrees(c, alus):
    for draw in draws(400):
        (ours, theirs), (table, c_table) = alus(), drawn.both(draw, layouts.PARAMETERS)
        (relay, c_relay), step = drawn.both(draw, layouts.RELAY), drawn.step(draw)
        c_step, out, distant = struct("en_step", step), struct("en_process_noise"), draw.flag()
        c.en_vehicle_process_noise(theirs, out, c_table, c_step)
        assert_same(out, process_noise.vehicle_process_noise(ours, table, step))
        c.en_relay_process_noise(theirs, out, c_table, c_relay, c_step, distant)
        assert_same(out, process_noise.relay_process_noise(ours, table, relay, step, distant))


def test_the_clock_agrees(c, alus):
    for draw in draws(600):
        (ours, theirs), states, los = alus(), draw.words(2), drawn.los(draw)
        elapsed, c_los, out = draw.word(0, 2**48), struct("en_line_of_sight", los), words(2)
        error = clock.time_tag_error(ours, states, elapsed)
        assert c.en_time_tag_error(theirs, states, elapsed) == error
        assert c.en_stretch(theirs, c_los) == clock.stretch(ours, los)
        c.en_clock_partials(theirs, out, c_los, elapsed)
        assert list(out) == clock.clock_partials(ours, los, elapsed)


def test_the_ionosphere_agrees(c, alus):
    cases = set()
    for draw, environment, c_environment in _environments(60, 15):
        (ours, theirs), los, c_ray = alus(), drawn.los(draw), struct("en_ray")
        ray = ionosphere.Ray(ours, los)
        c.en_ray_init(theirs, c_ray, struct("en_line_of_sight", los))
        assert_same(c_ray, ray)
        advance = ionosphere.ionosphere_advance(ours, environment, ray)
        assert c.en_ionosphere_advance(theirs, c_environment, c_ray) == advance
        cases.add((advance > 0, ray.past < 0))
    assert len(cases) == 4


def test_the_carrier_phase_and_its_masks_agree(c, alus):
    masks = set()
    for draw in draws(100):
        problem = drawn.problem(draw)
        c_problem = struct("en_problem", problem)
        for _ in range(6):
            (ours, theirs), reference, los = (
                alus(),
                draw.words(STATE_LAYOUTS[-1].states),
                drawn.los(draw),
            )
            obs = drawn.observation(
                draw, problem.prior.time + draw.word(0, 2**48), problem.declared
            )
            c_los, c_obs = struct("en_line_of_sight", los), struct("en_observation", obs)
            c.en_carrier_phase_init(
                theirs, out := struct("en_carrier_phase"), c_problem, reference, c_los, c_obs
            )
            assert_same(out, phase := CarrierPhase(ours, problem, reference, los, obs))
            masks.add((phase.masked, phase.advance > 0))
    assert len(masks) == 4


def test_weights_and_spin_removal_agree(c, alus):
    for draw in draws(600):
        (ours, theirs), (radio, c_radio) = alus(), drawn.both(draw, layouts.RADIO)
        count, c_count = drawn.both(draw, layouts.COUNT)
        levels = count.cn0, count.tsys
        sigma = weighting.count_sigma(ours, radio, *levels)
        assert c.en_count_sigma(theirs, c_radio, *levels) == sigma
        bias = weighting.count_bias(ours, radio, count.cn0)
        assert c.en_count_bias(theirs, c_radio, count.cn0) == bias
        distance = observation.raw_distance(ours, radio, count)
        assert c.en_raw_distance(theirs, c_radio, c_count) == distance
        if abs(distance) > COUNT_MAX:
            continue
        spin, los, pole = (
            Spin(draw.message(layouts.ANTENNAS)),
            drawn.los(draw),
            draw.words(3, RATIO_ONE),
        )
        age = draw.word(-120 * SECOND, 120 * SECOND)
        spin.take_attitude(draw.message(layouts.ATTITUDE, time=count.time + age))
        c_spin, c_legs, c_obs = (
            struct("en_spin", spin),
            ffi.new("en_leg[2]"),
            struct("en_observation"),
        )
        switch, patches = (
            (count.antenna, count.previous_antenna, draw.word(), los.trip),
            words(2),
        )
        c.en_patches_in_use(patches, *switch)
        assert list(patches) == patches_in_use(*switch)
        c.en_spin_legs(
            theirs, c_legs, c_spin, count.time, patches, struct("en_line_of_sight", los), pole
        )
        legs = spin.legs(ours, count.time, list(patches), los, pole)
        assert_same(c_spin, spin)
        assert_same(c_legs + 0, legs[0])
        assert_same(c_legs + 1, legs[1])
        obs = observation.observe(ours, radio, count, True)
        c.en_observe(theirs, c_obs, c_radio, c_count, True)
        assert_same(c_obs, obs)
        observation.despin(ours, radio, obs, legs, los.direction)
        c.en_despin(theirs, c_obs, c_radio, c_legs, los.direction)
        assert_same(c_obs, obs)


def test_the_b_plane_agrees(c):
    for draw in draws(1000):
        state, pole, out = drawn.state(draw), draw.words(3, RATIO_ONE), words(2)
        angle = c.en_b_plane(out, state, pole)
        assert [*out, angle] == b_plane(state, pole)
