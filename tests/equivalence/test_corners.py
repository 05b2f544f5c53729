"""What a good flight never meets. C and Python must give the same bytes, and the right answer."""

import functools

import pytest

from cext._core import lib
from flight.arithmetic.formats import Q_CYCLES, Q_METRES, SECOND
from flight.executive import Executive
from flight.guidance import targeting
from flight.kalman import solution
from flight.kalman.count_log import FLAGS_AT, LOG_CAPACITY, STARTS_ARC
from flight.kalman.prediction import HORIZON
from flight.kalman.refinement import LOCKOUT_REJECTIONS
from flight.packets import codec, layouts
from flight.packets.codec import Message
from flight.protection import scrubber
from ground.harness.commanding import Encoder
from ground.packets import read_fields
from tests.equivalence.bridge import struct
from tests.equivalence.doors import door_of
from tests.flight.flying import LATE, uplink_of

METRE, CYCLE = 1 << Q_METRES, 1 << Q_CYCLES


class Door:
    """Numbers the packets itself, so that a test may leave some out or add its own."""

    def __init__(self, flight=()):
        self.state, self._encoder = struct("en_executive"), Encoder()
        self._c = door_of(lib, self.state)
        self.replies = [self.send(layout, message) for layout, message in flight]

    def answer(self, packet):
        return self._c(packet)

    def send(self, layout, message=None, **fields):
        words = layout.words(Message(**(vars(message) if message else {}) | fields))
        return read_fields(self.answer(self._encoder.pack(layout, words)))

    def checkpoint(self):
        parts = [self.send(layouts.SAVE, part=0)]
        return parts + [self.send(layouts.SAVE, part=k) for k in range(1, parts[0].parts)]


class Both(Door):
    def __init__(self, flight=()):
        self._reference = Executive()
        super().__init__(flight)

    def answer(self, packet):
        reply = self._reference.handle(packet)
        assert super().answer(packet) == reply
        return reply


def _joined_after(flight):
    """The C flies alone, which is quick, and the reference joins from its checkpoint."""
    both = Both(_briefing(flight))
    for part in Door(flight).checkpoint():
        assert both.send(layouts.RESTORE, part).refusal == codec.TAKEN
    return both


def _both_through(flight, event):
    """Over the first count after which `event` holds of the C's refinement, and then all state."""
    scout = Door()
    for at, (layout, message) in enumerate(flight):  # noqa: B007
        scout.send(layout, message)
        if layout is layouts.COUNT and event(scout.state.navigator.refinement):
            break
    else:
        pytest.fail("the flight never gets there")
    both = _joined_after(flight[: at - 1])
    both.replies = [both.send(*order) for order in flight[at - 1 : at + 3]]
    both.checkpoint()
    return both


def _flight(scenario, until=None, level="counts", **overrides):
    packets = uplink_of(scenario, until, level, **overrides)
    return [codec.decode(layouts.UPLINK, codec.TELECOMMAND, packet)[::2] for packet in packets]


def _late(until="E-11min", **overrides):
    """Two-way counts from a quarter of an hour before entry."""
    return _without(_flight("mro", until, **LATE["one-way"] | overrides), layouts.PREDICT)


def _all(flight, kind):
    return [message for layout, message in flight if layout is kind]


def _briefing(flight):
    return [(layout, message) for layout, message in flight if layout in layouts.BRIEFING]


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
def test_a_prior_is_refused_until_the_rest_of_the_briefing_is_there(missing, reason):
    both = Both(_without(_briefing(_late()), missing))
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
    both, now = Both(_briefing(_late())), _all(_late(), layouts.PRIOR)[0].time
    burn = Message(delta_v=[METRE] * 3, proportional=0, fixed=0)
    reasons = [both.send(layouts.MANOEUVRE, burn, time=now + k).refusal for k in range(5)]
    assert reasons == [codec.TAKEN] * 4 + [codec.NO_ROOM]


def test_no_burn_is_planned_that_cannot_or_may_not_be_made():
    both, now = _joined_after(_late()), _late()[-1][1].time
    arrival = now + 200 * SECOND
    place = both.send(layouts.PREDICT, time=arrival, radius=0).position
    near = Message(time=now, arrival=arrival, position=[place[0] + 100 * METRE, *place[1:]])

    def verdict(limit=1000 * 1024 * METRE, **fields):
        return both.send(layouts.TARGET, near, limit=limit, **fields).verdict

    assert (verdict(), verdict(limit=METRE)) == (targeting.FIRE, targeting.OVER_LIMIT)
    assert verdict(position=[0, 0, 0]) == targeting.NO_SOLUTION
    assert verdict(arrival=now + 1) == targeting.NO_SOLUTION
    both.send(layouts.MANOEUVRE, time=now + SECOND, delta_v=[0] * 3, proportional=0, fixed=0)
    assert verdict() == targeting.NO_SOLUTION


def test_a_prediction_gives_up_at_its_horizon():
    *briefing, (_, prior) = _briefing(_late())
    both = Both(briefing)
    # Ten days out, and falling straight in.
    both.send(
        layouts.PRIOR, prior, position=[49 * 10**7 * METRE, 0, 0], velocity=[-(1 << 51), 0, 0]
    )
    answer = both.send(layouts.PREDICT, time=0, radius=3_522_200 * METRE)
    assert answer.doubts & solution.NO_ENTRY
    assert answer.time > prior.time + HORIZON


def _spoiled(flight, spoil):
    """`spoil` takes a count's place and its phase."""
    for place, count in enumerate(_all(flight, layouts.COUNT)):
        count.phase = spoil(place, count.phase)
    return flight


@pytest.mark.parametrize("mirrored", [True, False])
def test_counts_that_never_fit_try_the_mirror_image_and_then_start_afresh(mirrored):
    seen = set()

    def turns(refinement):
        seen.add(refinement.mirrored)
        return True in seen and refinement.mirrored == mirrored

    flight = _spoiled(_late(None), lambda k, phase: phase + (-1) ** k * 10**6 * CYCLE)
    assert _both_through(flight, turns).replies[-1].doubts


def test_a_slip_that_passed_the_gate_is_made_the_start_of_an_arc():
    flight = _flight("mro", "E-460min")
    arcs = [count.arc for count in _all(flight, layouts.COUNT)]
    # Just after an occultation the range rate is too loose to show it.
    slip = arcs.count(arcs[0]) + 1
    flight = _spoiled(flight, lambda k, phase: phase + (k >= slip) * CYCLE // 2)
    both = _both_through(flight, lambda refinement: refinement.lockout == LOCKOUT_REJECTIONS)
    words = [word for part in both.checkpoint()[scrubber.SNAPSHOT_PARTS :] for word in part.words]
    starts = [k for k, word in enumerate(words[2::3]) if word >> FLAGS_AT & STARTS_ARC]
    assert starts == [0, slip - 1, slip]


def test_a_checkpoint_is_given_and_taken_only_whole_and_in_order():
    source, both = _joined_after(_late()), Both(_briefing(_late()))
    first, *rest = source.checkpoint()
    assert source.send(layouts.SAVE, part=first.parts).refusal == codec.OUT_OF_ORDER
    assert both.send(layouts.RESTORE, first, crc=first.crc ^ 1).refusal == codec.BAD_CHECKPOINT
    assert not any(both.send(layouts.RESTORE, part).refusal for part in [first, *rest])
    later = _late()[-1][1].time + SECOND
    assert vars(both.send(layouts.TICK, time=later)) == vars(source.send(layouts.TICK, time=later))


def test_a_flip_in_the_ephemeris_stops_all_answers_and_one_past_its_end_does_nothing():
    both = Both(_briefing(_late()))
    both.send(layouts.UPSET, region=scrubber.HIT_EPHEMERIS, word=9999, bit=0)
    assert both.send(layouts.UPSET, region=scrubber.HIT_EPHEMERIS, word=0, bit=0).refusal == 0
    assert both.send(layouts.SAVE, part=0).refusal == codec.CORRUPT


def test_a_full_log_keeps_every_second_entry():
    flight = _without(_late(), layouts.ANTENNAS, layouts.ATTITUDE)
    prior, count = _all(flight, layouts.PRIOR)[0], vars(_all(flight, layouts.COUNT)[0])
    counts = [
        (layouts.COUNT, Message(**count | {"time": prior.time + k}))
        for k in range(LOG_CAPACITY + 3)
    ]
    both = _joined_after(_briefing(flight) + counts[:LOG_CAPACITY])
    for order in counts[LOG_CAPACITY:]:
        both.send(*order)
    words = [word for part in both.checkpoint()[scrubber.SNAPSHOT_PARTS :] for word in part.words]
    kept = list(range(0, LOG_CAPACITY + 3, 2))
    assert words[::3][: len(kept) + 1] == [*kept, 0]


@functools.cache
def _signal():
    return _flight("mro", "E-35998s", "dumps")


def test_dumps_need_the_receiver_s_settings_and_an_attitude_at_both_ends():
    flight = _signal()
    block, attitude = _all(flight, layouts.DUMPS)[0], _all(flight, layouts.ATTITUDE)[0]
    deaf, both = Both(_without(_briefing(flight), layouts.RECEIVER)), Both(_briefing(flight))
    assert deaf.send(layouts.DUMPS, block).refusal == codec.OUT_OF_ORDER
    for age in (121 * SECOND, 120 * SECOND):
        both.send(layouts.ATTITUDE, attitude, time=block.time - age)
        assert both.send(layouts.DUMPS, block).refusal == codec.NO_ATTITUDE


def test_after_a_gap_the_navigator_is_brought_up_to_the_block():
    block = _all(_signal(), layouts.DUMPS)[0]
    both = Both(_without(_briefing(_signal()), layouts.ANTENNAS))
    steer = both.send(layouts.DUMPS, block, time=block.time + 61 * SECOND)
    assert steer.epoch == block.time + 61 * SECOND


def test_later_points_and_a_later_prior_are_taken_in_flight():
    flight = _late()
    both, last = _joined_after(flight), _all(flight, layouts.EPHEMERIS)[-1]
    more = both.send(layouts.EPHEMERIS, last, time=last.time + last.points * last.step)
    assert (more.refusal, both.send(*_briefing(flight)[-1]).refusal) == (codec.TAKEN, codec.TAKEN)
    estimate = both.send(layouts.TICK, time=flight[-1][1].time + 10 * SECOND)
    assert estimate.passes > Door(flight).replies[-1].passes
