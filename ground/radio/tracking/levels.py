"""One pass over a recording, for what would spoil its counts: NaNs, clipping and a DC offset."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ground.formats.recordings.recording import Recording
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array

_PIECE = 1 << 18
# A count is clipped if this share of its I and Q values is at a limit.
_CLIPPED_SHARE = 0.01
# Full scale is taken loosely, for converters with fewer bits than their words.
_RAIL_WIDTH = 2.0**-11
# A limit elsewhere shows as more values on the peak than in the tenth beneath it. A coarse or a
# periodic signal does that too, but has few different values.
_BENEATH = 0.9
_MANY_VALUES = 64
_LEAST_AT_LIMIT = 5
# The offset is a running median of means over a second, which a carrier crossing 0 Hz hardly moves.
_OFFSET_S, _OFFSET_MEANS = 1.0, 5


@dataclass(frozen=True)
class Levels:
    clipped: NDArray[np.bool_]  # for each count
    times_s: Array  # the middle of each second that holds samples
    offsets: NDArray[np.complex128]  # at those times
    peak: float

    def offset_at(self, time_s: float) -> complex:
        after = int(np.searchsorted(self.times_s, time_s))
        near = slice(max(after - 1, 0), after + 1)
        return complex(np.interp(time_s, self.times_s[near], self.offsets[near]))


def _at_limit(sizes: NDArray[np.float32], peak: float, step: float) -> int:
    if abs(peak - 1) <= max(step, _RAIL_WIDTH):
        return int(np.count_nonzero(sizes >= 1 - max(step, _RAIL_WIDTH)))
    on_peak = int(np.count_nonzero(sizes >= peak * (1 - _RAIL_WIDTH)))
    beneath = int(np.count_nonzero(sizes > _BENEATH * peak)) - on_peak
    piled = on_peak > max(beneath, _CLIPPED_SHARE * len(sizes))
    return on_peak if piled and len(np.unique(sizes)) > _MANY_VALUES else 0


def _running_median(means: NDArray[Any]) -> NDArray[np.complex128]:
    spans = sliding_window_view(np.pad(means, _OFFSET_MEANS // 2, "reflect"), _OFFSET_MEANS)
    return np.asarray(np.median(spans.real, axis=1) + 1j * np.median(spans.imag, axis=1))


def measure(recording: Recording, count_time_s: float, counts: int, keep_dc: bool) -> Levels:
    length, second = recording.length, round(_OFFSET_S * recording.rate_hz)
    edges = np.rint(np.arange(counts + 1) * count_time_s * recording.rate_hz).astype(int)
    edges = np.append(edges.clip(max=length), length)
    at_limit, peak = np.zeros(counts + 1), 0.0
    # What is left over at the end joins the last second.
    last_second = max(length // second, 1) - 1
    totals: defaultdict[int, complex] = defaultdict(complex)
    sizes: defaultdict[int, int] = defaultdict(int)
    for first, end in recording.layout.spans(0, length):
        while first < end:
            count = int(np.searchsorted(edges, first, "right")) - 1
            last = min(first + _PIECE, end, int(edges[count + 1]), (first // second + 1) * second)
            samples = recording.read(first, last)
            values = np.abs(samples.view(np.float32))
            if not math.isfinite(largest := float(values.max())):
                index = first + int(np.argmin(np.isfinite(samples)))
                place = f"sample {index:,}, at {index / recording.rate_hz:.3f} s,"
                raise InputError(f"{place} is NaN or infinite", recording.path)
            at_limit[count] += _at_limit(values, largest, recording.encoding.step)
            part = min(first // second, last_second)
            totals[part] += samples.sum(dtype=complex)
            sizes[part] += len(samples)
            first, peak = last, max(peak, largest)
    held = np.diff(edges) * (2 if recording.is_complex else 1)
    clipped = at_limit >= np.maximum(_CLIPPED_SHARE * held, _LEAST_AT_LIMIT)
    means = np.array([totals[part] / size for part, size in sizes.items()])
    offsets = np.zeros_like(means) if keep_dc else _running_median(means)
    return Levels(clipped[:counts], (np.array(list(sizes)) + 1 / 2) * _OFFSET_S, offsets, peak)
