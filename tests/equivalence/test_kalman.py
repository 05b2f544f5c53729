"""Each part of the filter in C against the reference."""

import itertools

import pytest

from cext._core import ffi
from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import FACTOR_ONE, Q_SIGMA, SECOND, SIGMA_BITS, WORD_MAX
from flight.kalman import convergence, events, prior, refinement, solution, square_root
from flight.kalman.attribution import ATTRIBUTION_ODDS, Attribution
from flight.kalman.batch import BATCH_SPAN, BATCH_WORDS, Batch
from flight.kalman.count_log import LOG_CAPACITY, CountLog
from flight.kalman.covariance import Covariance
from flight.kalman.filter import Filter
from flight.kalman.impulse_detector import ImpulseDetector
from flight.kalman.normal_points import compress
from flight.kalman.prediction import predict
from flight.kalman.solution import CLIP_SIGMAS, LIVE_FLOOR, Outcome, Solution
from flight.measurements.carrier_phase import CarrierPhase, underweighting
from flight.packets import codec, layouts
from flight.packets.codec import Message, RefusalError
from flight.state import CRAFT_STATES, STATE_LAYOUTS
from tests.equivalence import drawn
from tests.equivalence.bridge import assert_same, draws, part, struct, words

# The range that a snapshot allows to a scale.
SCALE_MAX = 128 * FACTOR_ONE


def _most(draw):
    return WORD_MAX >> draw.choice((0, 4, 20, 55))


def test_square_root_updates_agree(c, alus):
    for draw in draws(60):
        (ours, theirs), most, layout = alus(), _most(draw), draw.choice(STATE_LAYOUTS)
        rows, c_layout = (
            draw.choice((layout.states, layout.rows)),
            c.en_state_layout_for(layout.relays),
        )
        first, factor = draw.randrange(layout.states - 6), draw.words(layout.row_starts[-1], most)
        work = [draw.words(square_root.WORK_COLUMNS, most) for _ in range(first, rows)]
        c_work, c_factor = ffi.new(f"int64_t[][{square_root.WORK_COLUMNS}]", work), words(factor)
        square_root.triangularise(ours, work)
        c.en_triangularise(theirs, c_work, len(work))
        assert [list(row) for row in c_work] == work
        square_root.add_columns(ours, factor, layout, first, work)
        c.en_add_columns(theirs, c_factor, c_layout, first, c_work, len(work))
        assert list(c_factor) == factor
        rest, gain = (rows, draw.words(layout.states, most), draw.word(1)), words(rows)
        c.en_givens_update(theirs, gain, c_factor, c_layout, *rest)
        assert list(gain) == square_root.givens_update(ours, factor, layout, *rest)
        assert list(c_factor) == factor


def test_batches_agree(c, alus):
    for draw in draws(300):
        (alu, c_alu), most, ours = alus(), _most(draw), Batch()
        ours.load(draw.words(BATCH_WORDS, most))
        theirs, noise, half = struct("en_batch", ours), drawn.noise(draw, most), draw.word()
        ours.lengthen(alu, half)
        c.en_batch_lengthen(c_alu, theirs, half)
        ours.add_noise(alu, noise, half)
        c.en_batch_add_noise(c_alu, theirs, struct("en_process_noise", noise), half)
        assert_same(theirs, ours)
        assert c.en_batch_position_sigma(c_alu, theirs) == ours.position_sigma(alu)
        vector, rows = draw.words(6), ffi.new(f"int64_t[6][{square_root.WORK_COLUMNS}]")
        c.en_batch_forward(c_alu, theirs, out := words(vector))
        assert list(out) == ours.forward(alu, vector)
        c.en_batch_backward(c_alu, out, theirs, vector)
        assert list(out) == ours.backward(alu, vector)
        c.en_batch_noise_rows(c_alu, rows, theirs)
        assert [list(row) for row in rows] == ours.noise_rows(alu)


def _covariance(draw, layout, smoothing):
    made, most = Covariance(layout.relays, smoothing), _most(draw)
    made.reset(draw.words(layout.row_starts[-1], most))
    for batch in made.batches:
        batch.load([*draw.words(BATCH_WORDS - 1, most), draw.word(-BATCH_SPAN, BATCH_SPAN)])
    return made


@pytest.mark.parametrize("smoothing", [False, True])
def test_every_covariance_operation_agrees(c, alus, smoothing):
    for draw in draws(25):
        layout = draw.choice(STATE_LAYOUTS)
        ours = _covariance(draw, layout, smoothing)
        theirs, body, sigma = (
            struct("en_covariance", ours),
            draw.randint(0, layout.relays),
            draw.word(0),
        )
        jacobian, step, noise = draw.words(layout.states), drawn.step(draw), drawn.noise(draw)
        source, target = sorted(draw.choices(range(layout.states), k=2))
        (alu, c_alu), position, velocity = alus(), words(6), words(15)
        c.en_covariance_vehicle_factor(position, velocity, theirs)
        assert [*position, *velocity] == ours.vehicle_factor(Alu())
        assert c.en_covariance_position_sigma(c_alu, theirs, body) == ours.position_sigma(alu, body)
        for size in (layout.orbit_states, layout.states):
            c.en_covariance_project(c_alu, projected := words(size), theirs, jacobian, size)
            assert list(projected) == ours.project(alu, jacobian[:size])
        c.en_covariance_update(c_alu, gain := words(layout.rows), theirs, projected, sigma)
        assert list(gain)[: ours.rows()] == ours.update(alu, list(projected), sigma)
        c_propagation = body, struct("en_step", step), struct("en_process_noise", noise)
        for name, arguments, *c_arguments in [
            ("reset_ambiguity", (jacobian, sigma)),
            ("combine", (target, source, draw.word())),
            ("add_noise", (target, sigma)),
            ("update_if_due", (draw.word(0),)),
            ("propagate", (body, step, noise), *c_propagation),
            ("apply_batch", (body, ours.rows())),
        ]:
            alu, c_alu = alus()
            getattr(ours, name)(alu, *arguments)
            getattr(c, "en_covariance_" + name)(c_alu, theirs, *c_arguments or arguments)
            assert_same(theirs, ours)
        other = _covariance(draw, layout, draw.flag())
        ours.assign(other)
        c.en_covariance_assign(theirs, struct("en_covariance", other))
        assert_same(theirs, ours)


def test_the_packed_log_gives_back_what_the_reference_keeps(c):
    (draw,), time, entry = draws(1), -(10**18), struct("en_observation")
    ours, theirs = CountLog(time), struct("en_count_log")
    c.en_count_log_init(theirs, time)
    for _ in range(5 * LOG_CAPACITY):
        time += draw.word(1, 10 * SECOND)
        obs = drawn.observation(draw, time)
        # The last entry of a full log goes, and must hand on its start of an arc.
        obs.starts_arc |= (ours.size, ours.stride) == (LOG_CAPACITY - 1, 1)
        assert c.en_count_log_add(theirs, struct("en_observation", obs)) == ours.add(obs)
    assert_same(theirs, ours)
    assert ours.stride == 8
    for index in range(ours.size):
        assert c.en_count_log_read(theirs, index, entry)
        assert_same(entry, ours.read(index))


def _outcome(draw, steady):
    made = Outcome(solution.ACCEPTED if steady else draw.randint(0, solution.IMPULSE))
    made.noise = draw.word(0, 2**43)
    if steady:
        made.sigma, made.bend = made.noise + 1, draw.word(-8 * made.noise, 8 * made.noise)
    else:
        made.innovation, made.bend = draw.words(2)
        made.predicted, made.sigma = sorted(draw.word(0) for _ in range(2))
    return made


def test_normal_points_agree(c):
    kinds = set()
    for draw in draws(60):
        ours, time, run = CountLog(0), 0, draw.choice((0, 2, LOG_CAPACITY))
        ours.stride = draw.choice((1, 1, 1, 2))
        theirs, interval = struct("en_count_log", ours), draw.choice((1, 10, 15, 16)) * SECOND
        for _ in range(30):
            time += interval + draw.flag(0.2) * draw.word(0, SECOND)
            obs, outcome = drawn.observation(draw, time), _outcome(draw, draw.flag(0.8))
            ours.add(obs)
            c.en_count_log_add(theirs, struct("en_observation", obs))
            if ours.size and draw.flag(0.05):
                ours.load(ours.size - 1, damaged := draw.words(3))
                c.en_count_log_load(theirs, ours.size - 1, damaged)
            expected = compress(ours, run, outcome)
            assert c.en_compress(theirs, run, struct("en_outcome", outcome)) == expected
            run = expected
        assert_same(theirs, ours)
        kinds |= {entry and entry.counts for entry in map(ours.read, range(ours.size))}
    assert kinds == {None, 1, 3}


def _refusal(call, *arguments):
    try:
        call(*arguments)
    except RefusalError as error:
        return error.reason
    return codec.TAKEN


def test_events_fill_up_merge_and_are_forgotten_alike(c, alus):
    answers, sizes = set(), set()
    for draw in draws(8):
        (alu, c_alu), ours, theirs = alus(), events.Events(), struct("en_events")
        c.en_events_init(theirs)
        for _ in range(70):
            earliest, start, end = sorted(draw.randrange(100) * 200 * SECOND for _ in range(3))
            burn, c_burn = drawn.both(draw, layouts.MANOEUVRE, time=start)
            event, c_event = drawn.both(draw, layouts.EVENT, time=end)
            found = (
                draw.randint(1, 3),
                draw.choice((earliest, start)),
                (start, end),
                draw.word(0, 2**46),
            )
            now = draw.choice((earliest, end))
            answer = _refusal(ours.add_burn, burn, now)
            assert c.en_events_add_burn(theirs, c_burn, now) == answer
            answers.add(("burn", answer))
            answer = _refusal(ours.announce, event)
            assert c.en_events_announce(theirs, c_event) == answer
            answers.add(("announced", answer))
            before, changed = ours.size, ours.add_found(*found)
            assert c.en_events_add_found(theirs, *found) == changed
            answers.add(("found", changed, ours.size - before))
            if draw.flag(0.02):
                ours.keep_burn(start, burn.delta_v, burn.fixed)
                c.en_events_keep_burn(theirs, start, burn.delta_v, burn.fixed)
            ours.trial = theirs.trial = draw.randint(0, ours.size)
            ours.trial_side = theirs.trial_side = draw.randrange(2)
            body, way = draw.randrange(4), draw.sample((earliest, end), 2)
            assert c.en_events_next_stop(theirs, *way) == ours.next_stop(*way)
            sigma = ours.found_sigma(alu, body, (start, end))
            assert c.en_events_found_sigma(c_alu, theirs, body, (start, end)) == sigma
        assert_same(theirs, ours)
        sizes.add(ours.size)
        kinds = draw.randint(events.EVENT_BURN, events.EVENT_ANNOUNCED), events.EVENT_ANNOUNCED
        ours.keep_only(*kinds)
        c.en_events_keep_only(theirs, *kinds)
        assert_same(theirs, ours)
    assert len(answers) == 8
    assert events.EVENT_CAPACITY in sizes


def test_trials_locate_and_attribute_an_impulse_alike(c):
    verdicts = set()
    for draw in draws(150):
        table, ours, theirs = events.Events(), Attribution(), struct("en_attribution")
        earliest, start, end = sorted(draw.words(3, draw.choice((WORD_MAX >> 1, 9000 * SECOND))))
        table.announce(draw.message(layouts.EVENT))
        table.add_found(draw.randint(1, 2), earliest, (start, end), 1)
        c_table = struct("en_events", table)
        for _ in range(6):
            tracked = end + draw.randint(0, 6000) * SECOND
            begun = ours.begin(table, tracked)
            assert c.en_attribution_begin(theirs, c_table, tracked) == begun
            alike = _outcome(draw, False)
            for _ in range(2 * begun):
                outcome = draw.choice((alike, _outcome(draw, False)))
                ours.take(table, outcome)
                c.en_attribution_take(theirs, c_table, struct("en_outcome", outcome))
                assert theirs.cost == ours.cost
                if draw.flag(0.2):
                    edge = draw.choice((-1, 1)) * (ATTRIBUTION_ODDS + draw.randint(0, 1))
                    ours.cost = theirs.cost = edge
                ours.end_pass(table)
                c.en_attribution_end_pass(theirs, c_table)
        assert_same(c_table, table)
        verdicts.add((table.table[1].kind, table.table[1].body))
    assert verdicts >= {(events.EVENT_ATTRIBUTED, body) for body in range(-2, 3)}


def test_the_impulse_detector_agrees(c):
    abrupt = set()
    for draw in draws(60):
        time, theirs = draw.message(layouts.TICK).time, struct("en_impulse_detector")
        ours = ImpulseDetector(time)
        c.en_detector_init(theirs, time)
        for _ in range(30):
            time += draw.word(0, 150) * SECOND
            size = time, draw.word(), draw.message(layouts.PARAMETERS).impulse_sigma
            assert c.en_detector_size(theirs, *size) == ours.size(*size)
            take = "take", time, draw.word(-CLIP_SIGMAS, CLIP_SIGMAS)
            ((name, *arguments),) = draw.choices((take, ("start_arc", time), ("clear",)), (9, 1, 1))
            getattr(ours, name)(*arguments)
            getattr(c, "en_detector_" + name)(theirs, *arguments)
            assert_same(theirs, ours)
            assert c.en_detector_is_abrupt(theirs) == ours.is_abrupt()
            assert c.en_detector_likely_start(theirs) == ours.likely_start()
            abrupt.add(ours.is_abrupt())
    assert abrupt == {False, True}


def test_the_judgement_of_a_pass_agrees(c, alus):
    for draw in draws(800):
        (alu, c_alu), (known, c_known) = alus(), drawn.both(draw, layouts.PRIOR)
        sigma, radius, moved = (draw.word(0) for _ in range(3))
        assert c.en_bend(c_alu, sigma, radius) == convergence.bend(alu, sigma, radius)
        target = convergence.floor_target(alu, sigma, radius)
        assert c.en_floor_target(c_alu, sigma, radius) == target
        floors = draw.word(0, convergence.NOISE_FLOOR_MAX), target, moved, draw.flag()
        assert c.en_next_floor(*floors) == convergence.next_floor(*floors)
        assert c.en_is_sure(c_alu, c_known, sigma) == convergence.is_sure(alu, known, sigma)
        gate, inflation = draw.randint(12, 320) * FACTOR_ONE // 10, draw.word(-SCALE_MAX, SCALE_MAX)
        rest = gate, inflation, draw.words(6, draw.choice((None, 9 << Q_SIGMA))), draw.word()
        assert c.en_next_inflation(c_alu, *rest) == convergence.next_inflation(alu, *rest)


def test_the_gate_agrees(c):
    for draw, limit in itertools.product(draws(1000), (3, 5, 10)):
        sigma = draw.word(0)
        innovation = draw.choice((draw.word(), min(limit * sigma + draw.randint(0, 1), WORD_MAX)))
        arguments = innovation, sigma, limit * FACTOR_ONE
        assert c.en_gate(*arguments) == solution.gate(*arguments)


def _solutions(c, draw, problem):
    smoothing, c_problem, theirs = draw.flag(), struct("en_problem", problem), struct("en_solution")
    c.en_solution_init(theirs, c_problem, smoothing)
    return Solution(Filter(problem, smoothing)), theirs, c_problem


def test_every_filter_operation_agrees(c):
    for draw in draws(40):
        problem = drawn.problem(draw)
        whole, c_whole, c_problem = _solutions(c, draw, problem)
        ours, theirs = whole.filter, part(c_whole, "filter")
        layout, relay = ours.layout, draw.randint(1, problem.declared)
        for _ in range(12):
            time, los = ours.time + draw.word(0, 20) * SECOND, drawn.los(draw)
            inflation, jacobian = draw.word(-SCALE_MAX, SCALE_MAX), draw.words(layout.states)
            name, *arguments = draw.choice(
                [
                    ("time_update", problem, time),
                    ("propagate", problem, time),
                    ("coast", problem, time),
                    ("restart", problem, draw.words(layout.oscillator), [inflation, 1, FACTOR_ONE]),
                    ("cross_events", problem, draw.choice((-1, 1))),
                    ("add_impulse", draw.randint(0, relay), draw.word()),
                    ("step_toward", problem, time),
                    ("prepare_for_count", relay, draw.word(0)),
                    ("forget_ionosphere",),
                    ("measurement_update", jacobian, draw.word(), draw.word(0)),
                    ("reset_ambiguity", jacobian, draw.word(), draw.word(0)),
                    ("innovation", jacobian, draw.word()),
                    ("reflect", los.direction),
                    ("rectify", *sorted(draw.sample(range(layout.states + 1), 2))),
                ]
            )
            c_arguments = [c_problem if given is problem else given for given in arguments]
            result = getattr(c, "en_filter_" + name)(theirs, *c_arguments)
            assert result == getattr(ours, name)(*arguments)
            assert_same(theirs, ours)
        c_alu, c_los = struct("en_alu"), struct("en_line_of_sight", los)
        assert c.en_underweighting(c_alu, theirs, c_los, relay) == underweighting(
            Alu(), ours, los, relay
        )
        c.en_filter_line_of_sight(theirs, c_los, c_problem, relay)
        assert_same(c_los, ours.line_of_sight(problem, relay))
        c.en_initial_correction(out := words(6), c_problem, relay, inflation, jacobian[:6])
        assert list(out) == prior.initial_correction(problem, relay, inflation, jacobian[:6])


def _near_the_model(draw, problem, filter_, los, obs):
    """So that the count lands on either side of the gate."""
    phase, kept = CarrierPhase(Alu(), problem, filter_.reference, los, obs), filter_.alu.overflow
    if not phase.masked:
        miss = draw.randint(0, 8) * (obs.sigma >> SIGMA_BITS)
        near = obs.distance - filter_.innovation(phase.jacobian, phase.residual) + miss
        obs.distance, filter_.alu.overflow = max(-WORD_MAX, min(near, WORD_MAX)), kept


def test_fusing_counts_agrees(c):
    verdicts = set()
    for draw in draws(70):
        problem = drawn.problem(draw)
        table, time = problem.environment.parameters, problem.prior.time
        if draw.flag(0.7):
            table.noise_mask, table.altitude_mask = 1 << Q_SIGMA, 0
        ours, theirs, c_problem = _solutions(c, draw, problem)
        for _ in range(6):
            time += draw.word(0, 20 * SECOND)
            ours.step_toward(problem, time)
            c.en_solution_step_toward(theirs, c_problem, time)
            obs = drawn.observation(draw, time, problem.declared)
            los = ours.filter.line_of_sight(problem, obs.relay)
            c_los, c_outcome = struct("en_line_of_sight"), struct("en_outcome")
            c.en_filter_line_of_sight(part(theirs, "filter"), c_los, c_problem, obs.relay)
            if draw.flag():
                _near_the_model(draw, problem, ours.filter, los, obs)
            ours.detector.sum = theirs.detector.sum = draw.word(-SCALE_MAX, SCALE_MAX)
            settings = (
                draw.choice((LIVE_FLOOR, draw.word(0, convergence.NOISE_FLOOR_MAX))),
                draw.flag(),
            )
            outcome = ours.fuse(problem, los, obs, *settings)
            c_obs = struct("en_observation", obs)
            c.en_solution_fuse(theirs, c_outcome, c_problem, c_los, c_obs, *settings)
            assert_same(c_outcome, outcome)
            assert_same(theirs, ours)
            assert c.en_solution_doubts(theirs) == ours.doubts()
            verdicts.add(outcome.verdict)
    assert verdicts == {*range(solution.ACCEPTED, solution.IMPULSE + 1)}


def _at_the_end_of_a_pass(draw, problem):
    """It would settle, but for any of the reasons that are drawn."""
    made = refinement.Refinement(Solution(Filter(problem, True)), problem)
    result, errors = made.solution, made.solution.filter.error
    made._phase, made._mirrored, made._strikes = (
        refinement.PASS_FORWARD,
        draw.flag(),
        draw.word(0, 2),
    )
    made._floor = draw.choice((0, 0, 1, draw.word(0, convergence.NOISE_FLOOR_MAX)))
    if draw.flag(0.2):
        problem.log.append(drawn.observation(draw, problem.prior.time))
        made._reach = 0
    result.noise_scale, result.rejected = FACTOR_ONE << draw.flag(0.2), int(draw.flag(0.3))
    states = result.filter.layout.states
    for place in (0, 3, states, states + problem.declared * CRAFT_STATES):
        errors[place] = draw.flag(0.3) * draw.word()
    made.start[CRAFT_STATES] = draw.flag(0.1) * refinement.RELAY_SETTLED
    return made


def test_a_pass_is_handed_over_repeated_or_given_up_alike(c):
    ends = set()
    for draw in draws(120):
        problem = drawn.problem(draw)
        if draw.flag(0.7):
            problem.prior.position_root = draw.words(6, 3000 << Q_SIGMA)
        ours, live = _at_the_end_of_a_pass(draw, problem), Solution(Filter(problem, False))
        theirs, c_live = struct("en_refinement", ours), struct("en_solution", live)
        c_problem, one_step = struct("en_problem", problem), refinement.STEP_COST_MAX
        if problem.declared > 1:
            one_step = refinement.BACKWARD_COST + problem.declared * refinement.RELAY_COST_MAX
        assert ours.work(problem, live, one_step)
        assert c.en_refinement_work(theirs, c_problem, c_live, one_step)
        assert_same(theirs, ours)
        assert_same(c_live, live)
        ends.add((ours._phase, ours.settled))
    assert len(ends) == 4


def test_predictions_agree(c):
    for draw in draws(40):
        problem = drawn.problem(draw)
        ours, theirs, c_problem = _solutions(c, draw, problem)
        time = problem.prior.time + draw.word(-3600 * SECOND, 3600 * SECOND)
        request = Message(time=time, radius=draw.message(layouts.PREDICT).radius)
        missed = c.en_predict(
            theirs, c_problem, struct("en_predict_message", request), applied := draw.flag()
        )
        assert missed == predict(ours, problem, request, applied)
        assert_same(theirs, ours)
