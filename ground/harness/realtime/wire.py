"""Framed packets over an open socket or terminal."""

import errno
import os
import select
from collections import deque

from flight.packets import framing
from ground.harness.targets.tools import TargetError

_CHUNK = 1 << 12


class HangUpError(TargetError):
    """The other end has closed the line."""


class Wire:
    """`peer` names the other end in messages. The descriptor stays the caller's to close."""

    def __init__(self, descriptor: int, peer: str) -> None:
        self._descriptor, self.peer = descriptor, peer
        self._deframer, self._packets = framing.Deframer(), deque[bytes]()
        self.bytes_received = 0

    def _dropped(self, error: OSError) -> TargetError:
        # A terminal has no end of file, and gives this error in its place.
        if error.errno == errno.EIO:
            return self._hung_up()
        return TargetError(f"{self.peer} has dropped the connection: {error.strerror}")

    def _hung_up(self) -> HangUpError:
        return HangUpError(f"{self.peer} has dropped the connection")

    def send(self, packet: bytes) -> None:
        data = framing.framed(packet)
        try:
            while data:
                data = data[os.write(self._descriptor, data) :]
        except OSError as error:
            raise self._dropped(error) from None

    def receive(self, timeout_s: float | None) -> bytes:
        """The next valid packet; or nothing, if one read within the time does not finish one."""
        if not self._packets and select.select([self._descriptor], [], [], timeout_s)[0]:
            try:
                data = os.read(self._descriptor, _CHUNK)
            except OSError as error:
                raise self._dropped(error) from None
            if not data:
                raise self._hung_up()
            self.bytes_received += len(data)
            self._packets.extend(filter(None, map(self._deframer.take, data)))
        return self._packets.popleft() if self._packets else b""
