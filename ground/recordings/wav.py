"""The header of a WAV file: RIFF, or RF64 (EBU Tech 3306) for one over 4 GiB."""

import dataclasses
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ground.recordings.recording import Encoding, Recording, opened
from sim_env.errors import InputError

_FORM = struct.Struct("<4sI4s")
_CHUNK = struct.Struct("<4sI")
_FORMAT = struct.Struct("<HHIIHH")
_EXTENSION = struct.Struct("<24xH")  # the first two bytes of the subformat's GUID are its tag
_LONG_SIZES = struct.Struct("<QQ")
_FORMS = (b"RIFF", b"RF64", b"BW64")
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_ENCODINGS = {
    (_PCM, 1): Encoding("u", 1),
    **{(_PCM, size): Encoding("i", size) for size in (2, 3, 4)},
    **{(_FLOAT, size): Encoding("f", size) for size in (4, 8)},
}
_COMPRESSED = {2: "ADPCM", 6: "A-law", 7: "µ-law", 0x11: "ADPCM", 0x31: "GSM", 0x55: "MP3"}
_OTHER_FILES = {b"OggS": "Ogg", b"fLaC": "FLAC", b"ID3": "MP3", b"RIFX": "big-endian WAV"}
# A writer that cannot seek back leaves a length of 0, or one just under 2 or 4 GiB.
_WRAP = 1 << 32
_PLACEHOLDER_SLACK = 1 << 16
_PROBES, _PROBE_SAMPLES = 64, 1024


def _is_placeholder(size: int) -> bool:
    return any(0 <= limit - size <= _PLACEHOLDER_SLACK for limit in (_WRAP // 2, _WRAP))


def _unpack(layout: struct.Struct, raw: bytes, path: Path) -> tuple[int, ...]:
    if len(raw) < layout.size:
        raise InputError("truncated or damaged: a chunk of the WAV header is too short", path)
    return layout.unpack_from(raw)


def _chunks(file: BinaryIO) -> Iterator[tuple[bytes, int]]:
    """Each chunk's name and size, with the file at its first byte."""
    while len(head := file.read(_CHUNK.size)) == _CHUNK.size and any(head):
        name, size = _CHUNK.unpack(head)
        start = file.tell()
        yield name, size
        file.seek(start + size)
        # A chunk of odd size is padded with a zero, which some writers leave out.
        if size % 2 and file.read(1) != b"\0":
            file.seek(start + size)


def _format(raw: bytes, path: Path) -> tuple[Encoding, int, int]:
    """The encoding, the number of channels and the sample rate."""
    tag, channels, rate_hz, _, frame, bits = _unpack(_FORMAT, raw, path)
    if tag == _EXTENSIBLE:
        (tag,) = _unpack(_EXTENSION, raw, path)
    if tag not in (_PCM, _FLOAT):
        name = _COMPRESSED.get(tag, f"{tag:#06x}")
        raise InputError(f"unsupported WAV encoding {name}; PCM or float is needed", path)
    if channels not in (1, 2):
        raise InputError(f"unsupported: {channels} channels; mono or stereo I/Q is needed", path)
    encoding = _ENCODINGS.get((tag, frame // channels))
    if encoding is None or frame % channels or not 0 < bits * channels <= 8 * frame:
        raise InputError(f"unsupported: samples of {bits} bits in frames of {frame} bytes", path)
    return encoding, channels, rate_hz


def _form_size(head: bytes, path: Path) -> int:
    if not head:
        raise InputError("the file is empty", path)
    for mark, name in _OTHER_FILES.items():
        if head.startswith(mark):
            raise InputError(f"unsupported: this is {name}; convert it to plain WAV", path)
    if head.startswith(_FORMS) and len(head) < _FORM.size:
        raise InputError("truncated: the file ends inside its WAV header", path)
    if not head.startswith(_FORMS) or not head.endswith(b"WAVE"):
        raise InputError("unsupported: this is neither a WAV file nor a SigMF recording", path)
    return int(_FORM.unpack(head)[1])


def _audio_channel(stereo: Recording) -> int | None:
    """Receivers often save audio as two equal channels, or leave one of them silent."""
    count = min(_PROBE_SAMPLES, stereo.length)
    starts = np.linspace(0, stereo.length - count, _PROBES).astype(int)
    probes = np.concatenate([stereo.read(first, first + count) for first in starts])
    left, right = probes.real, probes.imag
    if not left.any():
        return 1 if right.any() else None
    return 0 if not right.any() or np.array_equal(left, right) else None


def read_wav(path: Path) -> Recording:
    """Mono is real. Stereo is I on the left and Q on the right, unless it is plain audio."""
    with opened(path) as (file, file_size):
        form_size = _form_size(file.read(_FORM.size), path)
        layout, long_size, data = None, None, None
        for name, size in _chunks(file):
            if name == b"fmt ":
                layout = _format(file.read(min(size, _EXTENSION.size)), path)
            elif name == b"ds64":
                form_size, long_size = _unpack(_LONG_SIZES, file.read(_LONG_SIZES.size), path)
            elif name == b"data":
                data = file.tell(), size if long_size is None else long_size
            if layout and data:
                break
    if layout is None or data is None:
        missing = "format" if layout is None else "data"
        raise InputError(f"truncated or damaged: the WAV file has no {missing} chunk", path)
    (encoding, channels, rate_hz), (offset, size) = layout, data
    held, frame = file_size - offset, encoding.size * channels
    never_closed = size == 0 and form_size + _CHUNK.size != file_size
    if never_closed or (size > held and _is_placeholder(size)) or (held - size) % _WRAP == 0:
        size = held
    if size > held:
        promised, found = (f"{count // frame:,}" for count in (size, held))
        raise InputError(f"truncated: the file holds {found} of its {promised} samples", path)
    recording = Recording(path, offset, size // frame, rate_hz, encoding, channels == 2)
    if recording.is_complex and (channel := _audio_channel(recording)) is not None:
        return dataclasses.replace(recording, is_complex=False, audio_channel=channel)
    return recording
