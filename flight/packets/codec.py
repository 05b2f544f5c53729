"""Space Packets (CCSDS 133.0-B): a six-byte primary header, the fields, and a CRC."""

import struct

from flight.packets.fields import Layout

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

HEADER_BYTES = 6
CRC_BYTES = 2
CRC_PRESET = 0xFFFF
# In the header's first word, beside the APID. The version and secondary-header bits are 0.
TELECOMMAND = 0x1000
# In its second word, beside the sequence count.
UNSEGMENTED = 0xC000
SEQUENCE_MASK = 0x3FFF

# Why a packet is refused.
TAKEN = 0
BAD_LENGTH = 1
BAD_CRC = 2
BAD_HEADER = 3
OUT_OF_RANGE = 4
OUT_OF_ORDER = 5
OUTSIDE_EPHEMERIS = 6
NO_ROOM = 7
NO_ATTITUDE = 8
CORRUPT = 9
BAD_CHECKPOINT = 10


class RefusalError(Exception):
    """Raised before any state has changed. The C core returns the reason instead."""

    def __init__(self, reason: int) -> None:
        super().__init__(reason)
        self.reason = reason


class Message:
    """A packet's fields as attributes: a word, or a list of them."""

    def __init__(self, **fields: "int | list[int]") -> None:
        for name, value in fields.items():
            setattr(self, name, value)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> "Any": ...

        def __setattr__(self, name: str, value: "int | list[int]") -> None: ...


def crc(data: bytes, value: int = CRC_PRESET) -> int:
    """CRC-16-CCITT, x^16 + x^12 + x^5 + 1, a byte at a time and with no table.

    It may go on from an earlier `value`. Over a whole sound packet it is 0.
    """
    for byte in data:
        top = value >> 8 ^ byte
        top ^= top >> 4
        value = (value << 8 ^ top << 12 ^ top << 5 ^ top) & 0xFFFF
    return value


def unsealed(layout: Layout, kind: int, sequence: int, words: list[int]) -> bytes:
    """All but the CRC. `kind` is TELECOMMAND, or 0 for telemetry."""
    flags = UNSEGMENTED | sequence & SEQUENCE_MASK
    header = struct.pack(">3H", kind | layout.apid, flags, layout.size + CRC_BYTES - 1)
    return header + struct.pack(layout.struct_format, *words)


def encode(layout: Layout, kind: int, sequence: int, message: Message) -> bytes:
    data = unsealed(layout, kind, sequence, layout.words(message))
    return data + struct.pack(">H", crc(data))


def decode(layouts: tuple[Layout, ...], kind: int, packet: bytes) -> tuple[Layout, int, Message]:
    """A packet's layout, sequence count and fields, each checked."""
    if len(packet) < HEADER_BYTES + CRC_BYTES:
        raise RefusalError(BAD_LENGTH)
    identity, flags, length = struct.unpack_from(">3H", packet)
    if len(packet) != HEADER_BYTES + length + 1:
        raise RefusalError(BAD_LENGTH)
    if crc(packet):
        raise RefusalError(BAD_CRC)
    for layout in layouts:
        if identity == kind | layout.apid and flags & UNSEGMENTED == UNSEGMENTED:
            return layout, flags & SEQUENCE_MASK, _read_fields(layout, packet)
    raise RefusalError(BAD_HEADER)


def message_of(layout: Layout, words: list[int]) -> Message:
    """Each word is checked against its field's limits."""
    message, start = Message(), 0
    for field in layout.fields:
        values = words[start : start + field.count]
        if min(values) < field.low or max(values) > field.high:
            raise RefusalError(OUT_OF_RANGE)
        setattr(message, field.name, values if field.count > 1 else values[0])
        start += field.count
    return message


def _read_fields(layout: Layout, packet: bytes) -> Message:
    if len(packet) != HEADER_BYTES + layout.size + CRC_BYTES:
        raise RefusalError(BAD_LENGTH)
    return message_of(layout, list(struct.unpack_from(layout.struct_format, packet, HEADER_BYTES)))
