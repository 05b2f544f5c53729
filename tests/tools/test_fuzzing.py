"""A short, seeded search of the command interface. `make fuzz` is the long one."""

import dataclasses
import os

import pytest

from flight.packets import codec, layouts
from ground.formats.packets import is_a
from ground.harness.recovery import refusal_in
from tools.safety import cross_check, fuzzing, seeds, toolchain

RUNS = 3000
# The reference is slow, so it answers only one in this many of the inputs that were kept.
SAMPLE = 16


def test_a_short_search_goes_deep_and_finds_no_fault(tmp_path):
    """It is one test so that parallel workers do not each repeat the search."""
    if absent := toolchain.missing(toolchain.CLANG):
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop(f"on Debian or Ubuntu: sudo apt-get install {' '.join(absent)}")
    stages = seeds.stages()
    fuzzer = fuzzing.build(tmp_path / "fuzz", stages)
    given = set(fuzzer.corpus.iterdir())
    fuzzer.explore(1, f"-runs={RUNS}")
    traces = cross_check.traced(fuzzer, sorted(set(fuzzer.corpus.iterdir()) - given))

    # Packets of the fuzzer's own making must be taken, by every part, and refused too.
    known = {
        _fields(packet)
        for trace in cross_check.traced(fuzzer, sorted(given))
        for packet, _ in trace.exchanges
    }
    made = [pair for trace in traces for pair in trace.exchanges if _fields(pair[0]) not in known]
    taken = {packet[1] for packet, reply in made if not refusal_in(reply)}
    deep = layouts.PRIOR, layouts.COUNT, layouts.DUMPS, layouts.TARGET, layouts.RESTORE
    deep += layouts.PARAMETERS, layouts.RELAY, layouts.CLOCK, layouts.EVENT
    assert taken >= {layout.apid for layout in deep}
    assert {refusal_in(reply) for _, reply in made} >= {*range(codec.OUTSIDE_EPHEMERIS + 1)}
    for answer in (layouts.ESTIMATE, layouts.PREDICTION, layouts.STEER, layouts.BURN):
        assert any(is_a(answer, reply) for _, reply in made)
    restored = [
        packet
        for packet, reply in made
        if not refusal_in(reply) and packet[1] == layouts.RESTORE.apid
    ]
    assert {packet[codec.HEADER_BYTES] for packet in restored} == {1, layouts.CHECKPOINT_VERSION}

    cross_check.compare(traces[::SAMPLE], stages)
    packet, reply = traces[0].exchanges[0]
    wrong = dataclasses.replace(traces[0], exchanges=[(packet, reply[::-1])])
    with pytest.raises(toolchain.CheckError, match="answers otherwise"):
        cross_check.compare([wrong], stages)


def _fields(packet):
    return packet[:2] + packet[codec.HEADER_BYTES : -codec.CRC_BYTES]
