"""A checkpoint in a file: the commands that bring fresh flight software to the saved state.

Those are the initial upload, then the parts as `restore` packets, so a board can take it as it is.
"""

from collections.abc import Sequence
from pathlib import Path

from flight.packets import codec, layouts
from ground.formats.atomic import write_files
from ground.formats.packet_file import fields_of, read_packets
from ground.formats.packets import layout_of
from ground.harness import telemetry
from ground.harness.backends import CommandInterface
from ground.harness.recovery import Guardian, refusal_in
from sim_env.base.errors import InputError

_REFUSALS = {
    codec.OUT_OF_ORDER: "it is out of order, or the flight software is not fresh",
    codec.BAD_CHECKPOINT: "it does not fit the initial upload and the parts before it",
}


def is_checkpoint(packets: Sequence[bytes]) -> bool:
    kinds = set(map(layout_of, packets))
    return layouts.RESTORE in kinds and kinds <= {layouts.RESTORE, *layouts.INITIAL_UPLOAD}


def parts_of(packets: Sequence[bytes], path: str | Path) -> list[codec.Message]:
    """All of a checkpoint's parts, or a refusal."""
    if not is_checkpoint(packets):
        raise InputError("this is no checkpoint, or it is cut short before its first part", path)
    parts = [fields_of(packet, path) for packet in packets if layout_of(packet) is layouts.RESTORE]
    if [part.part for part in parts] != list(range(parts[0].parts)):
        cause = f"the checkpoint needs {parts[0].parts} parts in order, and has {len(parts)}"
        raise InputError(cause, path)
    return parts


def save_checkpoint(guardian: Guardian, path: str | Path) -> None:
    """Store the navigator's state. `guardian` must have passed on every packet of the flight."""
    earlier = guardian.checkpoint
    guardian.save()
    if guardian.checkpoint is earlier:
        raise InputError("the flight software has no state to save until it has a prior", path)
    write_files({Path(path): telemetry.framed(guardian.restoring())})


def restore_checkpoint(backend: CommandInterface, path: str | Path) -> Guardian:
    """Bring a fresh back end to the stored state. The flight goes on through what is returned."""
    packets = read_packets(path)
    parts_of(packets, path)
    guardian = Guardian(backend)
    for number, packet in enumerate(packets, 1):
        if why := refusal_in(guardian(packet)):
            reason = _REFUSALS.get(why, f"reason {why}")
            raise InputError(f"the flight software refused packet {number}: {reason}", path)
    return guardian
