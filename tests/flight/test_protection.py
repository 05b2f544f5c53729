"""Upsets, checkpoints and resets."""

import functools

import numpy as np
import pytest

import electranav
from flight.packets import codec, layouts
from flight.protection import checkpoint, scrubber
from flight.protection.snapshot import snapshot_words
from ground.formats.packets import read_fields
from ground.harness.commanding import Encoder
from ground.harness.recovery import Guardian, refusal_in
from ground.harness.telemetry import read_prediction
from tests.equivalence.bridge import draws
from tests.flight.flying import uplink_of, worst_valid_nees

BOTH = pytest.mark.parametrize("backend", ["c", "python"])
SHORT = "mro", "E-594min"


def _body(reply):
    """Without the sequence count, which a reset starts again."""
    return reply[codec.HEADER_BYTES : -codec.CRC_BYTES]


@functools.cache
def _undisturbed(*flight):
    interface = electranav.open_backend("c")
    return [interface(packet) for packet in uplink_of(*flight)]


def _fly(backend, flight, strikes):
    """`strikes` maps a packet's index to what is done to the guardian just before it."""
    guardian, replies = Guardian(electranav.open_backend(backend)), []
    for index, packet in enumerate(uplink_of(*flight)):
        if index in strikes:
            strikes[index](guardian)
        replies.append(guardian(packet))
    return replies


def _steps(*flight):
    kinds = layouts.ATTITUDE.apid, layouts.TICK.apid
    return [k for k, packet in enumerate(uplink_of(*flight)) if packet[1] in kinds]


def _reset(guardian):
    guardian.save()
    guardian.restart()


@pytest.mark.parametrize("scenario", ["cold-start", "guided", "one-way", "disturbed"])
def test_a_reset_from_a_fresh_checkpoint_changes_nothing_to_the_end(scenario):
    steps = _steps(scenario)
    replies = _fly("c", (scenario,), dict.fromkeys([*steps[::151], *steps[-3:]], _reset))
    assert list(map(_body, replies)) == list(map(_body, _undisturbed(scenario)))


@BOTH
def test_a_reset_at_every_count_changes_nothing(backend):
    replies = _fly(backend, SHORT, dict.fromkeys(_steps(*SHORT), _reset))
    assert list(map(_body, replies)) == list(map(_body, _undisturbed(*SHORT)))


@pytest.mark.parametrize("seed", range(3))
def test_a_reset_between_checkpoints_ends_as_the_undisturbed_run(seed):
    quiet, reset = (electranav.run(seed=seed, overrides={"faults.resets": n}) for n in (0, 3))
    assert np.array_equal(reset.entry.state, quiet.entry.state)
    assert reset.telemetry_sha256 != quiet.telemetry_sha256


def test_a_flip_in_any_word_of_the_state_or_its_snapshot_is_mended():
    steps, words = _steps("disturbed"), snapshot_words(1)
    strikes = {
        index: functools.partial(
            Guardian.upset, region=1 + k // words, word=k % words, bit=k * 7 % 63
        )
        for k, index in enumerate(steps[-2 * words :])
    }
    replies, expected = _fly("c", ("disturbed",), strikes), _undisturbed("disturbed")
    assert [r for r in replies if r[1] != layouts.STATUS.apid] == [
        r for r in expected if r[1] != layouts.STATUS.apid
    ]
    assert max(read_fields(r).repairs for r in replies if r[1] == layouts.STATUS.apid) > 0.9 * words


def test_with_both_copies_hit_the_solution_is_rebuilt_from_the_log():
    def hit(guardian):
        guardian.upset(scrubber.HIT_SNAPSHOT, 1, 50)
        guardian.upset(scrubber.HIT_STATE, 0, 45)

    at = _steps("mro")[1000]
    replies = _fly("c", ("mro",), {at: hit})
    assert read_fields(replies[at + 1]).doubts
    ours, expected = read_prediction(replies[-1]), read_prediction(_undisturbed("mro")[-1])
    assert ours.valid
    assert np.linalg.norm(ours.state[:3] - expected.state[:3]) < 10


def test_a_flip_in_the_log_costs_one_normal_point():
    replies = _fly(
        "c", ("mro",), {_steps("mro")[1000]: lambda g: g.upset(scrubber.HIT_LOG, 200, 30)}
    )
    ours, expected = read_prediction(replies[-1]), read_prediction(_undisturbed("mro")[-1])
    assert (ours.counts_used, ours.counts_rejected) == (expected.counts_used - 3, 0)


@BOTH
def test_a_flip_in_the_ephemeris_stops_all_answers_until_a_reset(backend):
    interface, packets, at = electranav.open_backend(backend), uplink_of(*SHORT), _steps(*SHORT)[10]
    for packet in packets[:at]:
        interface(packet)
    interface(Encoder().pack(layouts.UPSET, [scrubber.HIT_EPHEMERIS, 900, 0]))
    assert {refusal_in(interface(packet)) for packet in packets[at:]} == {codec.CORRUPT}
    mended = _fly(
        backend, SHORT, {at: lambda guardian: guardian.upset(scrubber.HIT_EPHEMERIS, 900, 0)}
    )
    assert _body(mended[-1]) == _body(_undisturbed(*SHORT)[-1])


def _uploaded(backend, scenario):
    interface, packets = electranav.open_backend(backend), uplink_of(scenario, SHORT[1])
    for packet in packets[: _steps(scenario, SHORT[1])[0]]:
        interface(packet)
    return interface


@pytest.fixture(scope="module")
def parts():
    guardian = Guardian(electranav.open_backend("c"))
    for packet in uplink_of(*SHORT):
        guardian(packet)
    guardian.save()
    return [layouts.CHECKPOINT.words(read_fields(part)) for part in guardian.checkpoint]


@BOTH
@pytest.mark.parametrize("fault", ["version", "word", "missing part", "other flight"])
def test_a_checkpoint_that_does_not_fit_is_refused_and_leaves_the_state(backend, parts, fault):
    scenario, sent, encoder = (
        "cold-start" if fault == "other flight" else "mro",
        [p[:] for p in parts],
        Encoder(),
    )
    sent[3][0] += fault == "version"
    sent[3][20] += fault == "word"
    interface = _uploaded(backend, scenario)
    reasons = [
        refusal_in(interface(encoder.pack(layouts.RESTORE, part)))
        for part in sent
        if (fault, part[1]) != ("missing part", 3)
    ]
    assert reasons[-1] == codec.OUT_OF_ORDER
    assert (codec.BAD_CHECKPOINT in reasons) == (fault != "missing part")
    rest = uplink_of(scenario, SHORT[1])[_steps(scenario, SHORT[1])[0] :]
    assert [interface(packet) for packet in rest][-1] == _undisturbed(scenario, SHORT[1])[-1]


def test_a_forged_checkpoint_does_no_harm_and_the_same_on_both(parts):
    upload_crc = next(
        v for v in range(1 << 16) if checkpoint._crc_on(v, parts[0][4:]) == parts[0][3]
    )
    for draw in draws(25):
        interfaces, encoder, crc = (
            [_uploaded(name, "mro") for name in ("c", "python")],
            Encoder(),
            upload_crc,
        )
        packets = []
        for part in parts:
            words = [draw.word() if draw.random() < 0.1 else word for word in part[4:]]
            crc = checkpoint._crc_on(crc, words)
            packets.append(encoder.pack(layouts.RESTORE, [*part[:3], crc, *words]))
        last_ns = read_fields(_undisturbed(*SHORT)[-3]).time
        packets += [encoder.pack(layouts.TICK, [last_ns + k * 10**10]) for k in (1, 2)]
        answers = [[interface(packet) for packet in packets] for interface in interfaces]
        assert answers[0] == answers[1]
        assert not any(map(refusal_in, answers[0][:-2]))


@pytest.mark.parametrize("seed", range(1, 5))
def test_a_day_of_every_fault_ends_valid_and_honest(seed):
    result = electranav.run("faults", seed=seed)
    assert result.valid
    assert result.entry.error_m < 5 * result.entry.sigma3_m / 3
    assert result.entry.counts_rejected > 10


@pytest.mark.parametrize("seed", range(1, 4))
@pytest.mark.parametrize("level", ["counts", "dumps"])
def test_one_way_tracking_is_honest_about_what_it_loses(level, seed):
    until = "E-5h" if level == "dumps" else "E-1h"
    result, two_way = (
        electranav.run(n, seed=seed, level=v, until=until)
        for n, v in (("one-way", level), ("mro", "counts"))
    )
    assert result.valid
    assert result.entry.sigma3_m > two_way.entry.sigma3_m
    assert worst_valid_nees(result, "one-way", seed=seed) < 30
