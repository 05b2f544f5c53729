"""A track's short summary."""

import math
import statistics

from electranav.cli.summaries.tables import labelled
from ground.radio.tracking.track import LEAST_COUNT_TIME_S, Track

_LOCKS_SHOWN = 6
_ADVICE = "check --mode, --symbol-rate and --centre-hz, which is on the file's own axis"


def _spans(track: Track) -> str:
    spans = [f"{lock.start_s:.2f} to {lock.end_s:.2f} s" for lock in track.locks]
    if len(spans) > _LOCKS_SHOWN:
        spans[_LOCKS_SHOWN:] = [f"{len(spans) - _LOCKS_SHOWN} more"]
    return ", ".join(spans)


def _count_advice(track: Track) -> str:
    """Wherever it begins, a lock holds a whole count of half its length."""
    fitting_s = max(lock.end_s - lock.start_s for lock in track.locks) / 2
    if fitting_s >= track.count_time_s:
        return "the loop did not stay on the carrier's phase; try a wider --bandwidth-hz"
    shorter_s = max(math.floor(fitting_s / LEAST_COUNT_TIME_S), 1) * LEAST_COUNT_TIME_S
    return f"no lock covers a whole count; shorten --count-time to {shorter_s:g} or less"


def describe(track: Track) -> str:
    locked = [count for count in track.counts if count.locked]
    length = f"{track.duration_s:.1f} s at {track.sample_rate_hz:,.10g} samples/s"
    counted = f"{len(locked)} of {len(track.counts)} locked, {track.count_time_s:g} s each"
    rows = [("Recording", length), ("Counts", counted)]
    if locked:
        levels = [count.cn0_dbhz for count in locked]
        extremes = f"from {min(levels):.1f} to {max(levels):.1f}"
        rows += [
            ("Lock", _spans(track)),
            ("Frequency", f"{locked[0].frequency_hz:.2f} to {locked[-1].frequency_hz:.2f} Hz"),
            ("C/N0", f"{statistics.median(levels):.1f} dB-Hz, {extremes}"),
        ]
    elif track.locks:
        rows += [("Lock", f"{_spans(track)}, but NO LOCKED COUNT"), ("", _count_advice(track))]
    else:
        rows += [("Lock", "NO LOCKED COUNT"), ("", _ADVICE)]
    rows.append(("Tracked", f"on back end {track.backend}, in {track.wall_s:.1f} s"))
    return labelled(rows)
