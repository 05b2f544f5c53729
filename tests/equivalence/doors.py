from cext._core import ffi, lib
from tests.equivalence.bridge import struct


def door_of(c, state=None):
    state, reply = state or struct("en_executive"), ffi.new("uint8_t[]", lib.EN_REPLY_BYTES)
    # The caller's memory need not be zero.
    ffi.buffer(state)[:] = b"\xa5" * ffi.sizeof("en_executive")
    c.en_executive_init(state)
    return lambda p: bytes(ffi.buffer(reply, c.en_executive_handle(state, p, len(p), reply)))
