"""The command interface, on both exact back ends."""

import binascii

import pytest
from spacepackets.ccsds.spacepacket import PacketType, SequenceFlags, SpacePacketHeader

import electranav
from flight.arithmetic.formats import SECOND, WORD_MAX
from flight.packets import codec, layouts
from tests.flight.flying import uplink_of


@pytest.fixture(params=["c", "python"])
def backend(request):
    return request.param


@pytest.fixture(scope="module")
def packets():
    return uplink_of("mro", "E-595min")


def _read(packet, direction=layouts.UPLINK):
    return codec.decode(direction, codec.TELECOMMAND * (direction is layouts.UPLINK), packet)


def _indices(packets, layout):
    return [k for k, packet in enumerate(packets) if _read(packet)[0] is layout]


def _changed(packet, sequence=None, **fields):
    layout, count, message = _read(packet)
    changed = codec.Message(**vars(message) | fields)
    return codec.encode(layout, codec.TELECOMMAND, count if sequence is None else sequence, changed)


def _sealed(body):
    return body + binascii.crc_hqx(body, 0xFFFF).to_bytes(2)


def test_another_library_reads_the_headers_and_crcs(backend, packets):
    interface, counts = electranav.open_backend(backend), {}
    for command in packets:
        for packet, kind in ((command, PacketType.TC), (interface(command), PacketType.TM)):
            header = SpacePacketHeader.unpack(packet)
            assert (header.packet_type, header.seq_flags) == (kind, SequenceFlags.UNSEGMENTED)
            assert header.packet_len == len(packet)
            assert header.seq_count == counts.get(header.apid, 0)
            assert packet == _sealed(packet[:-2])
            counts[header.apid] = header.seq_count + 1


def _bad_packets(packets, at):
    """With the reason that each must get just before `packets[at]`, which is a count."""
    count, time = packets[at], _read(packets[at])[2].time
    (prior,), table = (
        _indices(packets, layouts.PRIOR),
        packets[_indices(packets, layouts.EPHEMERIS)[-1]],
    )
    far = codec.Message(time=time + 49 * 3600 * SECOND, radius=0)
    return [
        (b"", codec.BAD_LENGTH),
        (count[:-1], codec.BAD_LENGTH),
        (count + b"\0", codec.BAD_LENGTH),
        (_sealed(count[:4] + b"\0\2\0"), codec.BAD_LENGTH),
        (count[:20] + bytes([count[20] ^ 1]) + count[21:], codec.BAD_CRC),
        (_sealed(b"\x17\xff" + count[2:-2]), codec.BAD_HEADER),
        (_sealed(bytes([count[0] ^ 0x10]) + count[1:-2]), codec.BAD_HEADER),
        (_sealed(count[:2] + bytes([count[2] & 0x3F]) + count[3:-2]), codec.BAD_HEADER),
        (_changed(count, antenna=3), codec.OUT_OF_RANGE),
        (_changed(count, phase=-WORD_MAX - 1), codec.OUT_OF_RANGE),
        (_changed(count, phase=10**11 << 24), codec.OUT_OF_RANGE),
        (codec.encode(layouts.PREDICT, codec.TELECOMMAND, 0, far), codec.OUT_OF_RANGE),
        (packets[at - 2], codec.OUT_OF_ORDER),
        (_changed(count, sequence=0), codec.OUT_OF_ORDER),
        (_changed(count, time=time - 10 * SECOND), codec.OUT_OF_ORDER),
        (_changed(packets[prior], sequence=1, time=time), codec.OUT_OF_ORDER),
        (_changed(table, sequence=1000), codec.OUT_OF_ORDER),
        (_changed(count, time=time + 86_400 * SECOND), codec.OUTSIDE_EPHEMERIS),
        (_changed(count, time=time + 121 * SECOND), codec.NO_ATTITUDE),
    ]


def test_a_bad_packet_is_refused_and_counted_and_changes_nothing(backend, packets):
    at = _indices(packets, layouts.COUNT)[10]
    clean, troubled = electranav.open_backend(backend), electranav.open_backend(backend)
    for packet in packets[:at]:
        assert troubled(packet) == clean(packet)
    for refused, (packet, reason) in enumerate(_bad_packets(packets, at), 1):
        status = _read(troubled(packet), layouts.DOWNLINK)[2]
        assert (status.refusal, status.refused) == (reason, refused)
    for packet in packets[at:]:
        reply, expected = troubled(packet), clean(packet)
        assert reply == expected or _read(packet)[0] is layouts.ATTITUDE


@pytest.mark.parametrize(
    ("missing", "reason"),
    [
        (layouts.RADIO, codec.OUT_OF_ORDER),
        (layouts.FORCES, codec.OUT_OF_ORDER),
        (layouts.EPHEMERIS, codec.OUTSIDE_EPHEMERIS),
    ],
)
def test_nothing_is_navigated_before_the_initial_upload_is_whole(backend, packets, missing, reason):
    interface, kept = (
        electranav.open_backend(backend),
        [p for p in packets if _read(p)[0] is not missing],
    )
    replies = [_read(interface(packet), layouts.DOWNLINK) for packet in kept]
    assert {layout for layout, _, _ in replies} == {layouts.STATUS}
    assert replies[_indices(kept, layouts.PRIOR)[0]][2].refusal == reason


def test_a_lost_packet_does_not_stop_those_after_it(backend, packets):
    interface, lost = electranav.open_backend(backend), _indices(packets, layouts.COUNT)[5]
    replies = [interface(packet) for packet in packets[:lost] + packets[lost + 1 :]]
    last = _read(replies[-1], layouts.DOWNLINK)[2]
    assert (last.used, last.rejected) == (len(_indices(packets, layouts.COUNT)) - 1, 0)


def test_the_ephemeris_takes_1536_points_and_no_more(backend, packets):
    interface, first = (
        electranav.open_backend(backend),
        packets[_indices(packets, layouts.EPHEMERIS)[0]],
    )
    part = _read(first)[2]
    parts = [_changed(first, k, time=part.time + 16 * k * part.step) for k in range(97)]
    reasons = [_read(interface(packet), layouts.DOWNLINK)[2].refusal for packet in parts]
    assert reasons == [codec.TAKEN] * 96 + [codec.NO_ROOM]


def test_a_block_of_dumps_that_cannot_be_placed_is_refused_and_changes_nothing(backend):
    packets = uplink_of("mro", "E-35985s", "dumps")
    at, recall = _indices(packets, layouts.DUMPS)[8], packets[_indices(packets, layouts.RECALL)[0]]
    block, time = packets[at], _read(packets[at])[2].time
    bad = {
        _changed(block, time=time - SECOND // 2): codec.OUT_OF_ORDER,
        _changed(block, time=time + 200 * SECOND): codec.NO_ATTITUDE,
        _changed(block, time=time + 86_400 * SECOND): codec.OUTSIDE_EPHEMERIS,
        _changed(block, dumps=[-32768] * 256): codec.OUT_OF_RANGE,
        _changed(recall, sequence=100, time=time): codec.OUT_OF_ORDER,
    }
    clean, troubled = electranav.open_backend(backend), electranav.open_backend(backend)
    for index, packet in enumerate(packets):
        for wrong, reason in bad.items() if index == at else ():
            assert _read(troubled(wrong), layouts.DOWNLINK)[2].refusal == reason
        assert troubled(packet) == clean(packet) or _read(packet)[0] is layouts.ATTITUDE


def test_after_a_lost_block_the_receiver_searches_again_and_starts_a_new_arc(backend):
    packets, interface = uplink_of("mro", "E-35965s", "dumps"), electranav.open_backend(backend)
    lost = _indices(packets, layouts.DUMPS)[25]
    replies = [_read(interface(p), layouts.DOWNLINK) for p in packets[:lost] + packets[lost + 1 :]]
    steers = [message for layout, _, message in replies if layout is layouts.STEER]
    assert (steers[24].state, steers[25].state, steers[-1].state) == (3, 1, 3)
    assert [steer.arc for steer in steers if steer.arc] == [-1, -2, -2]
