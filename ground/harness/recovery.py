"""The spacecraft's part in surviving a reset: it stores checkpoints, and the packets since."""

from flight.packets import codec, layouts
from flight.protection.scrubber import HIT_RESET
from ground.formats.packets import is_a, layout_of, read_fields
from ground.harness.backends import CommandInterface
from ground.harness.commanding import Encoder


def refusal_in(reply: bytes) -> int:
    return int(read_fields(reply).refusal) if is_a(layouts.STATUS, reply) else 0


class Guardian:
    """Wraps a command interface, and resets flight software that finds its memory corrupt."""

    def __init__(self, interface: CommandInterface) -> None:
        self._interface, self._encoder = interface, Encoder()
        self._initial_upload: list[bytes] = []
        self._journal: list[bytes] = []
        self.checkpoint: list[bytes] = []

    def __call__(self, packet: bytes) -> bytes:
        reply = self._interface(packet)
        if refusal_in(reply) == codec.CORRUPT:
            self.restart()
            reply = self._interface(packet)
        if not refusal_in(reply):
            self._journal.append(packet)
        return reply

    def upset(self, region: int, word: int, bit: int) -> None:
        self._interface(self._encoder.pack(layouts.UPSET, [region, word, bit]))

    def save(self) -> None:
        """Best just before an attitude packet, which a checkpoint does not hold."""
        parts: list[bytes] = []
        while not parts or len(parts) < read_fields(parts[0]).parts:
            parts.append(self._interface(self._encoder.pack(layouts.SAVE, [len(parts)])))
            if refusal_in(parts[-1]):
                return
        # A checkpoint fits the initial upload as it stood then, with any later prior or ephemeris.
        self._initial_upload += [
            sent for sent in self._journal if layout_of(sent) in layouts.INITIAL_UPLOAD
        ]
        self.checkpoint, self._journal = parts, []

    def restoring(self) -> list[bytes]:
        """The packets that bring fresh flight software to the last checkpoint."""
        words = (layouts.CHECKPOINT.words(read_fields(part)) for part in self.checkpoint)
        return self._initial_upload + [self._encoder.pack(layouts.RESTORE, part) for part in words]

    def restart(self) -> None:
        """Reset, repeat the initial upload, restore the checkpoint, and replay the journal."""
        self.upset(HIT_RESET, 0, 0)
        for packet in self.restoring() + self._journal:
            self._interface(packet)
