"""A prior that is replaced in flight."""

import functools

import numpy as np
import pytest

import electranav
from flight.packets import codec, layouts
from ground.harness.recovery import Guardian, refusal_in
from ground.harness.telemetry import read_estimates, read_prediction
from tests.flight.flying import uplink_of

# It ends ten minutes into an occultation, by when a pass has taken in every count.
FLIGHT = "mro", "E-410min"


def _is_prior(packet):
    return packet[1] == layouts.PRIOR.apid


@functools.cache
def _tight_prior(sequence):
    """The same draw, a hundred times as near the truth, and known to be."""
    overrides = {"prior.position_sigma_m": 100.0, "prior.velocity_sigma_m_s": 1e-3}
    (packet,) = filter(_is_prior, uplink_of("mro", "E-599min", **overrides))
    return _numbered(packet, sequence)


def _numbered(packet, sequence):
    message = codec.decode(layouts.UPLINK, codec.TELECOMMAND, packet)[2]
    return codec.encode(layouts.PRIOR, codec.TELECOMMAND, sequence, message)


def _with_later(prior, share=0.5, flight=FLIGHT, **overrides):
    packets = uplink_of(*flight, **overrides)
    steps = [k for k, packet in enumerate(packets) if packet[1] == layouts.ATTITUDE.apid]
    at = steps[int(share * len(steps))]
    return [*packets[:at], prior, *packets[at:]], at


def _fly(packets, backend="c"):
    interface = electranav.open_backend(backend)
    return [interface(packet) for packet in packets]


# Counts of 10 s become normal points, and the two flights may group them differently.
@pytest.mark.parametrize(("count_time_s", "within"), [(20, 0.02), (10, 0.05)])
@pytest.mark.parametrize("share", [0, 0.02, 0.5])
def test_the_flight_ends_as_if_it_had_started_from_the_later_prior(share, count_time_s, within):
    overrides = {"receiver.count_time_s": count_time_s}
    packets = uplink_of(*FLIGHT, **overrides)
    replaced = read_prediction(_fly(_with_later(_tight_prior(1), share, **overrides)[0])[-1])
    from_start = [_tight_prior(0) if _is_prior(p) else p for p in packets]
    expected, before = (read_prediction(_fly(p)[-1]) for p in (from_start, packets))
    assert replaced.valid
    assert expected.sigma3_m < before.sigma3_m / 2
    assert replaced.sigma3_m == pytest.approx(expected.sigma3_m, rel=0.02)
    assert np.linalg.norm(replaced.state[:3] - expected.state[:3]) < within * expected.sigma3_m


def test_the_same_prior_sent_again_adds_no_knowledge():
    from_start = [_tight_prior(0) if _is_prior(p) else p for p in uplink_of(*FLIGHT)]
    at = _with_later(b"")[1]
    twice = [*from_start[:at], _tight_prior(1), *from_start[at:]]
    once, again = (read_prediction(_fly(packets)[-1]) for packets in (from_start, twice))
    assert again.sigma3_m == pytest.approx(once.sigma3_m, rel=0.01)


def test_a_valid_solution_stays_valid_while_the_later_prior_is_applied():
    packets, at = _with_later(_tight_prior(1))
    replies = _fly(packets)
    assert read_estimates(replies[:at])[-1].valid
    assert all(estimate.valid for estimate in read_estimates(replies[at:]))


def test_python_and_c_apply_it_alike():
    packets, at = _with_later(_tight_prior(1), flight=("mro", "E-585min"))
    replies = _fly(packets)
    assert not refusal_in(replies[at])
    assert _fly(packets, "python") == replies


@pytest.mark.parametrize(("saved", "reset"), [(-40, 40), (40, 80), (None, 40)])
def test_a_reset_after_the_later_prior_changes_nothing(saved, reset):
    packets, at = _with_later(_tight_prior(1))
    steps = [k for k, packet in enumerate(packets) if packet[1] == layouts.ATTITUDE.apid]
    middle, guardian = steps.index(at + 1), Guardian(electranav.open_backend("c"))
    for index, packet in enumerate(packets):
        if saved is not None and index == steps[middle + saved]:
            guardian.save()
        if index == steps[middle + reset]:
            guardian.restart()
        last = guardian(packet)
    assert np.array_equal(read_prediction(last).state, read_prediction(_fly(packets)[-1]).state)
