"""Whole flights, and wild traffic, through the command interface of each back end."""

import functools

import numpy as np
import pytest

import electranav
from flight.arithmetic.formats import SECOND
from flight.executive import Executive
from flight.packets import codec, layouts
from flight.protection.snapshot import snapshot_words
from flight.state import VEHICLE_BODY
from ground.formats.packets import is_a, read_fields
from tests.conftest import EXAMPLES
from tests.equivalence.bridge import draws
from tests.equivalence.eventful import EVENTFUL, UNTIL
from tests.equivalence.interfaces import interface_of
from tests.flight.flying import LATE, uplink_of

EXAMPLE = [EXAMPLES / name for name in ("tracking.tdm", "prior.opm", "orbiter.oem")]
COLD = {"prior.position_sigma_m": 1e6, "prior.velocity_sigma_m_s": 1e3}


def _findings(result):
    return read_fields([p for p in result.packets if is_a(layouts.FINDINGS, p)][-1])


@pytest.mark.long
def test_python_and_c_send_the_same_bytes_over_ten_hours_from_a_cold_start():
    c, python = (electranav.run("mex", backend=b, overrides=COLD) for b in ("c", "python"))
    assert c.valid
    assert c.simulated_s == 36_000
    assert c.packets == python.packets


def test_python_and_c_send_the_same_bytes_in_the_first_passes_from_a_cold_start():
    overrides = {**COLD, "approach.duration_s": 7200}
    c, python = (
        electranav.run(backend=b, until="E-100min", overrides=overrides) for b in ("c", "python")
    )
    assert c.estimates()[-1].passes > 3
    assert c.packets == python.packets


def test_python_and_c_send_the_same_bytes_with_every_error_on():
    c, python = (
        electranav.run("disturbed", backend=b, until=UNTIL, overrides=EVENTFUL)
        for b in ("c", "python")
    )
    # Only a trial can name the craft.
    assert list(_findings(c).bodies[: _findings(c).impulses]) == [VEHICLE_BODY]
    assert c.packets == python.packets


@pytest.mark.long
def test_python_and_c_send_the_same_bytes_over_ten_hours_with_every_error_on():
    c, python = (electranav.run("disturbed", backend=b) for b in ("c", "python"))
    assert c.valid
    assert _findings(c).impulses
    assert c.packets == python.packets


@pytest.mark.long
def test_the_twin_follows_a_found_impulse_and_its_trial():
    c, twin = (
        electranav.run("disturbed", backend=b, until=UNTIL, overrides=EVENTFUL)
        for b in ("c", "float")
    )
    assert (_findings(twin).bodies, _findings(twin).ends) == (
        _findings(c).bodies,
        _findings(c).ends,
    )
    assert np.linalg.norm(c.entry.state[:3] - twin.entry.state[:3]) < 0.01 * c.entry.sigma3_m
    assert c.entry.sigma3_m == pytest.approx(twin.entry.sigma3_m, rel=1e-2)


@pytest.mark.long
def test_fixed_point_ends_within_a_decimetre_of_floating_point():
    c, twin = (electranav.replay(*EXAMPLE, backend=name).entry for name in ("c", "float"))
    assert twin.valid
    assert np.linalg.norm(c.state[:3] - twin.state[:3]) < 0.1
    assert abs(c.epoch_ns - twin.epoch_ns) * 1e-9 * np.linalg.norm(c.state[3:]) < 0.1
    assert c.sigma3_m == pytest.approx(twin.sigma3_m, rel=1e-3)


def test_fixed_point_follows_floating_point_through_the_last_hour():
    c, twin = (
        electranav.run(backend=b, overrides={"approach.duration_s": 3600}).entry
        for b in ("c", "float")
    )
    assert twin.valid
    # As a share of the 3σ, which is 13 times as wide, this is tighter than the bound above.
    assert np.linalg.norm(c.state[:3] - twin.state[:3]) < 1e-3 * twin.sigma3_m
    assert c.sigma3_m == pytest.approx(twin.sigma3_m, rel=1e-3)


def test_any_build_on_unclean_memory_sends_the_same_bytes_over_ten_hours(c):
    packets, interface, plain = (
        uplink_of("cold-start"),
        interface_of(c),
        electranav.open_backend("c"),
    )
    assert [interface(packet) for packet in packets] == [plain(packet) for packet in packets]


def wild_traffic(draw):
    """Sound packets whose values sit anywhere in their limits, in about the right order."""
    start, step = draw.message(layouts.TICK).time, draw.randint(1, 10) * SECOND
    yield layouts.RADIO, draw.message(layouts.RADIO)
    yield layouts.FORCES, draw.message(layouts.FORCES)
    if draw.random() < 0.5:
        yield layouts.ANTENNAS, draw.message(layouts.ANTENNAS)
    for layout in (layouts.PARAMETERS, layouts.RELAY, layouts.CLOCK):
        if draw.flag():
            yield layout, draw.message(layout)
    settings = draw.message(layouts.RECEIVER, count_time=SECOND)
    yield layouts.RECEIVER, settings
    yield layouts.EPHEMERIS, draw.message(layouts.EPHEMERIS, time=start, step=step, points=16)
    relays = draw.choice((1, 1, 2, 3))
    for relay in range(2, relays + 1):
        yield layouts.ORBIT, draw.message(layouts.ORBIT, relay=relay)
        yield layouts.EPHEMERIS, draw.message(layouts.EPHEMERIS, time=start, step=step, points=16)
        yield layouts.RELAY, draw.message(layouts.RELAY)
    for link in (draw.randrange(4), layouts.LINK_PROXIMITY):
        yield layouts.PRIOR, draw.message(layouts.PRIOR, time=start, one_way=link)
    for k in range(24):
        time = start + k * step // 2
        yield layouts.ATTITUDE, draw.message(layouts.ATTITUDE, time=time)
        yield layouts.COUNT, draw.message(layouts.COUNT, time=time, arc=k // 10)
        other = draw.choice(layouts.UPLINK)
        tame = {layouts.PREDICT: {"radius": 0}, layouts.UPSET: {"region": draw.randint(1, 3)}}
        tame |= {layouts.ORBIT: {"relay": 3}, layouts.LISTEN: {"time": time, "radius": 2**60}}
        yield other, draw.message(other, **tame.get(other, {}))
        if k % 8 == 7:
            yield layouts.TARGET, draw.message(layouts.TARGET, time=time, arrival=time + step)
            yield layouts.MANOEUVRE, draw.message(layouts.MANOEUVRE, time=time)
            yield (
                layouts.UPSET,
                draw.message(layouts.UPSET, region=1, word=draw.randrange(snapshot_words(1))),
            )
            yield layouts.EVENT, draw.message(layouts.EVENT, time=start + draw.word(0, 15 * step))
            yield layouts.SURVEY, codec.Message(relay=1)
            yield layouts.SAVE, codec.Message(part=0)
            yield layouts.PRIOR, draw.message(layouts.PRIOR, time=start)
    calm = draw.random() < 0.5
    for k in range(12):
        steady = {"dumps": [3000, 0] * 128, "phase": 0, "frequency": 0, "rate": 0}
        time += settings.block
        yield layouts.DUMPS, draw.message(layouts.DUMPS, time=time, **(steady if calm else {}))
        yield layouts.RECALL, codec.Message(time=start + k * SECOND)
    yield layouts.PREDICT, codec.Message(time=time + step, radius=0)


@functools.cache
def _wild_exchanges():
    """For each draw, every packet with the reference's reply."""
    flights = []
    for draw in draws(40):
        ours, packets = Executive().handle, []
        for sequence, (layout, message) in enumerate(wild_traffic(draw), 16_370):
            sound = codec.encode(layout, codec.TELECOMMAND, sequence, message)
            body = bytearray(sound[:-2])
            body[draw.randrange(len(body))] ^= 1 << draw.randrange(8)
            resealed = bytes(body) + codec.crc(body).to_bytes(2)
            damaged = draw.choice((resealed, bytes(body) + sound[-2:], sound[: draw.randrange(30)]))
            packets += sound, damaged
        flights.append([(packet, ours(packet)) for packet in packets])
    return flights


def test_both_answer_wild_and_damaged_packets_alike(c):
    answers = set()
    for exchanges in _wild_exchanges():
        theirs = interface_of(c)
        for packet, reply in exchanges:
            assert theirs(packet) == reply
            (kind,) = (kind for kind in layouts.DOWNLINK if is_a(kind, reply))
            answers.add(read_fields(reply).refusal if kind is layouts.STATUS else kind.name)
    assert answers >= {
        "estimate",
        "prediction",
        "steer",
        "burn",
        "checkpoint",
        "findings",
        "choice",
        *range(codec.OUTSIDE_EPHEMERIS + 1),
    }


@pytest.mark.parametrize(("scenario", "overrides"), LATE.items())
def test_python_and_c_agree_on_burns_clocks_and_faults(scenario, overrides):
    c, python = (electranav.run(scenario, backend=b, overrides=overrides) for b in ("c", "python"))
    assert c.valid
    assert c.delivery is None or {burn.verdict for burn in c.delivery.burns} == {"fired"}
    assert c.packets == python.packets


@pytest.mark.parametrize("scenario", ["guided", "one-way"])
def test_the_twin_follows_burns_and_clocks(scenario):
    c, twin = (
        electranav.run(scenario, backend=b, overrides=LATE[scenario]).entry for b in ("c", "float")
    )
    assert np.linalg.norm(c.state[:3] - twin.state[:3]) < 0.01 * c.sigma3_m
    assert c.sigma3_m == pytest.approx(twin.sigma3_m, rel=1e-2)
