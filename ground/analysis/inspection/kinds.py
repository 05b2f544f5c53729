"""Tells the kinds of file apart by what they hold."""

import re
from collections.abc import Callable
from pathlib import Path

from ground.analysis.campaigns.journal import OPENING
from ground.analysis.inspection import inputs, outputs, settings
from ground.analysis.inspection.inspection import Inspection
from ground.formats.ccsds.describe import is_message
from ground.formats.gravity_tables import is_gravity
from ground.formats.packet_file import SYNC_MARKER
from ground.formats.recordings.opening import HEAD_BYTES, holds_samples, metadata_for
from ground.formats.recordings.raw import is_named_raw
from ground.formats.recordings.recording import opened
from ground.formats.text import BinaryFileError, as_text, read_bytes
from sim_env.base.errors import InputError

Inspector = Callable[[Path], Inspection]

_HTML = re.compile(r"\s*<(!doctype\s+)?html", re.IGNORECASE)
_SIGMF = re.compile(r'\s*\{.*"(global|captures)"\s*:', re.DOTALL)
_PACKED_SUFFIX = re.compile(r"\.(gz|bz2|xz)$")
# Only for a file that is like nothing known, so that the right reader says what is wrong with it.
_BY_SUFFIX: dict[str, Inspector] = {
    **dict.fromkeys((".tdm", ".oem", ".opm", ".kvn"), inputs.of_message),
    **dict.fromkeys((".tab", ".sha", ".gfc", ".cof"), inputs.of_gravity),
    **dict.fromkeys((".wav", ".sigmf-meta", ".raw", ".iq"), inputs.of_recording),
    ".toml": settings.of_settings,
    ".bin": outputs.of_packets,
}
_KINDS = (
    "TDM, OEM, OPM, gravity field, recording, telemetry, checkpoint, scenario, settings or campaign"
)


def _of_text(text: str) -> Inspector | None:
    if is_message(text) and not _HTML.match(text):
        return inputs.of_message
    if _SIGMF.match(text):
        return inputs.of_recording
    if is_gravity(text):
        return inputs.of_gravity
    return settings.of_settings if settings.is_settings(text) else None


def _by_content(path: Path) -> Inspector | None:
    with opened(path, "a plain file") as (file, _):
        head = file.read(HEAD_BYTES)
    if holds_samples(head):
        return inputs.of_recording
    if head.startswith(OPENING):
        return outputs.of_campaign
    if not (raw := read_bytes(path)):
        raise InputError("the file is empty", path)
    if raw.startswith(SYNC_MARKER):
        return outputs.of_packets
    if holds_samples(raw[:HEAD_BYTES]):
        return inputs.of_recording
    try:
        return _of_text(as_text(raw, path))
    except BinaryFileError:
        return None


def inspector_for(path: Path) -> Inspector:
    if metadata_for(path) or is_named_raw(path):
        return inputs.of_recording
    suffix = Path(_PACKED_SUFFIX.sub("", path.name.lower())).suffix
    if inspector := _by_content(path) or _BY_SUFFIX.get(suffix):
        return inspector
    raise InputError(f"this is no {_KINDS}", path)
