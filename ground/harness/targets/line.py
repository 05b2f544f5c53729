"""A serial line to an emulator that we start, which ends when we do, however that comes about."""

import os
import select
import subprocess
import tempfile
import time
import weakref
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from flight.packets import codec, framing
from ground.formats.packets import patience_for
from ground.harness.targets.tools import DroppedError, TargetError

# QEMU does not end when its input does. This shell waits on a pipe that only we hold, and so also
# acts if we are killed outright.
_WATCHDOG = ["/bin/sh", "-c", 'read -r _; kill -9 "$0"']
_CHUNK = 1 << 16


def _end(processes: Sequence["subprocess.Popen[bytes]"], log: IO[bytes]) -> None:
    """The watchdog comes first, so that it never holds an id that has been given out again."""
    for process in processes:
        process.kill()
        process.wait()
        for pipe in filter(None, (process.stdin, process.stdout)):
            pipe.close()
    log.close()


class Line:
    """Framed packets over a child's standard input and output."""

    def __init__(self, name: str, command: Sequence[str | Path]) -> None:
        self._name, self._log = name, tempfile.TemporaryFile()  # noqa: SIM115
        self._deframer, self._packets = framing.Deframer(), deque[bytes]()
        processes: list[subprocess.Popen[bytes]] = []
        self._finalizer = weakref.finalize(self, _end, processes, self._log)
        pipe = subprocess.PIPE
        try:
            # In sessions of their own, Ctrl-C reaches them only through us.
            self.process = subprocess.Popen(
                command, 0, None, pipe, pipe, self._log, start_new_session=True
            )
            processes.append(self.process)
            watch = [*_WATCHDOG, str(self.process.pid)]
            processes.insert(
                0,
                subprocess.Popen(
                    watch, 0, None, pipe, self._log, self._log, start_new_session=True
                ),
            )
        except OSError as error:
            self.close()
            raise TargetError(f"cannot start {name}: {error.strerror}") from None

    def close(self) -> None:
        self._finalizer()

    def fail(self, cause: str) -> TargetError:
        """Ends the emulator, and adds the last thing that it said."""
        said = b""
        if self._finalizer.alive:
            self._log.seek(0)
            said = self._log.read().strip().rpartition(b"\n")[2][:200]
        self.close()
        return TargetError(
            f"{self._name} {cause}" + (f": {said.decode(errors='replace')}" if said else "")
        )

    def write(self, data: bytes) -> None:
        if not (self._finalizer.alive and self.process.stdin):
            raise self.fail("has been closed")
        try:
            self.process.stdin.write(data)
        except OSError:
            raise self.fail("has died") from None

    def send(self, packet: bytes) -> None:
        sound = (
            codec.HEADER_BYTES < len(packet) <= framing.LONGEST_PACKET and codec.crc(packet) == 0
        )
        if not sound or framing.stated_length(packet) != len(packet):
            raise DroppedError(
                "a serial line drops a packet whose length or CRC is wrong, unanswered"
            )
        self.write(framing.framed(packet))

    def ask(self, packet: bytes, patience_s: float) -> bytes:
        self.send(packet)
        return self.receive(patience_for(packet, patience_s))

    def receive(self, patience_s: float) -> bytes:
        """The next valid packet. Time that we spend stopped or starved does not count."""
        left_s, stdout = patience_s, self.process.stdout
        while not self._packets and stdout:
            began, slice_s = time.monotonic(), patience_s / 8
            if select.select([stdout], [], [], slice_s)[0]:
                if not (data := os.read(stdout.fileno(), _CHUNK)):
                    raise self.fail("has died")
                self._packets.extend(filter(None, map(self._deframer.take, data)))
            left_s -= min(time.monotonic() - began, slice_s)
            if left_s <= 0 and not self._packets:
                raise self.fail(f"has stalled: no answer in {patience_s:g} s")
        return self._packets.popleft()
