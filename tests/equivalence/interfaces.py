"""The command interface of the C, alone or beside another that must answer alike."""

import pytest

from cext._core import ffi, lib
from flight.executive import Executive
from flight.packets import codec, layouts
from flight.packets.codec import Message
from ground.formats.packets import read_fields
from ground.harness.commanding import Encoder
from tests.equivalence.bridge import part, struct


def interface_of(c, state=None):
    state, reply = state or struct("en_executive"), ffi.new("uint8_t[]", lib.EN_REPLY_BYTES)
    # The caller's memory need not be zero.
    ffi.buffer(state)[:] = b"\xa5" * ffi.sizeof("en_executive")
    c.en_executive_init(state)
    return lambda p: bytes(ffi.buffer(reply, c.en_executive_handle(state, p, len(p), reply)))


class Alone:
    """Numbers the packets itself, so that a test may leave some out or add its own."""

    def __init__(self, flight=(), c=lib):
        self.state, self._encoder = struct("en_executive"), Encoder()
        self._c = interface_of(c, self.state)
        self.replies = [self.send(layout, message) for layout, message in flight]

    def answer(self, packet):
        return self._c(packet)

    def send(self, layout, message=None, **fields):
        words = layout.words(Message(**(vars(message) if message else {}) | fields))
        return read_fields(self.answer(self._encoder.pack(layout, words)))

    def checkpoint(self):
        parts = [self.send(layouts.SAVE, part=0)]
        return parts + [self.send(layouts.SAVE, part=k) for k in range(1, parts[0].parts)]


class Both(Alone):
    """The `other` is a back end, or else the reference."""

    def __init__(self, flight=(), c=lib, other=None):
        self.reference = Executive()
        self._other = other or self.reference.handle
        super().__init__(flight, c)

    def answer(self, packet):
        reply = self._other(packet)
        assert super().answer(packet) == reply
        return reply

    def keep(self):
        """After a test has changed both states, so that the scrubbers do not undo it."""
        lib.en_scrubber_keep(*(part(self.state, n) for n in ("scrubber", "navigator", "spin")))
        self.reference._scrubber.keep()


def decoded(packets):
    """A flight: each packet's layout and message."""
    return [codec.decode(layouts.UPLINK, codec.TELECOMMAND, packet)[::2] for packet in packets]


def initial_upload(flight):
    return [(layout, message) for layout, message in flight if layout in layouts.INITIAL_UPLOAD]


def joined_after(flight, c=lib, other=None):
    """The C flies alone, which is quick, and the other joins from its checkpoint."""
    both = Both(initial_upload(flight), c, other)
    for piece in Alone(flight).checkpoint():
        assert both.send(layouts.RESTORE, piece).refusal == codec.TAKEN
    return both


def place_of(flight, moment):
    """Of the first count or tick after which `moment` holds of the C's navigator."""
    scout = Alone()
    for at, (layout, message) in enumerate(flight):
        scout.send(layout, message)
        if layout in (layouts.COUNT, layouts.TICK) and moment(scout.state.navigator):
            return at
    return pytest.fail("the flight never gets there")


def both_through(flight, moment, c=lib, other=None):
    """Over that count with its attitude, and the next; and then all the state."""
    at = place_of(flight, moment)
    both = joined_after(flight[: at - 1], c, other)
    both.replies = [both.send(*order) for order in flight[at - 1 : at + 3]]
    both.checkpoint()
    return both
