"""The deframer in both languages, on a noisy line."""

import pytest

from cext._core import ffi
from flight.packets import codec, layouts
from flight.packets.framing import Deframer, framed
from tests.equivalence.bridge import draws, struct

MARKER = framed(b"")


@pytest.fixture
def deframe(c):
    def both(stream):
        ours, theirs, packet = Deframer(), struct("en_deframer"), ffi.new("uint8_t **")
        c.en_deframer_init(theirs)
        found = []
        for byte in stream:
            found.append(ours.take(byte))
            length = c.en_deframer_take(theirs, byte, packet)
            assert (bytes(ffi.buffer(packet[0], length)) if length else b"") == found[-1]
        return [(end, packet) for end, packet in enumerate(found, 1) if packet]

    return both


def _packet(draw, **fixed):
    layout = layouts.DUMPS if fixed else draw.choice(layouts.UPLINK)
    return codec.encode(layout, codec.TELECOMMAND, 0, draw.message(layout, **fixed))


def damaged(draw, frame):
    at = draw.randrange(len(frame))
    flipped = frame[:at] + bytes([frame[at] ^ 1 << draw.randrange(8)]) + frame[at + 1 :]
    cut = frame[: min(at, len(frame) - 3)]
    return draw.choice((flipped, cut, cut + frame[len(cut) + 1 :], draw.randbytes(at), MARKER * 3))


def test_noise_loses_only_the_packets_that_it_touches_and_delays_none(deframe):
    for draw in draws(30):
        stream, expected = b"", []
        for packet in (_packet(draw) for _ in range(20)):
            if draw.random() < 0.5:
                stream += damaged(draw, framed(packet))
            else:
                stream += framed(packet)
                expected.append((len(stream), packet))
        assert deframe(stream) == expected


def test_markers_inside_a_packet_do_not_hide_it(deframe):
    (draw,) = draws(1)
    packet = _packet(draw, dumps=([0x1ACF, 0xFC1D - 0x10000, 0, 0, 300, 0, 0, 0] + [7] * 248))
    assert MARKER in packet
    assert [found for _, found in deframe(framed(packet)[:40] + framed(packet) * 2)] == [packet] * 2
