"""Samples in a file, read a stretch at a time and from any place."""

import contextlib
import io
import re
import stat
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ground.formats.recordings.layout import Layout
from sim_env.base.errors import InputError

Samples = NDArray[Any]  # float32, or complex64 for I and Q

RATE_LIMITS_HZ = (1e3, 1e8)
_PACKED_BYTES = 3
_KINDS = {"u": "uint", "i": "int", "f": "float"}
# SigMF's names. GNU Radio leaves the byte order out, and others state one for a single byte.
_DATATYPE = re.compile(r"([cr])(f32|f64|[iu](?:8|16|32))(_le|_be)?")


@dataclass(frozen=True)
class Encoding:
    """A number of `size` bytes: `u`nsigned, `i`nteger or `f`loat."""

    kind: str
    size: int
    big_endian: bool = False

    def __str__(self) -> str:
        return f"{_KINDS[self.kind]}{8 * self.size}" + (", big-endian" if self.big_endian else "")

    @property
    def step(self) -> float:
        """One unit of an integer, where full scale is 1."""
        return 0.0 if self.kind == "f" else 2.0 ** (1 - 8 * self.size)

    def decode(self, raw: bytes | bytearray) -> NDArray[np.float32]:
        if self.size == _PACKED_BYTES:
            padded = np.zeros((len(raw) // _PACKED_BYTES, _PACKED_BYTES + 1), np.uint8)
            padded[:, 1:] = np.frombuffer(raw, np.uint8).reshape(-1, _PACKED_BYTES)
            return Encoding("i", _PACKED_BYTES + 1).decode(padded.tobytes())
        # A double too large for a single becomes infinite, and is refused as such.
        with np.errstate(over="ignore", invalid="ignore"):
            stored = np.frombuffer(raw, f"{'>' if self.big_endian else '<'}{self.kind}{self.size}")
            if self.kind == "u":
                # Centred first, or a single would lose a small signal beside the offset.
                stored = (stored - (1 << 8 * self.size - 1)).view(f"i{self.size}")
            values = stored.astype(np.float32)
        if self.kind != "f":
            values *= self.step
        return values


def parse_datatype(name: str) -> tuple[Encoding, bool] | None:
    """The encoding that a SigMF datatype names, and whether the samples are complex."""
    if match := _DATATYPE.fullmatch(name.strip().lower()):
        form, word, order = match.groups()
        return Encoding(word[0], int(word[1:]) // 8, order == "_be"), form == "c"
    return None


@dataclass(frozen=True)
class Recording:
    """Sample n was taken at n / `rate_hz`. Those that were lost in a gap are counted too."""

    path: Path
    layout: Layout
    rate_hz: float
    encoding: Encoding
    is_complex: bool
    metadata: Path | None = None
    audio_channel: int | None = None  # of a stereo file that is not I and Q
    container: str = "WAV"
    tuned_hz: float | None = None  # the radio frequency of the band's 0 Hz, if the file says
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        low, high = RATE_LIMITS_HZ
        if not low <= self.rate_hz <= high:
            cause = f"the sample rate, {self.rate_hz:g} Hz, is not from {low:,.0f} to {high:,.0f}"
            raise InputError(cause, self.metadata or self.path)
        if self.length <= 0:
            raise InputError("the recording holds no samples", self.path)

    @property
    def length(self) -> int:
        return self.layout.length

    @property
    def dtype(self) -> type[np.generic]:
        return np.complex64 if self.is_complex else np.float32

    @property
    def spans_s(self) -> list[tuple[float, float]]:
        """The start and end of each stretch that was recorded with no break."""
        spans = self.layout.spans(0, self.length)
        return [(first / self.rate_hz, last / self.rate_hz) for first, last in spans]

    @property
    def notes(self) -> list[str]:
        """The reader's warnings, and one for the gaps."""
        spans_s = self.spans_s
        if len(spans_s) == 1:
            return list(self.warnings)
        lost_s, first_s = (self.length - self.layout.held) / self.rate_hz, spans_s[0][1]
        gaps = "a gap" if len(spans_s) == 2 else f"{len(spans_s) - 1:,} gaps, with a total"
        note = f"the recording has {gaps} of {lost_s:.6g} s, from {first_s:.6g} s"
        return [*self.warnings, f"{note}; times include what was lost, and no lock crosses a gap"]

    @property
    def duration_s(self) -> float:
        return self.length / self.rate_hz

    @property
    def band_hz(self) -> tuple[float, float]:
        """The ends of the file's own frequency axis."""
        return -self.rate_hz / 2 if self.is_complex else 0.0, self.rate_hz / 2

    def read(self, first: int, last: int) -> Samples:
        """Samples `first` up to `last`, with full scale at 1. They are 0 in a gap."""
        frame, gaps, done = self.layout.frame_bytes, [], 0
        raw = bytearray((last - first) * frame)
        with opened(self.path) as (file, _):
            for start, end, offset in self.layout.extents(first, last):
                part = memoryview(raw)[(start - first) * frame : (end - first) * frame]
                file.seek(offset)
                if file.readinto(part) != len(part):
                    raise InputError("the file was truncated while it was being read", self.path)
                gaps.append(slice(done, start - first))
                done = end - first
        values = self.encoding.decode(raw)
        for gap in (*gaps, slice(done, None)):
            values.reshape(-1, frame // self.encoding.size)[gap] = 0
        if self.audio_channel is not None:
            return values[self.audio_channel :: 2].copy()
        return values.view(np.complex64) if self.is_complex else values


@contextlib.contextmanager
def opened(
    path: Path, needed: str = "a recording in a file"
) -> Iterator[tuple[io.BufferedReader, int]]:
    """The file and its size in bytes."""
    if "\0" in str(path):
        raise InputError(f"{str(path)!r} is no file name")
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or a device"
            raise InputError(f"this is {kind}, and {needed} is needed", path)
        with path.open("rb") as file:
            yield file, status.st_size
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", path) from None
