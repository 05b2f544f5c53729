"""Reads a file of Space Packets, each after its sync marker."""

import binascii
from collections.abc import Iterator
from pathlib import Path

from flight.packets import codec, framing, layouts
from ground.formats.packets import layout_of, read_fields, version_of
from ground.formats.text import read_bytes
from ground.formats.versions import check_version
from sim_env.base.errors import InputError

SYNC_MARKER = framing.framed(b"")
MAX_PACKETS = 2_000_000  # a day of dumps is 140,000

_VERSIONED = {
    layouts.STATUS: ("telemetry", layouts.PACKET_VERSION),
    layouts.CHECKPOINT: ("checkpoint", layouts.CHECKPOINT_VERSION),
    layouts.RESTORE: ("checkpoint", layouts.CHECKPOINT_VERSION),
}
_OVERHEAD_BYTES = codec.HEADER_BYTES + codec.CRC_BYTES


def fields_of(packet: bytes, path: str | Path) -> codec.Message:
    try:
        return read_fields(packet)
    except codec.RefusalError:
        raise InputError("a packet holds a value that its layout does not allow", path) from None


def read_packets(path: str | Path) -> list[bytes]:
    """The packets of a `telemetry.bin`, `commands.bin` or checkpoint file, without their markers.

    A file that is damaged, cut short or of a newer format raises `InputError`.
    """
    raw = read_bytes(path)
    if not raw.startswith(SYNC_MARKER):
        cause = f"this is no file of packets, which begins with {SYNC_MARKER.hex(' ').upper()}"
        raise InputError(cause if raw else "the file is empty", path)
    return list(_packets(raw, path))


def _packets(raw: bytes, path: str | Path) -> Iterator[bytes]:
    at = 0
    for number in range(1, MAX_PACKETS + 1):
        start = at + framing.SYNC_BYTES
        header = raw[start : start + codec.HEADER_BYTES].ljust(codec.HEADER_BYTES, b"\0")
        end = start + framing.stated_length(header)
        packet = raw[start:end]
        if not SYNC_MARKER.startswith(raw[at:start]):
            fault: str | None = "has no sync marker"
        else:
            fault = "is cut short" if end > len(raw) else _fault_in(packet, path)
        if fault:
            raise InputError(f"packet {number:,}, at byte {at:,}, {fault}", path)
        yield packet
        if (at := end) == len(raw):
            return
    raise InputError(f"the file is over the limit of {MAX_PACKETS:,} packets", path)


def _fault_in(packet: bytes, path: str | Path) -> str | None:
    if binascii.crc_hqx(packet, codec.CRC_PRESET):
        return "fails its CRC"
    layout = layout_of(packet)
    if layout in _VERSIONED:
        kind, known = _VERSIONED[layout]
        check_version(kind, version_of(packet), known, path)
    if layout and len(packet) != layout.size + _OVERHEAD_BYTES:
        return f"is not as long as a {layout.name} packet"
    return None
