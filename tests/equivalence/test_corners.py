"""What a good flight never meets. C and Python must give the same bytes, and the right answer."""

import functools

import pytest

from flight.arithmetic.formats import FACTOR_ONE, Q_CYCLES, Q_METRES, SECOND
from flight.guidance import targeting
from flight.kalman import solution
from flight.kalman.count_log import FLAGS_AT, LOG_CAPACITY, STARTS_ARC
from flight.kalman.events import ANNOUNCED_CAPACITY
from flight.kalman.prediction import PREDICTION_HORIZON
from flight.packets import codec, layouts
from flight.packets.codec import Message
from flight.protection import scrubber
from flight.protection.snapshot import snapshot_parts
from tests.equivalence.bridge import draws
from tests.equivalence.eventful import MOMENTS, eventful
from tests.equivalence.interfaces import (
    Alone,
    Both,
    both_through,
    decoded,
    initial_upload,
    joined_after,
    place_of,
)
from tests.flight.flying import LATE, uplink_of

METRE, CYCLE = 1 << Q_METRES, 1 << Q_CYCLES


def _flight(scenario, until=None, level="counts", **overrides):
    return decoded(uplink_of(scenario, until, level, **overrides))


def _late(until="E-11min", **overrides):
    """Two-way counts from a quarter of an hour before entry."""
    flight = _flight("mro", until, **LATE["one-way"] | overrides)
    return _without(flight, layouts.PREDICT, layouts.SURVEY)


def _all(flight, kind):
    return [message for layout, message in flight if layout is kind]


def _without(flight, *kinds):
    return [(layout, message) for layout, message in flight if layout not in kinds]


@pytest.mark.parametrize(
    ("missing", "reason"),
    [
        (layouts.RADIO, codec.OUT_OF_ORDER),
        (layouts.FORCES, codec.OUT_OF_ORDER),
        (layouts.EPHEMERIS, codec.OUTSIDE_EPHEMERIS),
    ],
)
def test_a_prior_is_refused_until_the_rest_of_the_initial_upload_is_there(missing, reason):
    both = Both(_without(initial_upload(_late()), missing))
    assert both.replies[-1].refusal == reason
    assert both.send(layouts.TICK, time=0).refusal == codec.OUT_OF_ORDER


def test_an_ephemeris_keeps_its_step_and_fills_up():
    both, first = Both(), _all(_late(), layouts.EPHEMERIS)[0]
    times = [first.time + 16 * k * first.step for k in range(97)]
    both.send(layouts.EPHEMERIS, first)
    other = both.send(layouts.EPHEMERIS, first, time=times[1], step=first.step + 1)
    reasons = [both.send(layouts.EPHEMERIS, first, time=time).refusal for time in times[1:]]
    assert (other.refusal, reasons) == (codec.OUT_OF_ORDER, [codec.TAKEN] * 95 + [codec.NO_ROOM])


def test_a_fifth_burn_finds_no_room():
    both, now = Both(initial_upload(_late())), _all(_late(), layouts.PRIOR)[0].time
    burn = Message(delta_v=[METRE] * 3, proportional=0, fixed=0)
    reasons = [both.send(layouts.MANOEUVRE, burn, time=now + k).refusal for k in range(5)]
    assert reasons == [codec.TAKEN] * 4 + [codec.NO_ROOM]


def test_no_burn_is_planned_that_cannot_or_may_not_be_made():
    both, now = joined_after(_late()), _late()[-1][1].time
    arrival = now + 200 * SECOND
    place = both.send(layouts.PREDICT, time=arrival, radius=0).position
    near = Message(time=now, arrival=arrival, position=[place[0] + 100 * METRE, *place[1:]])

    def verdict(limit=1000 * 1024 * METRE, **fields):
        return both.send(layouts.TARGET, near, limit=limit, **fields).verdict

    assert (verdict(), verdict(limit=METRE)) == (targeting.BURN_FIRE, targeting.BURN_OVER_LIMIT)
    both.send(layouts.EVENT, time=now + SECOND, body=1, delta_v=[10**6 * METRE] * 3, sigma=0)
    assert verdict() == targeting.BURN_FIRE
    assert verdict(arrival=now + 2000 * SECOND) == targeting.BURN_NO_SOLUTION
    assert verdict(position=[0, 0, 0]) == targeting.BURN_NO_SOLUTION
    assert verdict(arrival=now + 1) == targeting.BURN_NO_SOLUTION
    both.send(layouts.MANOEUVRE, time=now + SECOND, delta_v=[0] * 3, proportional=0, fixed=0)
    assert verdict() == targeting.BURN_NO_SOLUTION


def test_a_prediction_gives_up_at_its_horizon():
    *upload, (_, prior) = initial_upload(_late())
    both = Both(upload)
    # Ten days out, and falling straight in.
    both.send(
        layouts.PRIOR, prior, position=[49 * 10**7 * METRE, 0, 0], velocity=[-(1 << 51), 0, 0]
    )
    answer = both.send(layouts.PREDICT, time=0, radius=3_522_200 * METRE)
    assert answer.doubts & solution.NO_ENTRY
    assert answer.time > prior.time + PREDICTION_HORIZON


def _spoiled(flight, spoil):
    """`spoil` takes a count's place and its phase."""
    for place, count in enumerate(_all(flight, layouts.COUNT)):
        count.phase = spoil(place, count.phase)
    return flight


@pytest.mark.parametrize("mirrored", [True, False])
def test_counts_that_never_fit_try_the_mirror_image_and_then_start_afresh(mirrored):
    seen = set()

    def turns(navigator):
        seen.add(navigator.refinement.mirrored)
        return True in seen and navigator.refinement.mirrored == mirrored

    flight = _spoiled(_late(None), lambda k, phase: phase + (-1) ** k * 10**6 * CYCLE)
    assert both_through(flight, turns).replies[-1].doubts


def test_a_slip_that_passed_the_gate_is_made_the_start_of_an_arc():
    flight = _flight("mro", "E-460min")
    arcs = [count.arc for count in _all(flight, layouts.COUNT)]
    # Just after an occultation the range rate is too loose to show it.
    slip = arcs.count(arcs[0]) + 1
    flight = _spoiled(flight, lambda k, phase: phase + (k >= slip) * CYCLE // 2)
    start, counts = _all(flight, layouts.PRIOR)[0].time, _all(flight, layouts.COUNT)

    def has_three_arcs(navigator):
        log = navigator.problem.log
        flags = (entry[2][2] >> FLAGS_AT - 32 for entry in log.entries[0 : log.size])
        return sum(flag & STARTS_ARC for flag in flags) == 3

    parts = both_through(flight, has_three_arcs).checkpoint()[snapshot_parts(1) :]
    words = [word for part in parts for word in part.words]
    entries = zip(words[::3], words[2::3], strict=True)
    starts = [start + since for since, rest in entries if rest >> FLAGS_AT & STARTS_ARC]
    assert starts == [counts[k].time for k in (0, slip - 1, slip)]


def test_a_checkpoint_is_given_and_taken_only_whole_and_in_order():
    source, both = joined_after(_late()), Both(initial_upload(_late()))
    first, *rest = source.checkpoint()
    assert source.send(layouts.SAVE, part=first.parts).refusal == codec.OUT_OF_ORDER
    assert both.send(layouts.RESTORE, first, crc=first.crc ^ 1).refusal == codec.BAD_CHECKPOINT
    assert not any(both.send(layouts.RESTORE, part).refusal for part in [first, *rest])
    later = _late()[-1][1].time + SECOND
    assert vars(both.send(layouts.TICK, time=later)) == vars(source.send(layouts.TICK, time=later))


def test_a_flip_in_the_ephemeris_stops_all_answers_and_one_past_its_end_does_nothing():
    both = Both(initial_upload(_late()))
    both.send(layouts.UPSET, region=scrubber.HIT_EPHEMERIS, word=9999, bit=0)
    assert both.send(layouts.UPSET, region=scrubber.HIT_EPHEMERIS, word=0, bit=0).refusal == 0
    assert both.send(layouts.SAVE, part=0).refusal == codec.CORRUPT


def test_a_full_log_keeps_every_second_entry():
    flight = _without(_late(), layouts.ANTENNAS, layouts.ATTITUDE)
    prior, count = _all(flight, layouts.PRIOR)[0], vars(_all(flight, layouts.COUNT)[0])
    # At uneven intervals, so that they make no normal points.
    times = [k + k // 2 for k in range(LOG_CAPACITY + 3)]
    counts = [(layouts.COUNT, Message(**count | {"time": prior.time + k})) for k in times]
    both = joined_after(initial_upload(flight) + counts[:LOG_CAPACITY])
    for order in counts[LOG_CAPACITY:]:
        both.send(*order)
    words = [word for part in both.checkpoint()[snapshot_parts(1) :] for word in part.words]
    kept = times[::2]
    assert words[::3][: len(kept) + 1] == [*kept, 0]


@functools.cache
def _signal():
    return _flight("mro", "E-35998s", "dumps")


def test_dumps_need_the_receiver_s_settings_and_an_attitude_at_both_ends():
    flight = _signal()
    block, attitude = _all(flight, layouts.DUMPS)[0], _all(flight, layouts.ATTITUDE)[0]
    deaf, both = (
        Both(_without(initial_upload(flight), layouts.RECEIVER)),
        Both(initial_upload(flight)),
    )
    assert deaf.send(layouts.DUMPS, block).refusal == codec.OUT_OF_ORDER
    for age in (121 * SECOND, 120 * SECOND):
        both.send(layouts.ATTITUDE, attitude, time=block.time - age)
        assert both.send(layouts.DUMPS, block).refusal == codec.NO_ATTITUDE


def test_after_a_gap_the_navigator_is_brought_up_to_the_block():
    block = _all(_signal(), layouts.DUMPS)[0]
    both = Both(_without(initial_upload(_signal()), layouts.ANTENNAS))
    steer = both.send(layouts.DUMPS, block, time=block.time + 61 * SECOND)
    assert steer.epoch == block.time + 61 * SECOND


def test_later_points_and_a_later_prior_are_taken_in_flight():
    flight = _late()
    both, last = joined_after(flight), _all(flight, layouts.EPHEMERIS)[-1]
    more = both.send(layouts.EPHEMERIS, last, time=last.time + last.points * last.step)
    assert (more.refusal, both.send(*initial_upload(flight)[-1]).refusal) == (
        codec.TAKEN,
        codec.TAKEN,
    )
    estimate = both.send(layouts.TICK, time=flight[-1][1].time + 10 * SECOND)
    assert estimate.passes > Alone(flight).replies[-1].passes


@pytest.mark.parametrize("moment", MOMENTS.values(), ids=MOMENTS)
def test_an_impulse_is_found_and_tried_alike_after_a_restore(c, moment):
    both, at = both_through(eventful(), moment, c), place_of(eventful(), moment)
    # An alarm is reported once a pass has come to it.
    for order in eventful()[at + 3 : at + 15] if moment is MOMENTS["alarm"] else []:
        both.send(*order)
    assert both.send(layouts.SURVEY, relay=1).impulses == 1


@pytest.mark.parametrize("layout", [layouts.PARAMETERS, layouts.RELAY, layouts.CLOCK])
@pytest.mark.parametrize("counts", [0, 2, 20])
def test_settings_are_taken_before_the_first_count_before_settling_and_after(c, layout, counts):
    flight = _late()
    at = [k for k, order in enumerate(flight) if order[0] is layouts.COUNT][counts] - 1
    (draw,), both = draws(1), joined_after(flight[:at], c)
    assert both.state.navigator.refinement.settled == (counts == 20)
    assert both.send(layout, draw.message(layout), relay=1).refusal == codec.TAKEN
    estimate = [both.send(*order) for order in flight[at : at + 4]][-1]
    assert vars(estimate) != vars(Alone(flight[: at + 4]).replies[-1])
    both.checkpoint()


def test_an_event_is_refused_before_the_prior_s_epoch_and_after_sixteen():
    both, start = joined_after(_late()), _all(_late(), layouts.PRIOR)[0].time
    event = Message(body=1, delta_v=[METRE] * 3, sigma=METRE)
    times = range(start - 1, start + ANNOUNCED_CAPACITY + 1)
    reasons = [both.send(layouts.EVENT, event, time=time).refusal for time in times]
    assert reasons == [codec.OUT_OF_ORDER, *[codec.TAKEN] * 16, codec.NO_ROOM]
    both.send(layouts.TICK, time=_late()[-1][1].time + 10 * SECOND)
    both.checkpoint()


@pytest.mark.parametrize("cause", ["a full log", "an alarm"])
def test_a_trial_gives_way_to_a_full_log_and_to_an_alarm(cause):
    at = place_of(eventful(), MOMENTS["trial"]) + 1
    both, (attitude, (_, count)) = joined_after(eventful()[:at]), eventful()[at : at + 2]
    for navigator in (both.state.navigator, both.reference.navigator):
        if cause == "an alarm":
            navigator.live.detector.sum = 100 * FACTOR_ONE
        else:
            navigator.problem.log.size = LOG_CAPACITY
    both.keep()
    both.send(*attitude)
    both.send(layouts.COUNT, count)
    assert not both.state.navigator.problem.events.trial
    both.checkpoint()
