"""`track` on the real recordings under ELECTRANAV_DATA. It yields a heading, then rows."""

import csv
import os
import statistics
from collections.abc import Iterator
from pathlib import Path

from electranav.api.track import track

# Symbols/s, and roughly where the carrier is.
_SIGNALS = {"by701.wav": (9600, 11_500), "kr01.wav": (1200, 1500), "pwsat2.wav": (1200, 1450)}
_HINT_ERRORS_HZ = {"none": None, "good": 0, "1 kHz low": -1000, "1 kHz high": 1000}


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
