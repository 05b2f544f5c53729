"""Each model and filter function in C against the reference.

States are any words, and messages are anything that the packet door lets in.
"""

import pytest

from cext._core import ffi
from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import Q_METRES, RATIO_ONE, SECOND, WORD_MAX
from flight.dynamics import gravity, perturbations, propagation
from flight.dynamics.ephemeris import Ephemeris
from flight.guidance.b_plane import b_plane
from flight.kalman import square_root
from flight.kalman.count_log import LOG_CAPACITY, CountLog
from flight.kalman.filter import STATES, WORK_COLUMNS, Filter
from flight.kalman.prediction import predict
from flight.kalman.problem import Problem
from flight.kalman.solution import Solution, gate
from flight.measurements import light_time, observation, weighting
from flight.measurements.observation import LEVER_UNIT, LOGGED_DISTANCE_UNIT, Observation
from flight.measurements.spin import Spin, patches_in_use
from flight.navigator import COUNT_MAX
from flight.packets import layouts
from flight.packets.codec import Message
from tests.equivalence.bridge import assert_same, draws, struct, words


@pytest.fixture
def alus():
    """Gives a fresh pair each call, and checks that the flags of every pair came to agree."""
    made = []

    def pair():
        made.append((Alu(), struct("en_alu")))
        return made[-1]

    yield pair
    assert [ours.overflow for ours, _ in made] == [theirs.overflow for _, theirs in made]


def _both(draw, layout, **fixed):
    message = draw.message(layout, **fixed)
    return message, struct(f"en_{layout.name}_message", message)


def _ephemeris(draw):
    """With an epoch inside it."""
    table = Ephemeris()
    table.extend(draw.message(layouts.EPHEMERIS, points=draw.randint(8, 16)))
    time = table.start + draw.word(0, (table.points - 1) * table.step)
    return table, struct("en_ephemeris", table), time


def _state(draw):
    """Anywhere, or low enough for drag."""
    return draw.choice((draw.words(6), [draw.randint(-(2**54), 2**54) for _ in range(6)]))


def _sight(draw):
    delay, direction = draw.word(0, 8 * SECOND), Alu().unit(draw.words(3))[1]
    return light_time.LineOfSight(draw.word(0), direction, delay, draw.choice((0, 2 * delay)))


def _observation(draw, time):
    distance = draw.word(-COUNT_MAX, COUNT_MAX) & -LOGGED_DISTANCE_UNIT
    lever = [draw.word(-127, 127) * LEVER_UNIT for _ in range(3)]
    return Observation(time, distance, draw.word(6, 0xFFFF) << 20, lever, draw.random() < 0.2)


def test_gravity_agrees(c, alus):
    for draw in draws(400):
        (ours, theirs), (forces, c_forces) = alus(), _both(draw, layouts.FORCES)
        time, position = draw.message(layouts.TICK).time, _state(draw)[:3]
        axes, field, with_gradient = words(9), struct("en_gravity"), draw.random() < 0.5
        c.en_mars_axes(theirs, axes, c_forces, time)
        assert list(axes) == gravity.mars_axes(ours, forces, time)
        c.en_gravity_at(theirs, field, axes, position, with_gradient)
        assert_same(field, gravity.gravity_at(ours, list(axes), position, with_gradient))


def test_sun_and_drag_agree(c, alus):
    for draw in draws(1000):
        (ours, theirs), (forces, c_forces) = alus(), _both(draw, layouts.FORCES)
        time, state, out = draw.message(layouts.TICK).time, _state(draw), words(3)
        radius = draw.word(0, 4_000_000 << Q_METRES)
        c.en_sun_acceleration(theirs, out, c_forces, time, state[:3])
        assert list(out) == perturbations.sun_acceleration(ours, forces, time, state[:3])
        c.en_drag_acceleration(theirs, out, c_forces, radius, state)
        assert list(out) == perturbations.drag_acceleration(ours, forces, radius, state)


def test_interpolation_and_light_time_agree(c, alus):
    for draw in draws(500):
        (ours, theirs), (table, c_table, time) = alus(), _ephemeris(draw)
        vehicle, correction, out, sight = (
            _state(draw),
            draw.words(6),
            words(3),
            struct("en_line_of_sight"),
        )
        one_way = draw.random() < 0.5
        anytime = draw.message(layouts.TICK).time
        assert c.en_ephemeris_covers(c_table, anytime) == table.covers(anytime)
        c.en_ephemeris_position(theirs, out, c_table, time)
        assert list(out) == table.position(ours, time)
        c.en_line_of_sight_at(theirs, sight, c_table, time, vehicle, correction, one_way)
        assert_same(
            sight, light_time.line_of_sight_at(ours, table, time, vehicle, correction, one_way)
        )


@pytest.mark.parametrize("body", ["vehicle", "correction"])
def test_steps_transitions_and_process_noise_agree(c, alus, body):
    for draw in draws(300):
        (ours, theirs), (forces, c_forces) = alus(), _both(draw, layouts.FORCES)
        table, c_table, time = _ephemeris(draw)
        span, state = (time, time + draw.word(-600 * SECOND, 600 * SECOND)), _state(draw)
        models, c_models = ([forces], [c_forces])
        if body == "correction":
            models, c_models = [forces, table], [c_forces, c_table]
        c_step, process_noise, error = struct("en_step"), words(2), draw.words(6)
        step = getattr(propagation, body + "_step")(ours, *models, state, span, True)
        getattr(c, f"en_{body}_step")(theirs, c_step, *c_models, state, span, True)
        assert_same(c_step, step)
        assert c.en_step_is_underground(c_step) == step.is_underground()
        getattr(c, f"en_{body}_process_noise")(theirs, process_noise, c_step)
        assert list(process_noise) == getattr(propagation, body + "_process_noise")(ours, step)
        c.en_step_apply_transition(theirs, c_step, c_error := words(error))
        assert list(c_error) == step.apply_transition(ours, error)


def test_square_root_updates_agree(c, alus):
    for draw in draws(150):
        (ours, theirs), most = alus(), WORD_MAX >> draw.choice((0, 4, 20, 55))
        work = [draw.words(WORK_COLUMNS, most) for _ in range(STATES)]
        c_work = ffi.new(f"int64_t[{STATES}][{WORK_COLUMNS}]", work)
        square_root.triangularise(ours, work)
        c.en_triangularise(theirs, c_work, STATES, WORK_COLUMNS)
        assert [list(row) for row in c_work] == work
        root, seen, noise = [row[:STATES] for row in work], draw.words(STATES, most), draw.word(1)
        c_root, gain = ffi.new(f"int64_t[{STATES}][{STATES}]", root), words(STATES)
        c.en_givens_update(theirs, gain, c_root, seen, noise)
        assert list(gain) == square_root.givens_update(ours, root, seen, noise)
        assert [list(row) for row in c_root] == root


def test_weights_and_spin_removal_agree(c, alus):
    for draw in draws(600):
        (ours, theirs), (radio, c_radio) = alus(), _both(draw, layouts.RADIO)
        count, c_count = _both(draw, layouts.COUNT)
        levels = count.cn0, count.tsys
        sigma = weighting.count_sigma(ours, radio, *levels)
        assert c.en_count_sigma(theirs, c_radio, *levels) == sigma
        bias = weighting.count_bias(ours, radio, count.cn0)
        assert c.en_count_bias(theirs, c_radio, count.cn0) == bias
        distance = observation.raw_distance(ours, radio, count)
        assert c.en_raw_distance(theirs, c_radio, c_count) == distance
        if abs(distance) > COUNT_MAX:
            continue
        spin, sight, pole = (
            Spin(draw.message(layouts.ANTENNAS)),
            _sight(draw),
            draw.words(3, RATIO_ONE),
        )
        age = draw.word(-120 * SECOND, 120 * SECOND)
        spin.take_attitude(draw.message(layouts.ATTITUDE, time=count.time + age))
        c_spin, c_legs, c_seen = (
            struct("en_spin", spin),
            ffi.new("en_leg[2]"),
            struct("en_observation"),
        )
        switch, patches = (
            (count.antenna, count.previous_antenna, draw.word(), sight.trip),
            words(2),
        )
        c.en_patches_in_use(patches, *switch)
        assert list(patches) == patches_in_use(*switch)
        c.en_spin_legs(
            theirs, c_legs, c_spin, count.time, patches, struct("en_line_of_sight", sight), pole
        )
        legs = spin.legs(ours, count.time, list(patches), sight, pole)
        assert_same(c_spin, spin)
        assert_same(c_legs + 0, legs[0])
        assert_same(c_legs + 1, legs[1])
        seen = observation.observe(ours, radio, count, True)
        c.en_observe(theirs, c_seen, c_radio, c_count, True)
        assert_same(c_seen, seen)
        observation.despin(ours, radio, seen, legs, sight.direction)
        c.en_despin(theirs, c_seen, c_radio, c_legs, sight.direction)
        assert_same(c_seen, seen)


def test_the_packed_log_gives_back_what_the_reference_keeps(c):
    (draw,), ours, theirs, entry = (
        draws(1),
        CountLog(-(10**18)),
        struct("en_count_log"),
        struct("en_observation"),
    )
    time = -(10**18)
    c.en_count_log_init(theirs, time)
    for _ in range(5 * LOG_CAPACITY):
        time += draw.word(1, 10 * SECOND)
        seen = _observation(draw, time)
        assert c.en_count_log_add(theirs, struct("en_observation", seen)) == ours.add(seen)
    assert theirs.size == ours.size
    for index in range(ours.size):
        assert c.en_count_log_read(theirs, index, entry)
        assert_same(entry, ours.read(index))


def test_the_gate_agrees(c):
    for draw in draws(3000):
        sigma = draw.word(0)
        innovation = draw.choice((draw.word(), min(5 * sigma + draw.randint(0, 1), WORD_MAX)))
        assert c.en_gate(innovation, sigma) == gate(innovation, sigma)


def _solutions(c, draw, time):
    prior, c_prior = _both(draw, layouts.PRIOR, time=time)
    ours, theirs = Solution(Filter(prior)), struct("en_solution")
    c.en_solution_init(theirs, c_prior)
    return ours, theirs, (prior, c_prior)


def _problems(draw, prior, forces, table):
    """With a burn or two near the start."""
    ours, theirs = Problem(prior, forces, table), struct("en_problem")
    for when in sorted({draw.word(-20, 60) for _ in range(2)}):
        ours.add_burn(draw.message(layouts.MANOEUVRE, time=prior.time + when * SECOND), -WORD_MAX)
    theirs.forces, theirs.ephemeris = (
        struct("en_forces_message", forces)[0],
        struct("en_ephemeris", table)[0],
    )
    theirs.burn_count, theirs.burns = (
        ours.burn_count,
        [ours.burns[k : k + 5] for k in range(0, 20, 5)],
    )
    return ours, theirs


def test_the_b_plane_agrees(c):
    for draw in draws(1000):
        state, pole, out = _state(draw), draw.words(3, RATIO_ONE), words(2)
        angle = c.en_b_plane(out, state, pole)
        assert [*out, angle] == b_plane(state, pole)


def test_every_filter_operation_agrees(c):
    for draw in draws(120):
        (forces, c_forces), (table, c_table, time) = _both(draw, layouts.FORCES), _ephemeris(draw)
        solution, c_solution, (prior, c_prior) = _solutions(c, draw, time)
        ours, theirs = solution.filter, ffi.addressof(c_solution, "filter")
        for _ in range(10):
            time, normal = ours.time + draw.word(0, 20 * SECOND), _sight(draw).direction
            change, inflation = draw.words(3), draw.word(0)
            name, arguments, c_arguments = draw.choice(
                [
                    ("time_update", (forces, table, time), (c_forces, c_table, time)),
                    ("propagate", (forces, table, time), (c_forces, c_table, time)),
                    ("coast", (forces, time), (c_forces, time)),
                    ("restart", (prior, inflation), (c_prior, inflation)),
                    ("add_impulse", (change, inflation), (change, inflation)),
                    ("reflect", (normal,), (normal,)),
                    ("rectify", (), ()),
                ]
            )
            getattr(ours, name)(*arguments)
            getattr(c, "en_filter_" + name)(theirs, *c_arguments)
            assert_same(theirs, ours)


def test_fusing_counts_agrees(c):
    verdicts = set()
    for draw in draws(150):
        forces, (table, c_table, time) = draw.message(layouts.FORCES), _ephemeris(draw)
        ours, theirs, (prior, _) = _solutions(c, draw, time)
        problem, c_problem = _problems(draw, prior, forces, table)
        for _ in range(6):
            time += draw.word(0, 20 * SECOND)
            ours.step_toward(problem, time)
            c.en_solution_step_toward(theirs, c_problem, time)
            sight, c_sight = ours.filter.line_of_sight_at(table), struct("en_line_of_sight")
            c.en_filter_line_of_sight_at(ffi.addressof(theirs, "filter"), c_sight, c_table)
            seen, c_outcome = _observation(draw, time), struct("en_outcome")
            settings = draw.word(0, 10_000 << 36), draw.random() < 0.5
            outcome = ours.fuse(sight, seen, *settings)
            c.en_solution_fuse(
                theirs, c_outcome, c_sight, struct("en_observation", seen), *settings
            )
            assert_same(c_outcome, outcome)
            assert_same(theirs, ours)
            assert c.en_solution_doubts(theirs) == ours.doubts()
            verdicts.add(outcome.verdict)
    assert len(verdicts) == 3


def test_predictions_agree(c):
    for draw in draws(60):
        forces = draw.message(layouts.FORCES)
        ours, theirs, (prior, _) = _solutions(c, draw, forces.time)
        problem, c_problem = _problems(draw, prior, forces, _ephemeris(draw)[0])
        time = forces.time + draw.word(-3600 * SECOND, 3600 * SECOND)
        request = Message(time=time, radius=draw.message(layouts.PREDICT).radius)
        missed = c.en_predict(theirs, c_problem, struct("en_predict_message", request))
        assert missed == predict(ours, problem, request)
        assert_same(theirs, ours)
