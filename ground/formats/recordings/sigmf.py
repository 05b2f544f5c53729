"""A SigMF recording: metadata and data, side by side or in a tar archive."""

import contextlib
import hashlib
import itertools
import json
import tarfile
from pathlib import Path
from typing import Any, BinaryIO

from ground.formats.recordings.captures import Capture, gaps
from ground.formats.recordings.layout import Layout
from ground.formats.recordings.recording import Encoding, Recording, opened, parse_datatype
from ground.formats.text import MIB, as_text, number, read_text
from sim_env.base.errors import InputError

META, DATA = ".sigmf-meta", ".sigmf-data"
MAX_METADATA_BYTES = 64 * MIB
_MAX_MEMBERS = 1000
# These only describe the signal or the station, and change nothing in how samples are read.
_KNOWN_EXTENSIONS = ("antenna", "capture_details", "signal", "traceability", "sdrangel")
_LARGEST = 1 << 64

_Fields = dict[str, Any]


def _document(text: str, path: Path) -> _Fields:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"the metadata is not JSON: {error.msg}", path, error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError("the metadata nests too deep, or has too long a number", path) from None
    if not isinstance(document, dict) or not isinstance(document.get("global"), dict):
        raise InputError("the metadata has no `global` object", path)
    return document


def _segments(document: _Fields, key: str, path: Path) -> list[_Fields]:
    segments = document.get(key) or []
    if not isinstance(segments, list) or not all(isinstance(s, dict) for s in segments):
        raise InputError(f"`{key}` is not a list of objects", path)
    return segments


def _number(fields: _Fields, key: str, path: Path, default: float | None = None) -> float:
    value = fields.get(key)
    if value is None:
        if default is None:
            raise InputError(f"the metadata has no {key}", path)
        return default
    if isinstance(value, str):
        with contextlib.suppress(InputError):
            value = number(value.strip(), path, 0)
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= _LARGEST:
        raise InputError(f"{key} is {json.dumps(value)[:40]}, not a number from 0 up", path)
    return float(value)


def _encoding(fields: _Fields, path: Path) -> tuple[Encoding, bool]:
    """And whether the samples are complex."""
    name = fields.get("core:datatype")
    if name is None:
        raise InputError("the metadata has no core:datatype", path)
    if (parsed := parse_datatype(str(name))) is None:
        cause = f"unsupported core:datatype {name!r:.40}; it must be SigMF's, such as ci16_le"
        raise InputError(cause, path)
    if (channels := _number(fields, "core:num_channels", path, 1)) != 1:
        raise InputError(f"unsupported: {channels:g} channels; one is needed", path)
    return parsed


def _check_extensions(fields: _Fields, path: Path) -> None:
    declared = fields.get("core:extensions")
    if isinstance(declared, dict):
        # Before version 1, each name had its version or the word "optional".
        extensions = [{"name": k, "optional": v == "optional"} for k, v in declared.items()]
    else:
        extensions = _segments(fields, "core:extensions", path)
    for extension in extensions:
        name, is_required = extension.get("name"), extension.get("optional") in (False, "false")
        if is_required and name not in _KNOWN_EXTENSIONS:
            cause = f"unsupported: the recording requires the unknown extension {name!r:.40}"
            raise InputError(cause, path)


def _header_bytes(captures: list[_Fields], path: Path) -> int:
    headers = [int(_number(capture, "core:header_bytes", path, 0)) for capture in captures]
    if any(headers[1:]):
        raise InputError("unsupported: core:header_bytes between captures", path)
    return sum(headers)


def _check_tuning(captures: list[_Fields], path: Path) -> None:
    """All counts are on one frequency axis."""
    for key in ("core:frequency", "sdrangel:sample_rate"):
        values = [capture[key] for capture in captures if capture.get(key) is not None]
        if any(value != values[0] for value in values[1:]):
            raise InputError(f"unsupported: {key} changes between captures", path)


def _captures(fields: _Fields, captures: list[_Fields], path: Path) -> list[Capture]:
    """In order, with their starts counted from the dataset's first sample."""
    offset, found = int(_number(fields, "core:offset", path, 0)), []
    for capture in captures:
        start, lost = int(_number(capture, "core:sample_start", path, 0)), None
        if (index := capture.get("core:global_index")) is not None:
            rounded = int(_number(capture, "core:global_index", path))
            # An index that counts from 1970 has more digits than a float.
            lost = (index if isinstance(index, int) else rounded) - start
        found.append(Capture(max(start - offset, 0), lost, str(capture.get("core:datetime"))))
    return sorted(found, key=lambda capture: capture.start)


def _tuning(captures: list[_Fields], path: Path) -> float | None:
    """It is only shown, so one that makes no sense is left out."""
    with contextlib.suppress(InputError, IndexError):
        return _number(captures[0], "core:frequency", path)
    return None


def _data_path(fields: _Fields, path: Path) -> Path:
    name = fields.get("core:dataset")
    if not name:
        return path.with_suffix(DATA)
    if not isinstance(name, str) or Path(name).name != name or not name.isprintable():
        raise InputError("core:dataset must name a file beside the metadata", path)
    return path.parent / name


def _described_length(fields: _Fields, segments: list[_Fields], path: Path) -> int:
    """How many samples the captures and annotations speak of."""
    start, count = "core:sample_start", "core:sample_count"
    ends = [int(_number(s, start, path, 0)) + int(_number(s, count, path, 0)) for s in segments]
    return max(ends, default=0) - int(_number(fields, "core:offset", path, 0))


def _sha512(file: BinaryIO, start: int, size: int) -> str:
    file.seek(start)
    digest = hashlib.sha512()
    for done in range(0, size, MIB):
        digest.update(file.read(min(MIB, size - done)))
    return digest.hexdigest()


def _recording(
    document: _Fields, path: Path, data: Path, span: tuple[int, int] | None = None
) -> Recording:
    """`span` is the start and the size of the dataset, if that is only a part of `data`."""
    fields, captures = document["global"], _segments(document, "captures", path)
    _check_extensions(fields, path)
    encoding, is_complex = _encoding(fields, path)
    rate_hz = _number(fields, "core:sample_rate", path)
    _check_tuning(captures, path)
    header = _header_bytes(captures, path)
    trailer = int(_number(fields, "core:trailing_bytes", path, 0))
    segments = captures + _segments(document, "annotations", path)
    with opened(data) as (file, file_size):
        start, size = span or (0, file_size)
        layout = Layout(encoding.size * (1 + is_complex))
        length, spare = divmod(max(size - header - trailer, 0), layout.frame_bytes)
        if spare:
            raise InputError("truncated: the data end in the middle of a sample", data)
        if length < (described := _described_length(fields, segments, path)):
            cause = f"truncated: the file holds {length:,} of the metadata's {described:,} samples"
            raise InputError(cause, data)
        digest = str(fields.get("core:sha512") or "").strip().lower()
        if digest and _sha512(file, start, size) != digest:
            raise InputError("truncated or changed: the data do not match core:sha512", data)
    breaks, warnings = gaps(_captures(fields, captures, path), rate_hz, path)
    for (first, gap), (last, _) in itertools.pairwise([(0, 0), *breaks.items(), (length, 0)]):
        layout.append(start + header + first * layout.frame_bytes, last - first, gap)
    return Recording(
        data,
        layout,
        rate_hz,
        encoding,
        is_complex,
        metadata=path,
        container="SigMF",
        tuned_hz=_tuning(captures, path),
        warnings=warnings,
    )


def read_sigmf(path: Path) -> Recording:
    """`path` is the metadata's."""
    document = _document(read_text(path, MAX_METADATA_BYTES), path)
    return _recording(document, path, _data_path(document["global"], path))


def _members(file: BinaryIO, path: Path) -> tuple[tarfile.TarInfo, tarfile.TarInfo]:
    """The metadata and the data. macOS adds a hidden twin of each."""
    try:
        with tarfile.open(fileobj=file, mode="r:") as archive:
            members = [m for m in itertools.islice(archive, _MAX_MEMBERS) if m.isfile()]
    except (tarfile.TarError, ValueError):
        raise InputError("truncated or damaged: the archive cannot be listed", path) from None
    metadata, data = (
        [m for m in members if m.name.endswith(suffix) and not Path(m.name).name.startswith("._")]
        for suffix in (META, DATA)
    )
    if len(metadata) != 1 or len(data) != 1 or data[0].issparse():
        raise InputError("unsupported: the archive is not of one recording; unpack it", path)
    if metadata[0].size > MAX_METADATA_BYTES:
        raise InputError(f"the metadata is over {MAX_METADATA_BYTES // MIB} MiB", path)
    return metadata[0], data[0]


def read_archive(path: Path) -> Recording:
    """The samples are read where they lie in it."""
    with opened(path) as (file, _):
        metadata, data = _members(file, path)
        file.seek(metadata.offset_data)
        document = _document(as_text(file.read(metadata.size), path), path)
    return _recording(document, path, path, (data.offset_data, data.size))
