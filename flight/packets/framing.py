"""Finds packets in a byte stream, where each follows a sync marker.

A marker may also turn up inside a packet, and a packet may be cut short. So two readings run side
by side, and the first to end in a sound CRC wins. Damage then costs only the packets it touches.
"""

from flight.packets.codec import CRC_BYTES, HEADER_BYTES, crc
from flight.packets.layouts import DOWNLINK, UPLINK

# CCSDS 131.0-B's attached sync marker.
SYNC_WORD = 0x1ACFFC1D
SYNC_BYTES = 4
READINGS = 2
LONGEST_PACKET = HEADER_BYTES + max([layout.size for layout in UPLINK + DOWNLINK]) + CRC_BYTES


def framed(packet: bytes) -> bytes:
    return SYNC_WORD.to_bytes(SYNC_BYTES, "big") + packet


def stated_length(header: "bytes | bytearray") -> int:
    return HEADER_BYTES + (header[4] << 8 | header[5]) + 1


class Deframer:
    def __init__(self) -> None:
        self._last = 0  # the last four bytes
        self._readings: list[bytearray] = []  # the oldest first

    def take(self, byte: int) -> bytes:
        """The sound packet that this byte ends, or nothing."""
        self._last = (self._last & 0xFFFFFF) << 8 | byte
        going = []
        for reading in self._readings:
            reading.append(byte)
            length = stated_length(reading) if len(reading) >= HEADER_BYTES else LONGEST_PACKET
            if len(reading) < length <= LONGEST_PACKET:
                going.append(reading)
            elif len(reading) == length and crc(bytes(reading)) == 0:
                self._last, self._readings = 0, []
                return bytes(reading)
        if self._last == SYNC_WORD:
            going = going[1 - READINGS :] + [bytearray()]
        self._readings = going
        return b""
