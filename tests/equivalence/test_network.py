"""Three relays in C and in the reference: the choice, silence, dropping and fresh ephemerides."""

import functools
from dataclasses import replace

import pytest

import electranav
from flight.arithmetic.formats import FACTOR_ONE, Q_METRES, SECOND
from flight.kalman import convergence
from flight.kalman.prior import SIGMA_ONE
from flight.kalman.tally import FAILED_REJECTIONS, Tally
from flight.packets import codec, layouts
from flight.packets.codec import Message
from flight.protection import scrubber, snapshot
from ground.formats.packets import read_fields
from ground.harness.commanding import Encoder
from tests.equivalence.bridge import assert_same, draws, struct
from tests.equivalence.interfaces import (
    Alone,
    Both,
    both_through,
    decoded,
    initial_upload,
    joined_after,
)
from tests.flight.network import as_third_relay, flight_of, late_flight, wild

ASK = Message(
    time=0, relay=0, span=900 * SECOND, hail=20 * SECOND, radius=3_522_200 << Q_METRES, least_cn0=0
)


@functools.cache
def _troubled(trouble):
    flight = flight_of(((1, 30.0),) * (trouble == "ephemeris"))
    spoil = {"wild": wild(2), "silent": lambda k, c: replace(c, locked=c.locked and k != 2)}
    for turn in range(12 if trouble == "wild" else 9):
        flight.fly(900, 1 + turn % 3, spoil.get(trouble if turn > 2 else "", lambda _, c: c))
    return decoded(flight.session.commands)


def _late():
    flight = late_flight()
    return flight[: len(flight) - 100]


def test_tallies_and_outliers_agree(c):
    failures = set()
    for draw in draws(40):
        ours, theirs = Tally(7), struct("en_tally")
        c.en_tally_init(theirs, 7)
        for _ in range(6):
            ours.relay = theirs.relay = draw.randint(1, 3)
            share, excluded = draw.choice((0.05, 0.95)), 2 * draw.randrange(8)
            for accepted in (draw.flag(share) for _ in range(2 * FAILED_REJECTIONS)):
                ours.take(accepted)
                c.en_tally_take(theirs, accepted)
            assert_same(theirs, ours)
            assert c.en_tally_has_fitted(theirs) == ours.has_fitted()
            assert c.en_tally_lone_failure(theirs, excluded) == ours.lone_failure(excluded)
            assert c.en_tally_worst_failure(theirs) == ours.worst_failure()
            inflation = [draw.choice((1, 3, 9, 32)) * FACTOR_ONE for _ in range(3)]
            determined = [draw.randint(0, 3) * SIGMA_ONE for _ in range(3)]
            odd = convergence.outlier(inflation, determined)
            assert c.en_outlier(inflation, determined, 3) == odd
            failures.add((ours.lone_failure(excluded), odd))
    assert {lone for lone, _ in failures} == {odd for _, odd in failures} == {0, 2, 4, 8}


def test_the_choice_and_the_last_counts_agree(c):
    flight = late_flight()
    for at in (len(flight) - 100, len(flight) - 8):
        both = joined_after(flight[:at], c)
        for order in flight[at : at + 4]:
            both.send(*order)
        now = both.state.navigator.live.filter.time
        for fields in ({}, {"least_cn0": 120 << 8}, {"relay": 2, "span": 0, "time": now + SECOND}):
            assert both.send(layouts.LISTEN, ASK, **fields).relay
        both.checkpoint()


@pytest.mark.parametrize(
    ("trouble", "moment"),
    [
        ("wild", lambda navigator: max(navigator.live.tally.rejections) >= FAILED_REJECTIONS),
        ("wild", lambda navigator: navigator.refinement.dropped == 4),
        ("ephemeris", lambda navigator: navigator.refinement.dropped == 2),
        ("silent", lambda navigator: navigator.silence.relays == 4),
        ("none", lambda navigator: navigator.live.tally.relay == 2),
    ],
    ids=["failing", "dropped", "outlier", "silent", "turned"],
)
def test_a_relay_is_turned_to_found_silent_and_dropped_alike(trouble, moment):
    both = both_through(_troubled(trouble), moment)
    assert any(both.send(layouts.LISTEN, ASK).sigmas)


def test_relays_are_declared_in_order_and_only_those_may_be_named(c):
    upload = initial_upload(late_flight())
    _, second, third = (k for k, (layout, _) in enumerate(upload) if layout is layouts.ORBIT)
    both, prior = Both(upload[:second], c), upload[-1][1]
    assert both.send(*upload[third]).refusal == codec.OUT_OF_ORDER
    assert both.send(*upload[second]).refusal == codec.TAKEN
    assert both.send(layouts.PRIOR, prior).refusal == codec.OUTSIDE_EPHEMERIS
    for order in upload[second + 1 : third]:
        both.send(*order)
    assert both.send(layouts.PRIOR, prior, one_way=1).refusal == codec.OUT_OF_RANGE
    assert both.send(layouts.PRIOR, prior).refusal == codec.TAKEN
    event = Message(time=prior.time, body=3, delta_v=[0] * 3, sigma=0)
    orders = (
        upload[third],
        next(order for order in upload if order[0] is layouts.RELAY),
        (layouts.EVENT, event),
        (layouts.SURVEY, ASK),
        (layouts.LISTEN, ASK),
    )
    assert {both.send(*order, relay=3).refusal for order in orders} == {codec.OUT_OF_RANGE}


def test_a_fresh_ephemeris_is_taken_alike_and_must_reach_back_to_the_prior(c):
    upload, rest = initial_upload(late_flight()), late_flight()[len(_late()) :]
    at = [k for k, (layout, _) in enumerate(upload) if layout is layouts.ORBIT][-1]
    orbit, *parts = upload[at:-2]
    both = joined_after(_late(), c)
    now = both.state.navigator.live.filter.time
    both.send(*orbit)
    assert both.send(*parts[1]).refusal == codec.OUTSIDE_EPHEMERIS
    assert both.send(layouts.LISTEN, ASK, relay=3).sigmas[2] == 0
    assert both.send(layouts.TICK, time=now + 5 * SECOND).time == now + 5 * SECOND
    assert not any(both.send(*part).refusal for part in parts)
    for order in rest[:4]:
        both.send(*order)
    both.checkpoint()


def test_upsets_of_a_network_s_state_are_mended_and_one_of_its_last_ephemeris_is_noticed():
    (draw,), both = draws(1), joined_after(_late())
    before, words = [part.words for part in both.checkpoint()], snapshot.snapshot_words(3)
    for word in [*range(0, words, 97), *range(words - 60, words + 1)]:
        both.send(layouts.UPSET, region=scrubber.HIT_STATE, word=word, bit=draw.word(0, 62))
    assert [part.words for part in both.checkpoint()] == before
    both.send(layouts.UPSET, region=scrubber.HIT_EPHEMERIS, word=2 * 1536 + 5, bit=9)
    assert both.send(layouts.SURVEY, relay=3).refusal == codec.CORRUPT


def test_a_network_goes_on_from_its_checkpoint_bit_for_bit():
    flight, at = late_flight(), len(_late())
    at -= flight[at][0] is layouts.COUNT  # a checkpoint holds no attitude
    restored = Alone(
        initial_upload(flight) + [(layouts.RESTORE, p) for p in Alone(flight[:at]).checkpoint()]
    )
    assert [vars(restored.send(*order)) for order in flight[at:]] == [
        vars(reply) for reply in Alone(flight).replies[at:]
    ]


def test_the_receiver_is_turned_alike(c):
    assert Both(as_third_relay("E-35998s"), c).state.receiver.aid.relay == 3


def test_the_twin_follows_three_relays():
    sent = late_flight()[:-115]
    twin, encoder = electranav.open_backend("float"), Encoder()
    replies = [read_fields(twin(encoder.pack(layout, layout.words(m)))) for layout, m in sent]
    pairs = list(zip(sent, replies, Alone(sent).replies, strict=True))
    choices = [(a, b) for (layout, _), a, b in pairs if layout is layouts.LISTEN]
    assert len({a.relay for a, _ in choices}) > 1
    for ours, theirs in choices:
        assert ours.sigmas == pytest.approx(theirs.sigmas, rel=0.01)
    ours, theirs = [(a, b) for (layout, _), a, b in pairs if layout is layouts.COUNT][-1]
    assert ours.position == pytest.approx(theirs.position, abs=2**Q_METRES)
