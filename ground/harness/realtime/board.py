"""Someone else's flight computer at the end of a wire, as a command interface."""

import time

from flight.packets import codec, layouts
from flight.packets.fields import Layout
from ground.formats.packets import is_a, layout_of, patience_for, version_of
from ground.harness.realtime.wire import Wire
from ground.harness.targets.tools import DroppedError, TargetError

# The timeout runs in slices, so that time while this process is suspended does not count.
_SLICE_S = 0.5
# What answers each packet, unless it is refused. Any other gets a status.
_ANSWERS = {
    layouts.COUNT: layouts.ESTIMATE,
    layouts.TICK: layouts.ESTIMATE,
    layouts.RECALL: layouts.ESTIMATE,
    layouts.DUMPS: layouts.STEER,
    layouts.PREDICT: layouts.PREDICTION,
    layouts.TARGET: layouts.BURN,
    layouts.SAVE: layouts.CHECKPOINT,
    layouts.LISTEN: layouts.CHOICE,
    layouts.SURVEY: layouts.FINDINGS,
}


class Board:
    """It trusts nothing that it hears: each answer is checked before the harness reads it."""

    def __init__(self, wire: Wire, patience_s: float) -> None:
        self._wire, self._patience_s = wire, patience_s

    def _error(self, cause: str) -> TargetError:
        return TargetError(f"{self._wire.peer} {cause}")

    def _await_answer(self, asked: Layout, patience_s: float) -> bytes:
        left_s, heard = patience_s, self._wire.bytes_received
        while left_s > 0:
            began = time.monotonic()
            packet = self._wire.receive(min(left_s, _SLICE_S))
            if packet and not is_a(layouts.METER, packet):
                return packet
            left_s -= min(time.monotonic() - began, _SLICE_S)
        noise = self._wire.bytes_received - heard
        raise self._error(
            f"has stalled: no answer to the {asked.name} packet in {patience_s:g} s"
            + (f", though {noise:,} other bytes came" if noise else "")
        )

    def __call__(self, packet: bytes) -> bytes:
        if codec.crc(packet):
            raise DroppedError("a board drops a packet whose CRC is wrong, unanswered")
        asked = layout_of(packet)
        assert asked is not None
        self._wire.send(packet)
        reply = self._await_answer(asked, patience_for(packet, self._patience_s))
        if reply == packet:
            raise self._error("echoes what it is sent; put its line in raw mode")
        # Before the layout is tried, since another version's status may have another length.
        if layout_of(reply) is layouts.STATUS and version_of(reply) != layouts.PACKET_VERSION:
            raise self._error(
                f"speaks version {version_of(reply)} of the packets, and this electranav "
                f"version {layouts.PACKET_VERSION}"
            )
        try:
            layout, _, fields = codec.decode(layouts.DOWNLINK, 0, reply)
        except codec.RefusalError:
            raise self._error(f"sent a packet of no known layout: {reply[:6].hex(' ')}") from None
        if layout is layouts.FAULT:
            raise self._error(f"has stopped on trap {fields.trap:#x}, at {fields.address:#x}")
        due = _ANSWERS.get(asked, layouts.STATUS)
        if layout is not due and not (layout is layouts.STATUS and fields.refusal):
            raise self._error(
                f"answered the {asked.name} packet with {layout.name}, not {due.name}"
            )
        return reply
