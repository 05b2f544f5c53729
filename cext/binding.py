"""The C flight software as a Python object."""

from cext._core import ffi, lib


class Executive:
    def __init__(self) -> None:
        self._state = ffi.new("en_executive *")
        self._reply = ffi.new("uint8_t[]", lib.EN_REPLY_BYTES)
        lib.en_executive_init(self._state)

    def handle(self, packet: bytes) -> bytes:
        view = memoryview(packet)
        if view.itemsize != 1 or view.ndim != 1:
            raise TypeError("a packet must be a row of bytes")
        data = view.tobytes()
        length = lib.en_executive_handle(self._state, data, len(data), self._reply)
        return bytes(ffi.buffer(self._reply, length))
