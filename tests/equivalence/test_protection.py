"""Upsets, and checkpoints that are well sealed around any words, in C and in the reference."""

import binascii
import functools
import struct

import pytest

import electranav
from cext._core import ffi, lib
from flight.arithmetic.formats import SECOND, WORD_MAX
from flight.kalman import solution
from flight.kalman.count_log import FLAGS_AT, STARTS_ARC, CountLog
from flight.kalman.events import BURN_CAPACITY
from flight.measurements.observation import Observation
from flight.packets import codec, layouts
from flight.packets.codec import Message
from flight.packets.layouts import PART_WORDS
from flight.protection import migration, scrubber, snapshot
from flight.state import state_layout_for
from tests.equivalence.bridge import draws, part, words
from tests.equivalence.eventful import MOMENTS, eventful
from tests.equivalence.interfaces import (
    Alone,
    Both,
    decoded,
    initial_upload,
    joined_after,
    place_of,
)
from tools.safety.seeds import STORED

SNAPSHOT_PARTS, SNAPSHOT_WORDS = snapshot.snapshot_parts(1), snapshot.snapshot_words(1)
ARRAY_WORDS = snapshot.array_words(state_layout_for(1))
# The words at a snapshot's end that are not arrays: flags, counters, indices, epochs and events.
SCALARS = range(ARRAY_WORDS, ARRAY_WORDS + snapshot._SCALAR_WORDS)
V1_WORDS = migration.V1_SNAPSHOT_PARTS * PART_WORDS


@functools.cache
def _in_a_trial():
    """The flight up to there, and what follows."""
    at = place_of(eventful(), MOMENTS["trial"]) + 1
    return eventful()[:at], eventful()[at:]


def _words(parts):
    return [word for piece in parts for word in piece.words]


def _restore(both, version, row):
    """Returns the refusals."""
    row = row + [0] * (-len(row) % PART_WORDS)
    flight_sum = lib.en_flight_sum(part(both.state, "navigator"))
    crc, parts, refusals = (
        binascii.crc_hqx(flight_sum.to_bytes(8), 0xFFFF),
        len(row) // PART_WORDS,
        set(),
    )
    for k in range(parts):
        piece = row[k * PART_WORDS : (k + 1) * PART_WORDS]
        crc = binascii.crc_hqx(struct.pack(f">{PART_WORDS}q", *piece), crc)
        message = Message(version=version, part=k, parts=parts, crc=crc, words=piece)
        refusals.add(both.send(layouts.RESTORE, message).refusal)
    return refusals


def _assert_same_state(both):
    """Without the check that any packet would bring."""
    kept, row = both.reference._scrubber, words(SNAPSHOT_WORDS)
    lib.en_snapshot_take(part(both.state, "navigator"), part(both.state, "spin"), row)
    assert ffi.unpack(row, SNAPSHOT_WORDS) == snapshot.take(kept.navigator, kept.spin)


def test_an_upset_of_any_word_strikes_the_same_state_and_is_mended():
    (draw,), both = draws(1), joined_after(_in_a_trial()[0])
    before = _words(both.checkpoint())
    for word in range(SNAPSHOT_WORDS + 1):
        bit = draw.word(0, 62)
        status = both.send(layouts.UPSET, region=scrubber.HIT_STATE, word=word, bit=bit)
        _assert_same_state(both)
    assert status.repairs > SCALARS.start
    assert _words(both.checkpoint()) == before


def test_upsets_of_the_snapshot_and_of_the_log_leave_the_flight_valid(c):
    (draw,), (flown, rest) = draws(1), _in_a_trial()
    both = joined_after(flown, c)
    for region in (scrubber.HIT_SNAPSHOT, scrubber.HIT_LOG):
        for word in (0, 40, 50, SNAPSHOT_WORDS - 1, SNAPSHOT_WORDS):
            both.send(layouts.UPSET, region=region, word=word, bit=draw.randrange(48))
    assert [both.send(*order) for order in rest[:4]][-1].doubts == 0
    both.checkpoint()


@pytest.mark.parametrize("alike", [False, True])
def test_when_the_state_and_its_snapshot_are_both_struck_only_a_difference_condemns_them(alike):
    """If the two agree, it is their sum that was struck."""
    both, now = joined_after(_in_a_trial()[0]), _in_a_trial()[0][-1][1].time
    for kept, navigator in (
        (both.state.scrubber, both.state.navigator),
        (both.reference._scrubber, both.reference.navigator),
    ):
        navigator.live.filter.reference[0] ^= 1
        kept.row[0] ^= 1 if alike else 2
    assert bool(both.send(layouts.RECALL, time=now).doubts & solution.OVERFLOW) != alike
    both.checkpoint()


@pytest.mark.parametrize("point", [3, 4, 37])
def test_a_flip_in_an_anchor_or_a_code_of_the_ephemeris_is_noticed(c, point):
    both = Both(initial_upload(eventful()), c)
    both.send(layouts.UPSET, region=scrubber.HIT_EPHEMERIS, word=point, bit=62)
    assert both.send(layouts.SURVEY, relay=1).refusal == codec.CORRUPT


def _spoil(draw, row, places):
    for place in places:
        flipped = max(row[place] ^ 1 << draw.randrange(63), -WORD_MAX)
        row[place] = draw.choice((draw.word(), draw.randint(-1, 5), flipped))


def _fly_on(draw, both, following):
    """Some of every request, and then all the state."""
    now = both.state.navigator.live.filter.time
    both.send(layouts.SURVEY, relay=1)
    both.send(layouts.PREDICT, time=now + draw.randint(-30, 30) * SECOND, radius=0)
    for order in following:
        both.send(*order)
    both.send(layouts.EVENT, draw.message(layouts.EVENT, time=now))
    both.send(layouts.TICK, time=both.state.navigator.live.filter.time + SECOND)
    _assert_same_state(both)


def test_a_checkpoint_of_any_words_is_flown_on_alike(c):
    flown, rest = _in_a_trial()
    sound = _words(Alone(flown).checkpoint())
    for draw in draws(16):
        both, row = Both(initial_upload(flown), c), sound[:]
        share = draw.choice((0.03, 0.2, 1))
        _spoil(draw, row, [place for place in SCALARS if draw.flag(share)])
        _spoil(draw, row, draw.sample(range(len(row)), draw.choice((0, 3, len(row)))))
        # A log that is cut short, and one longer than there is room for.
        row = draw.choice((row, row, row[: SNAPSHOT_WORDS + PART_WORDS], row[:SNAPSHOT_WORDS]))
        row += draw.words(5000) if draw.flag(0.1) else []
        assert _restore(both, layouts.CHECKPOINT_VERSION, row) == {codec.TAKEN}
        _fly_on(draw, both, rest[:2])


@functools.cache
def _version_1():
    """The stored sample's initial upload and words, and the commands that came next."""
    flight = decoded(electranav.read_packets(STORED / "checkpoint-1.bin"))
    row = _words(message for layout, message in flight if layout is layouts.RESTORE)
    commands = decoded(electranav.read_packets(STORED / "commands-1.bin"))
    now = row[migration.V1_LIVE + 2]
    return (
        initial_upload(flight),
        row,
        [o for o in commands if getattr(o[1], "time", now) > now][:4],
    )


def test_a_checkpoint_of_version_1_with_any_words_is_flown_on_alike(c):
    upload, sound, following = _version_1()
    for draw in draws(24):
        both, row = Both(upload, c), sound[:]
        share = draw.choice((0.05, 0.3, 1))
        _spoil(draw, row, [k for k in range(migration.V1_BURNS, V1_WORDS) if draw.flag(share)])
        _spoil(draw, row, draw.sample(range(len(row)), draw.choice((0, 3, len(row)))))
        assert _restore(both, 1, draw.choice((row, row, row[:V1_WORDS]))) == {codec.TAKEN}
        _fly_on(draw, both, following[-2:])


@pytest.mark.parametrize(("logged", "group"), [(0, 1), (1600, 1), (1601, 2), (3632, 4)])
def test_a_long_log_of_version_1_keeps_the_last_of_each_group_and_every_start_of_an_arc(
    c, logged, group
):
    upload, sound, _ = _version_1()
    both, row, packer = Both(upload, c), sound[:V1_WORDS], CountLog(0)
    row[migration.V1_LOG : migration.V1_LOG + 2] = logged, 2
    for k in range(logged):
        packer.size = 0
        packer.append(Observation(k, 0, 1 << 30, [0, 0, 0], k % 7 == 0))
        row += packer.words(0)
    assert _restore(both, 1, row) == {codec.TAKEN}
    kept = _words(both.checkpoint()[SNAPSHOT_PARTS:])
    groups = [range(k, min(k + group, logged)) for k in range(0, logged, group)]
    assert kept[::3][: len(groups)] == [members[-1] for members in groups]
    starts = [k for k, word in enumerate(kept[2::3]) if word >> FLAGS_AT & STARTS_ARC]
    assert starts == sorted({k // group for k in range(0, logged, 7)})
    log = both.state.navigator.problem.log
    assert (log.size, log.stride) == (len(groups), 2 * group)


@pytest.mark.parametrize("settled", [0, 1])
def test_the_burns_of_version_1_come_back_once_each_and_its_doubt_with_them(c, settled):
    upload, sound, following = _version_1()
    both, row, now = Both(upload, c), sound[:], sound[migration.V1_LIVE + 2]
    burns = [[now + k * SECOND, k, 2 * k, 3 * k, 0] for k in range(BURN_CAPACITY)]
    row[migration.V1_BURNS : migration.V1_LIVE] = [word for burn in burns for word in burn]
    row[migration.V1_BURN_COUNT], row[migration.V1_SETTLED] = BURN_CAPACITY, settled
    # The ground may well send a planned burn again, and announce what version 1 never heard of.
    both.send(layouts.MANOEUVRE, time=now, delta_v=[0] * 3, proportional=0, fixed=0)
    both.send(layouts.EVENT, time=now + 9 * SECOND, body=1, delta_v=[0] * 3, sigma=0)
    assert _restore(both, 1, row) == {codec.TAKEN}
    events = [[e.start, *e.delta_v, e.sigma] for e in both.reference.navigator.problem.events.all()]
    assert events == [[now + 9 * SECOND, 0, 0, 0, 0], *burns]
    assert both.send(layouts.RECALL, time=now).doubts == (0 if settled else solution.UNSETTLED)
    for order in following:
        both.send(*order)
    _assert_same_state(both)


@pytest.mark.parametrize(("version", "parts"), [(0, 30), (3, 30), (2, SNAPSHOT_PARTS - 1)])
def test_a_checkpoint_of_no_known_version_or_with_too_few_parts_is_refused(version, parts):
    both = Both(_version_1()[0])
    assert _restore(both, version, [0] * parts * PART_WORDS) == {
        codec.BAD_CHECKPOINT,
        codec.OUT_OF_ORDER,
    }


def test_a_checkpoint_may_not_change_its_version_on_the_way():
    flight = decoded(electranav.read_packets(STORED / "checkpoint-1.bin"))
    both, (_, last) = Both(flight[:-1]), flight[-1]
    assert both.send(layouts.RESTORE, last, version=2, parts=99).refusal == codec.BAD_CHECKPOINT
    assert both.send(layouts.RESTORE, last).refusal == codec.TAKEN
