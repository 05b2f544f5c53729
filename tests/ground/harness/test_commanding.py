import binascii
import struct

import pytest
from spacepackets.ccsds.spacepacket import PacketType, SpacePacketHeader

from flight.packets import layouts
from ground.harness.commanding import Command, Encoder, Origin
from sim_env.base.errors import InputError


def test_commands_are_space_packets_numbered_by_apid():
    encoder = Encoder()
    tick = Command(layouts.TICK, {"time": 1})
    predict = Command(layouts.PREDICT, {"time": 0, "radius": 0})
    packets = [encoder.encode(command) for command in (tick, predict, tick)]
    headers = [SpacePacketHeader.unpack(packet) for packet in packets]
    assert [(h.apid, h.seq_count) for h in headers] == [(0x22, 0), (0x23, 0), (0x22, 1)]
    assert {header.packet_type for header in headers} == {PacketType.TC}
    assert [header.packet_len for header in headers] == [len(packet) for packet in packets]
    assert [binascii.crc_hqx(packet, 0xFFFF) for packet in packets] == [0, 0, 0]


def test_times_keep_every_nanosecond_and_metres_become_q32():
    packet = Encoder().encode(Command(layouts.PREDICT, {"time": 2**60 + 1, "radius": 1.5}))
    assert struct.unpack(">2q", packet[6:-2]) == (2**60 + 1, 3 << 31)


@pytest.mark.parametrize("radius", [-1.0, 6e8, float("inf"), float("nan")])
def test_a_value_out_of_range_is_named_in_the_users_words(radius):
    origin = Origin("file", 3, {"predict.radius": "RADIUS"})
    with pytest.raises(InputError, match=r"file:3: RADIUS gives .* range of 0 to 5e8 m"):
        Encoder().encode(Command(layouts.PREDICT, {"time": 0, "radius": radius}, origin))
