"""The header of a WAV file: RIFF, or RF64 (EBU Tech 3306) for one over 4 GiB."""

import dataclasses
import itertools
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ground.formats.recordings.layout import Layout
from ground.formats.recordings.recording import Encoding, Recording, opened
from sim_env.base.errors import InputError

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
_OTHER_FILES = {
    b"OggS": "Ogg",
    b"fLaC": "FLAC",
    b"ID3": "MP3",
    b"RIFX": "big-endian WAV",
    b"riff": "Wave64",
}
SOUND_MARKS = (*_FORMS, *_OTHER_FILES)
MAX_CHUNKS = 1000
_CHUNK_NAME = re.compile(rb"\w[\w ]{3}")
_APPENDED_TAGS = (b"ID3", b"TAG")  # which media players add after the last chunk
# SDR programs' `auxi` chunk: the start's year, the rest of two dates, and the tuning in Hz.
_AUXILIARY = struct.Struct("<H30xI")
_YEARS = range(1970, 2200)  # where there is none, the chunk is SDR Console's XML
# A writer that cannot seek back leaves a length of 0, or about the largest that the field holds.
_WRAP = 1 << 32
_PLACEHOLDER_SLACK = 1 << 16
_PROBES, _PROBE_SAMPLES = 64, 1024


def is_wav(head: bytes) -> bool:
    return head.startswith(_FORMS) and head[: _FORM.size].endswith(b"WAVE")


def _is_placeholder(size: int) -> bool:
    limits = _WRAP // 2, _WRAP, _WRAP**2 // 2, _WRAP**2
    return any(0 <= limit - size <= _PLACEHOLDER_SLACK for limit in limits)


def _unpack(layout: struct.Struct, raw: bytes, path: Path) -> tuple[int, ...]:
    if len(raw) < layout.size:
        raise InputError("truncated or damaged: a chunk of the WAV header is too short", path)
    return layout.unpack_from(raw)


def _is_chunk(head: bytes, room: int) -> bool:
    """Whether these bytes begin a chunk that fits in `room` bytes, or more samples."""
    if head.startswith(b"data"):
        return True
    if len(head) < _CHUNK.size or not _CHUNK_NAME.match(head):
        return False
    return bool(_CHUNK.size + _CHUNK.unpack(head)[1] <= room)


def _skip_to(file: BinaryIO, end: int, pad: int) -> None:
    """A chunk of odd size is padded with a byte, which some writers leave out."""
    file.seek(end)
    file.seek(end + (pad and not _CHUNK_NAME.match(file.read(_CHUNK.size))))


def _chunks(file: BinaryIO) -> Iterator[tuple[bytes, int]]:
    """Each chunk's name and size, with the file at its first byte."""
    while len(head := file.read(_CHUNK.size)) == _CHUNK.size and any(head):
        name, size = _CHUNK.unpack(head)
        end = file.tell() + size
        yield name, size
        _skip_to(file, end, size % 2)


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
    if not is_wav(head):
        cause = "unsupported: this is neither a WAV file nor a SigMF recording"
        raise InputError(f"{cause}; for raw I/Q give --sample-rate and --datatype", path)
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


@dataclasses.dataclass(frozen=True)
class _Header:
    """The sizes are as stated, and need not be true."""

    format: tuple[Encoding, int, int]
    offset: int
    size: int
    file_size: int
    tuned_hz: float | None
    is_stream: bool  # a KiwiSDR's, with a `kiwi` chunk and a `data` chunk for each block


def _tuning(raw: bytes) -> float | None:
    year, tuned_hz = _AUXILIARY.unpack(raw.ljust(_AUXILIARY.size, b"\0"))
    return float(tuned_hz) if year in _YEARS and tuned_hz else None


def _header(file: BinaryIO, path: Path) -> _Header:
    form_size = _form_size(file.read(_FORM.size), path)
    layout, long_size, data, tuned_hz, is_stream = None, None, None, None, False
    for name, size in itertools.islice(_chunks(file), MAX_CHUNKS):
        if name == b"fmt ":
            layout = _format(file.read(min(size, _EXTENSION.size)), path)
        elif name == b"ds64":
            form_size, long_size = _unpack(_LONG_SIZES, file.read(_LONG_SIZES.size), path)
        elif name == b"auxi":
            tuned_hz = _tuning(file.read(min(size, _AUXILIARY.size)))
        elif name == b"kiwi":
            is_stream = True
        elif name == b"data":
            data = file.tell(), long_size or size
        if layout and data:
            return _Header(layout, *data, form_size + _CHUNK.size, tuned_hz, is_stream)
    missing = "format" if layout is None else "data"
    raise InputError(f"truncated or damaged: the WAV file has no {missing} chunk", path)


def _ends_at(file: BinaryIO, end: int, file_size: int) -> bool:
    """Whether the data chunk ends here: a pad byte, other chunks, or a tag follow."""
    if file_size - end <= 1:
        return True
    for place in range(end, end + 1 + end % 2):
        file.seek(place)
        head = file.read(_CHUNK.size)
        if head.startswith(_APPENDED_TAGS) or _is_chunk(head, file_size - place):
            return True
    return False


def _true_size(file: BinaryIO, header: _Header, file_size: int) -> int:
    """Of the first data chunk, in bytes. It is over what the file holds only if that was cut."""
    size, held = header.size, file_size - header.offset
    if header.is_stream:
        return size
    if size > held:
        # Some writers count a part of the header, or all of it, among the samples.
        miscounted = size <= file_size and file_size in (header.file_size, size)
        return held if miscounted or _is_placeholder(size) else size
    # Past 4 GiB the stated size wraps round. After a crash it is 0, or from the last update.
    size += (held - size) // _WRAP * _WRAP
    return size if _ends_at(file, header.offset + size, file_size) else held


def _later_data(file: BinaryIO, end: int) -> Iterator[tuple[int, int]]:
    """The offset and stated size of each data chunk after the one that ends at `end`."""
    _skip_to(file, end, end % 2)
    for name, size in _chunks(file):
        if not _CHUNK_NAME.match(name):
            return
        if name == b"data":
            yield file.tell(), size


def _samples(file: BinaryIO, header: _Header, file_size: int, path: Path) -> tuple[Layout, str]:
    """Where they lie, and a warning if they are not as many as the file states."""
    encoding, channels, _ = header.format
    frame, size = encoding.size * channels, _true_size(file, header, file_size)
    layout, length, end = Layout(frame), 0, 0
    later = _later_data(file, min(header.offset + size, file_size))
    for offset, chunk_size in itertools.chain([(header.offset, size)], later):
        if end and chunk_size % frame and offset + chunk_size < file_size:
            raise InputError("damaged: a data chunk ends in the middle of a sample", path)
        layout.append(offset, min(chunk_size, file_size - offset) // frame)
        length, end = length + chunk_size // frame, offset + chunk_size
    if layout.held < length:
        cause = f"truncated: the file holds {layout.held:,} of its {length:,} samples"
        if not layout.held:
            raise InputError(cause, path)
        return layout, f"{cause}, which are read"
    if end > header.offset + size or header.is_stream:
        if header.file_size > file_size and not _is_placeholder(header.file_size - _CHUNK.size):
            return layout, f"truncated: the file holds {length:,} samples, which are read"
        if not _ends_at(file, end, file_size):
            return layout, f"damaged: what follows the first {length:,} samples is not read"
        return layout, ""
    stated = header.size // frame
    if 0 < stated < length and (size - header.size) % _WRAP and not _is_placeholder(header.size):
        return layout, f"the header counts {stated:,} samples, and all {length:,} are read"
    return layout, ""


def read_wav(path: Path) -> Recording:
    """Mono is real. Stereo is I on the left and Q on the right, unless it is plain audio."""
    with opened(path) as (file, file_size):
        header = _header(file, path)
        layout, warning = _samples(file, header, file_size, path)
    encoding, channels, rate_hz = header.format
    recording = Recording(
        path,
        layout,
        rate_hz,
        encoding,
        is_complex=channels == 2,
        tuned_hz=header.tuned_hz,
        warnings=(warning,) if warning else (),
    )
    if recording.is_complex and (channel := _audio_channel(recording)) is not None:
        return dataclasses.replace(recording, is_complex=False, audio_channel=channel)
    return recording
