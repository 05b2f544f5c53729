"""Three relays on the SPARC: the host's bytes, within the instructions that they may take."""

from contextlib import closing

import numpy as np
import pytest

import electranav
from flight.packets import codec, layouts
from ground.formats.packets import read_fields
from ground.harness.commanding import Encoder
from ground.harness.targets.footprint import footprint
from ground.harness.targets.image import build_image
from ground.harness.targets.leon import INSTRUCTIONS_PER_TICK, Leon, open_leon
from tests.equivalence.interfaces import Alone, initial_upload
from tests.flight.flying import uplink_of
from tests.flight.network import SHORT, as_third_relay, late_flight

pytestmark = pytest.mark.usefixtures("sparc")
HALF_THE_PROCESSOR_IN_10_S = 24e6 / 1.5 * 10 / 2


def _metered(flight):
    """Each packet's instructions: in all, and of the live filter."""
    host, encoder, rows = electranav.open_backend("c"), Encoder(), []
    with closing(open_leon("v7", counted=True)) as leon:
        for layout, message in flight:
            packet = encoder.pack(layout, layout.words(message))
            assert leon(packet) == host(packet)
            rows.append([leon.meter.total, leon.meter.live])
        assert leon.meter.stack <= footprint(build_image("v7")).stack_bound_bytes
    return np.array(rows) * INSTRUCTIONS_PER_TICK


def test_a_live_count_of_three_relays_takes_under_four_million_instructions():
    flight = late_flight()
    at = len(flight) - 100
    parts = [(layouts.RESTORE, part) for part in Alone(flight[:at]).checkpoint()]
    costs = _metered(initial_upload(flight) + parts + flight[at:])[-100:]
    is_count = [layout is layouts.COUNT for layout, _ in flight[at:]]
    assert 3e6 < costs[is_count, 1].max() <= 4e6
    # What the radio takes of 10 s must be left over.
    assert 40e6 < costs[is_count, 0].max() <= HALF_THE_PROCESSOR_IN_10_S - 18e6


def test_with_three_relays_every_block_of_dumps_is_answered_in_time():
    flight = as_third_relay("E-597min")
    costs = _metered(flight)[len(initial_upload(flight)) :, 0]
    is_block = [layout is layouts.DUMPS for layout, _ in flight[-len(costs) :]]
    blocks = np.add.reduceat(costs, np.flatnonzero(is_block))
    assert costs[is_block].max() <= 24e6 / 1.5 * 0.642
    assert np.convolve(blocks, np.ones(16)).max() <= HALF_THE_PROCESSOR_IN_10_S * 16 * 0.642 / 10


@pytest.mark.parametrize(
    ("target", "until"),
    [
        ("leon", "E-700s"),
        ("micropython", "E-830s"),
        pytest.param("leon3", None, marks=pytest.mark.long),
        pytest.param("micropython", "E-600s", marks=pytest.mark.long),
    ],
    indirect=["target"],
)
def test_a_simulated_network_gives_the_same_bytes(target, until):
    c, theirs = (
        electranav.run("network", backend=b, until=until, overrides=SHORT) for b in ("c", target)
    )
    assert sum(share.counts > 0 for share in c.listening()) > 1
    assert theirs.packets == c.packets


def test_a_build_for_one_relay_flies_one_alike_and_has_no_room_for_a_second():
    image, host = build_image("v7", relays=1), electranav.open_backend("c")
    assert footprint(image).stack_bound_bytes <= footprint(image).stack_reserved_bytes
    with closing(Leon(image, counted=True)) as leon:
        _, orbit, _ = (message for layout, message in late_flight() if layout is layouts.ORBIT)
        for packet in uplink_of("disturbed", "E-599min"):
            assert leon(packet) == host(packet)
        encoder = Encoder()
        leon(encoder.pack(layouts.UPSET, [0, 0, 0]))
        reply = leon(encoder.pack(layouts.ORBIT, layouts.ORBIT.words(orbit)))
    assert read_fields(reply).refusal == codec.NO_ROOM
