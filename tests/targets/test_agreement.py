"""Short stretches on each target. `make figures ARGS=targets` flies the long ones."""

import numpy as np
import pytest

import electranav
from flight.packets import codec, layouts
from tests.equivalence.bridge import draws
from tests.equivalence.eventful import MOMENTS, eventful
from tests.equivalence.interfaces import both_through, decoded
from tests.equivalence.test_flights import EXAMPLE, wild_traffic
from tests.flight.flying import LATE
from tools.safety.seeds import Flight


@pytest.mark.parametrize(
    ("target", "until"),
    [("leon", "03:00"), ("leon3", "03:00"), ("micropython", "02:19")],
    indirect=["target"],
)
def test_a_replay_gives_the_same_telemetry(target, until):
    c, theirs = (
        electranav.replay(*EXAMPLE, backend=b, until=f"2010-10-06T{until}") for b in ("c", target)
    )
    assert c.estimates()[-1].passes > 3
    assert theirs.packets == c.packets
    assert theirs.telemetry_sha256 == c.telemetry_sha256


@pytest.mark.parametrize(
    ("target", "until"),
    [("leon", "E-597min"), ("leon3", "E-597min"), ("micropython", "E-35978s")],
    indirect=["target"],
)
def test_dumps_close_the_loop_with_the_same_bytes(target, until):
    c, theirs = (electranav.run(backend=b, level="dumps", until=until) for b in ("c", target))
    assert c.entry.counts_used >= 2
    assert theirs.packets == c.packets


@pytest.mark.parametrize(
    ("target", "count"), [("leon", 12), ("leon3", 4), ("micropython", 2)], indirect=["target"]
)
def test_values_at_their_limits_get_the_same_answers(target, count):
    for draw in draws(count):
        with electranav.open_backend(target) as theirs, electranav.open_backend("c") as c:
            for sequence, (layout, message) in enumerate(wild_traffic(draw)):
                packet = codec.encode(layout, codec.TELECOMMAND, sequence, message)
                assert theirs(packet) == c(packet)


@pytest.mark.parametrize("target", ["leon", "micropython"], indirect=True)
@pytest.mark.parametrize("scenario", LATE)
def test_burns_clocks_and_faults_give_the_same_telemetry(target, scenario):
    until = "E-580s" if target == "micropython" else None
    c, theirs = (
        electranav.run(scenario, backend=b, until=until, overrides=LATE[scenario])
        for b in ("c", target)
    )
    assert theirs.telemetry_sha256 == c.telemetry_sha256
    assert theirs.delivery == c.delivery


def _assert_agreement_through(flight, target, moments):
    """The target joins from a checkpoint for two counts, and then gives all its state."""
    for name in moments:
        with electranav.open_backend(target) as theirs:
            both = both_through(flight, MOMENTS[name], other=theirs)
            both.send(layouts.SURVEY, relay=1)


@pytest.mark.parametrize("target", ["leon", "leon3", "micropython"], indirect=True)
def test_an_impulse_is_found_and_tried_with_the_same_bytes_with_every_error_on(target):
    _assert_agreement_through(eventful(), target, ["alarm", "second-side", "verdict"])


@pytest.mark.long
@pytest.mark.parametrize("target", ["leon", "leon3"], indirect=True)
def test_ten_hours_with_every_error_on_give_the_same_telemetry(target):
    c, theirs = (electranav.run("disturbed", backend=b) for b in ("c", target))
    assert theirs.packets == c.packets


@pytest.mark.long
def test_micropython_gives_the_same_bytes_in_a_trial_over_ten_hours_with_every_error_on(node):
    flight = decoded(Flight("disturbed").packets)
    _assert_agreement_through(flight, "micropython", ["trial", "second-side", "verdict"])


@pytest.mark.parametrize("until", ["02:22", pytest.param("03:00", marks=pytest.mark.long)])
def test_the_float_twin_on_ulab_is_within_a_millimetre_of_numpy(node, until):
    runs = [
        electranav.replay(*EXAMPLE, backend=b, until=f"2010-10-06T{until}")
        for b in ("float", "ulab")
    ]
    on_numpy, on_ulab = (
        np.array([e.state[:3] for e in [*run.estimates(), run.entry]]) for run in runs
    )
    assert runs[1].valid
    assert np.linalg.norm(on_numpy - on_ulab, axis=1).max() < 1e-3
