"""`track` on real recordings, and on each format. Each function yields a heading, then rows."""

import csv
import json
import os
import statistics
import struct
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from electranav.api.track import track

# Symbols/s, and roughly where the carrier is.
_SIGNALS = {"by701.wav": (9600, 11_500), "kr01.wav": (1200, 1500), "pwsat2.wav": (1200, 1450)}
_HINT_ERRORS_HZ = {"none": None, "good": 0, "1 kHz low": -1000, "1 kHz high": 1000}
_RATE_HZ, _TONE_HZ, _USUAL_S = 48_000, 1234.5, 10
_KIWI_SAMPLES, _CAPTURE_S = 512, 2
_Pairs = NDArray[np.int16]


def _expected_hz(folder: Path, name: str) -> dict[float, float]:
    with (folder / "expected.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["file"] == name]
    return {float(row["time_s"]): float(row["carrier_hz"]) for row in rows}


def recordings() -> Iterator[list[str]]:
    yield [
        "Recording",
        "Hint",
        "In lock, s",
        "Found after, s",
        "Expected counts locked",
        "Median error, Hz",
        "Worst error",
        "C/N0, dB-Hz",
        "Times real time",
    ]
    if not (data := os.environ.get("ELECTRANAV_DATA")):
        return
    folder = Path(data, "recordings")
    for name, (symbol_rate_hz, near_hz) in _SIGNALS.items():
        expected = _expected_hz(folder, name)
        for label, error_hz in _HINT_ERRORS_HZ.items():
            hint_hz = None if error_hz is None else near_hz + error_hz
            result = track(
                folder / name, "suppressed", symbol_rate_hz=symbol_rate_hz, centre_hz=hint_hz
            )
            counts = [c for c in result.counts if c.locked and c.time_s in expected]
            errors = [abs(count.frequency_hz - expected[count.time_s]) for count in counts]
            if not counts:
                yield [f"`{name}`", label, "", "", f"0 of {len(expected)}", "", "", "", ""]
                continue
            yield [
                f"`{name}`",
                label,
                ", ".join(f"{lock.start_s:.2f}-{lock.end_s:.2f}" for lock in result.locks),
                f"{max(lock.found_s - lock.start_s for lock in result.locks):.2f}",
                f"{len(counts)} of {len(expected)}",
                f"{statistics.median(errors):.2f}",
                f"{max(errors):.2f}",
                f"{statistics.median(count.cn0_dbhz for count in counts):.1f}",
                f"{result.duration_s / result.wall_s:.0f}",
            ]


def _gqrx(folder: Path, pairs: _Pairs) -> Path:
    path = folder / f"gqrx_20240101_120000_437000000_{_RATE_HZ}_fc.raw"
    (pairs / 2**15).astype("<f4").tofile(path)
    return path


def _rtl_sdr(folder: Path, pairs: _Pairs) -> Path:
    ((pairs >> 8) + 128).astype("u1").tofile(folder / "a.cu8")
    return folder / "a.cu8"


def _chunk(name: bytes, body: bytes) -> bytes:
    return name + struct.pack("<I", len(body)) + body


def _wav(folder: Path, chunks: bytes, cut_bytes: int = 0) -> Path:
    header = _chunk(b"fmt ", struct.pack("<HHIIHH", 1, 2, _RATE_HZ, 4 * _RATE_HZ, 4, 16))
    whole = _chunk(b"RIFF", b"WAVE" + header + chunks)
    (folder / "a.wav").write_bytes(whole[: len(whole) - cut_bytes])
    return folder / "a.wav"


def _cut_wav(folder: Path, pairs: _Pairs) -> Path:
    return _wav(folder, _chunk(b"data", pairs.tobytes()), pairs.nbytes // 25)


def _kiwi(folder: Path, pairs: _Pairs) -> Path:
    blocks = np.split(pairs, range(_KIWI_SAMPLES, len(pairs), _KIWI_SAMPLES))
    stamp = _chunk(b"kiwi", bytes(10))
    return _wav(folder, b"".join(stamp + _chunk(b"data", block.tobytes()) for block in blocks))


def _gapped_sigmf(folder: Path, pairs: _Pairs) -> Path:
    starts = range(0, len(pairs), _CAPTURE_S * _RATE_HZ)
    captures = [{"core:sample_start": k, "core:global_index": 2 * k} for k in starts]
    fields = {"core:datatype": "ci16_le", "core:sample_rate": _RATE_HZ}
    pairs.tofile(folder / "a.sigmf-data")
    (folder / "a.sigmf-meta").write_text(json.dumps({"global": fields, "captures": captures}))
    return folder / "a.sigmf-meta"


def _cost(write: Callable[[Path, _Pairs], Path], duration_s: int) -> tuple[float, float]:
    """CPU seconds, and the peak of what is allocated in MB."""
    angles = 2 * np.pi * _TONE_HZ / _RATE_HZ * np.arange(duration_s * _RATE_HZ)
    noise = np.random.default_rng(0).normal(size=(len(angles), 2))
    pairs = (3000 * (np.column_stack([np.cos(angles), np.sin(angles)]) + noise)).astype("<i2")
    with tempfile.TemporaryDirectory() as folder:
        path = write(Path(folder), pairs)
        rate_hz = _RATE_HZ if write is _rtl_sdr else None
        began = time.process_time()
        if not track(path, "carrier", sample_rate_hz=rate_hz).valid:
            raise RuntimeError(f"no lock in {path.name}")
        cpu_s = time.process_time() - began
        tracemalloc.start()
        try:
            track(path, "carrier", sample_rate_hz=rate_hz)
            return cpu_s, tracemalloc.get_traced_memory()[1] / 1e6
        finally:
            tracemalloc.stop()


def formats() -> Iterator[list[str]]:
    """A tone at 48,000 samples a second, from the file to its counts."""
    yield ["Format", f"{_USUAL_S} s of signal: CPU, s", "MB", "Ten times as long: time", "Memory"]
    writers = {
        "gqrx": _gqrx,
        "rtl_sdr": _rtl_sdr,
        "WAV, cut off": _cut_wav,
        "WAV, in chunks": _kiwi,
        "SigMF, with gaps": _gapped_sigmf,
    }
    _cost(_gqrx, 1)  # loads scipy
    for name, write in writers.items():
        (cpu_s, peak_mb), (long_s, long_mb) = (_cost(write, k * _USUAL_S) for k in (1, 10))
        growth = f"×{long_s / cpu_s:.1f}", f"×{long_mb / peak_mb:.1f}"
        yield [name, f"{cpu_s:.2f}", f"{peak_mb:.1f}", *growth]
