"""The metadata of a SigMF recording."""

import contextlib
import hashlib
import json
from pathlib import Path
from typing import Any

from ground.recordings.recording import Encoding, Recording, opened
from sim_env.errors import InputError
from sim_env.text import number, read_text

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"
_ENCODINGS = {
    "ci8": Encoding("i", 1),
    "cu8": Encoding("u", 1),
    "ci16_le": Encoding("i", 2),
    "cf32_le": Encoding("f", 4),
}
# Byte order means nothing to one byte, but some writers state it.
_ENCODINGS_AS_WRITTEN = _ENCODINGS | {f"{name}_le": _ENCODINGS[name] for name in ("ci8", "cu8")}

_LARGEST = 1 << 64

_Fields = dict[str, Any]


def _document(path: Path) -> _Fields:
    try:
        document = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"the metadata is not JSON: {error.msg}", path, error.lineno) from None
    except InputError:
        raise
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


def _encoding(fields: _Fields, path: Path) -> Encoding:
    name = fields.get("core:datatype")
    if name is None:
        raise InputError("the metadata has no core:datatype", path)
    encoding = _ENCODINGS_AS_WRITTEN.get(str(name).strip().lower())
    if encoding is None:
        cause = f"unsupported core:datatype {name!r:.40}; it must be one of {', '.join(_ENCODINGS)}"
        raise InputError(cause, path)
    if (channels := _number(fields, "core:num_channels", path, 1)) != 1:
        raise InputError(f"unsupported: {channels:g} channels; one is needed", path)
    return encoding


def _header_bytes(captures: list[_Fields], path: Path) -> int:
    """The samples must be one unbroken run at one tuning, or a count across a joint is wrong."""
    headers = [int(_number(capture, "core:header_bytes", path, 0)) for capture in captures]
    if any(headers[1:]):
        raise InputError("unsupported: core:header_bytes between captures", path)
    tunings = [c["core:frequency"] for c in captures if c.get("core:frequency") is not None]
    if any(tuning != tunings[0] for tuning in tunings):
        raise InputError("unsupported: core:frequency changes between captures", path)
    return sum(headers)


def _data_path(fields: _Fields, path: Path) -> Path:
    name = fields.get("core:dataset")
    if not name:
        return path.with_suffix(DATA)
    if not isinstance(name, str) or Path(name).name != name:
        raise InputError("core:dataset must name a file beside the metadata", path)
    return path.parent / name


def _described_length(fields: _Fields, segments: list[_Fields], path: Path) -> int:
    """How many samples the captures and annotations speak of."""
    start, count = "core:sample_start", "core:sample_count"
    ends = [int(_number(s, start, path, 0)) + int(_number(s, count, path, 0)) for s in segments]
    return max(ends, default=0) - int(_number(fields, "core:offset", path, 0))


def read_sigmf(path: Path) -> Recording:
    """`path` is the metadata's."""
    document = _document(path)
    fields, captures = document["global"], _segments(document, "captures", path)
    encoding, rate_hz = _encoding(fields, path), _number(fields, "core:sample_rate", path)
    data, offset = _data_path(fields, path), _header_bytes(captures, path)
    segments = captures + _segments(document, "annotations", path)
    trailer = int(_number(fields, "core:trailing_bytes", path, 0))
    with opened(data) as (file, size):
        length, spare = divmod(max(size - offset - trailer, 0), 2 * encoding.size)
        if spare:
            raise InputError("truncated: the data end in the middle of a sample", data)
        if length < (described := _described_length(fields, segments, path)):
            cause = f"truncated: the file holds {length:,} of the metadata's {described:,} samples"
            raise InputError(cause, data)
        digest = str(fields.get("core:sha512") or "").strip().lower()
        if digest and hashlib.file_digest(file, "sha512").hexdigest() != digest:
            raise InputError("truncated or changed: the data do not match core:sha512", data)
    return Recording(data, offset, length, rate_hz, encoding, is_complex=True, metadata=path)
