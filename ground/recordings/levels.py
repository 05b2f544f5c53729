"""One pass over a recording, for what would spoil its counts: NaNs, clipping and a DC offset."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ground.recordings.recording import Recording
from sim_env.errors import InputError

_PIECE = 1 << 18
# A count is clipped if this share of its I and Q values is at a limit.
_CLIPPED_SHARE = 0.01
# Full scale is taken loosely, for converters with fewer bits than their words.
_RAIL_WIDTH = 2.0**-11
# A limit elsewhere shows as more values on the peak than in the tenth beneath it. A coarse or a
# periodic signal does that too, but has few different values.
_BENEATH = 0.9
_MANY_VALUES = 64
# The offset is the median of at most this many means, so that no burst can move it.
_OFFSET_PARTS = 64


@dataclass(frozen=True)
class Levels:
    clipped: NDArray[np.bool_]  # for each count
    offset: complex
    peak: float


def _at_limit(sizes: NDArray[np.float32], peak: float, step: float) -> int:
    if abs(peak - 1) <= max(step, _RAIL_WIDTH):
        return int(np.count_nonzero(sizes >= 1 - max(step, _RAIL_WIDTH)))
    on_peak = int(np.count_nonzero(sizes >= peak * (1 - _RAIL_WIDTH)))
    beneath = int(np.count_nonzero(sizes > _BENEATH * peak)) - on_peak
    piled = on_peak > max(beneath, _CLIPPED_SHARE * len(sizes))
    return on_peak if piled and len(np.unique(sizes)) > _MANY_VALUES else 0


def measure(recording: Recording, count_time_s: float, counts: int) -> Levels:
    length, parts = recording.length, 2 if recording.is_complex else 1
    edges = np.rint(np.arange(counts + 1) * count_time_s * recording.rate_hz).astype(int)
    edges = np.append(edges.clip(max=length), length)
    at_limit, peak = np.zeros(counts + 1), 0.0
    sums, sizes = np.zeros(_OFFSET_PARTS, complex), np.zeros(_OFFSET_PARTS)
    piece = min(_PIECE, round(recording.rate_hz))
    for count in range(counts + 1):
        for first in range(edges[count], edges[count + 1], piece):
            samples = recording.read(first, min(first + piece, edges[count + 1]))
            values = np.abs(samples.view(np.float32))
            if not np.isfinite(largest := float(values.max())):
                index = first + int(np.argmin(np.isfinite(samples)))
                place = f"sample {index:,}, at {index / recording.rate_hz:.3f} s,"
                raise InputError(f"{place} is NaN or infinite", recording.path)
            at_limit[count] += _at_limit(values, largest, recording.encoding.step)
            part, peak = first * _OFFSET_PARTS // length, max(peak, largest)
            sums[part] += samples.sum(dtype=complex)
            sizes[part] += len(samples)
    means = sums[sizes > 0] / sizes[sizes > 0]
    clipped = at_limit > _CLIPPED_SHARE * parts * np.diff(edges)
    return Levels(clipped[:counts], complex(np.median(means.real), np.median(means.imag)), peak)
