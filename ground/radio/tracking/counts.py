"""The list of counts: those in lock, and a plain join across the gaps between them."""

import numpy as np
from numpy.typing import NDArray

from ground.radio.tracking.cn0_estimator import cn0_dbhz
from ground.radio.tracking.counter import Counter
from ground.radio.tracking.front_end import FrontEnd
from ground.radio.tracking.link import Link
from ground.radio.tracking.track import TrackCount
from sim_env.base.vectors import Array

# Times are rounded to the nanosecond, so that three counts of 0.1 s end at 0.3.
_TIME_DECIMALS = 9
_LEVEL_DECIMALS = 2


def _runs(locked: NDArray[np.bool_]) -> list[slice]:
    edges = np.flatnonzero(np.diff(locked, prepend=False, append=False))
    return [slice(first, last) for first, last in edges.reshape(-1, 2)]


def _phases(
    counter: Counter, locked: NDArray[np.bool_], runs: list[slice], idle_cycles: float
) -> Array:
    """At time 0 and at each count's end. Each run keeps its fraction of a cycle."""
    steps = np.full(len(locked), idle_cycles)
    if runs:
        index = np.arange(len(locked))
        steps = np.interp(index, index[locked], np.diff(counter.phases_cycles[locked])[:, 0])
    phases = np.concatenate([[0.0], np.cumsum(steps)])
    starts = [run.start for run in runs]
    errors = np.diff(counter.phases_cycles[starts, 0] - phases[starts], prepend=0)
    shifts = np.zeros(len(phases))
    shifts[starts] = errors - errors.round()
    return np.asarray(phases + np.cumsum(shifts))


def counts_of(
    front: FrontEnd, link: Link, counter: Counter, clipped: NDArray[np.bool_], idle_hz: float
) -> list[TrackCount]:
    """If nothing is locked, every count has the frequency `idle_hz`."""
    locked, count_time_s, whole = counter.locked(), counter.count_time_s, counter.whole
    runs = _runs(locked)
    phases = _phases(counter, locked, runs, idle_hz * count_time_s)
    bandwidths_hz = locked * whole["bandwidth_hz"] / np.maximum(whole["dumps"], 1)
    columns = (
        np.round(np.arange(1, len(phases)) * count_time_s, _TIME_DECIMALS),
        phases[1:],
        np.diff(phases) / count_time_s,
        cn0_dbhz(front, link, counter, runs).round(_LEVEL_DECIMALS),
        locked,
        clipped,
        bandwidths_hz.round(_LEVEL_DECIMALS),
    )
    return [TrackCount(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]
