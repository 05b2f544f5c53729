"""What a packet is, and what it holds."""

import struct

from flight.packets import codec, layouts
from flight.packets.fields import Layout

_LAYOUTS = {
    **{layout.apid: layout for layout in layouts.DOWNLINK},
    **{layout.apid | codec.TELECOMMAND: layout for layout in layouts.UPLINK},
}
# These may take thousands of steps, where any other answer takes at most a hundred.
_LOOKING_AHEAD, _LOOKING_AHEAD_PATIENCE = (layouts.PREDICT, layouts.TARGET), 20


def identity_of(packet: bytes) -> int:
    """The APID, and the bit that marks a command."""
    return int.from_bytes(packet[:2])


def layout_of(packet: bytes) -> Layout | None:
    """None for a packet that is not ours, as a board may add."""
    return _LAYOUTS.get(identity_of(packet))


def version_of(packet: bytes) -> int:
    """Of a status or a part of a checkpoint. These begin with it, and will in every release."""
    return packet[codec.HEADER_BYTES]


def patience_for(packet: bytes, usual_s: float) -> float:
    """How many seconds to wait for the answer to this command."""
    return usual_s * (_LOOKING_AHEAD_PATIENCE if layout_of(packet) in _LOOKING_AHEAD else 1)


def is_a(layout: Layout, packet: bytes) -> bool:
    return layout_of(packet) is layout


def read_fields(packet: bytes) -> codec.Message:
    """Of a command or a reply, as the integers that it holds."""
    is_command = identity_of(packet) & codec.TELECOMMAND
    return codec.decode(layouts.UPLINK if is_command else layouts.DOWNLINK, is_command, packet)[2]


def field_unpacker(layout: Layout, *names: str) -> struct.Struct:
    """Unpacks only these single words of a packet, in the layout's order."""
    codes = (
        spec.form.code if spec.name in names else f"{spec.count * spec.form.size}x"
        for spec in layout.fields
    )
    return struct.Struct(f">{codec.HEADER_BYTES}x{''.join(codes)}")
