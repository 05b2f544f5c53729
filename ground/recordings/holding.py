"""Decides how long a lock lasts: which windows belong to one unbroken count of phase."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from flight.radio.narrow_loop import WINDOWS_TO_LOCK
from ground.recordings.following import Window

# A fade may last this long, or for this many windows if they are longer.
_FADE_S, _FADE_WINDOWS = 0.3, 2
# Across it the phase must run on as before, to this share of a cycle of the dumps.
_CONTINUITY_CYCLES = 0.3
# "As before" is a parabola through this many windows, or through three times the fade.
_FIT_WINDOWS, _FIT_PER_FADE = 8, 3
_HISTORY_WINDOWS = 128


def _runs_on(history: Sequence[Window], after: Window, order: int) -> bool:
    last = history[-1].end
    span_s = after.end.time_s - last.time_s
    recent = sum(last.time_s - w.end.time_s < _FIT_PER_FADE * span_s for w in history)
    ends = [window.end for window in history][-max(recent, _FIT_WINDOWS) :]
    times = np.array([end.time_s - last.time_s for end in ends])
    strays = [
        end.carrier.phase_cycles - last.carrier.after(time_s).phase_cycles
        for end, time_s in zip(ends, times, strict=True)
    ]
    expected = last.carrier.after(span_s).phase_cycles
    if len(ends) >= _FIT_WINDOWS:
        expected += float(np.polyval(np.polyfit(times, strays, 2), span_s))
    return order * abs(after.end.carrier.phase_cycles - expected) < _CONTINUITY_CYCLES


def held(windows: Iterable[Window], order: int) -> Iterator[Window]:
    """The windows of the first lock, in order. The first and the last are good ones.

    Lock takes as many good windows in a row as the flight software's does, and then counts from
    the first of them.
    """
    history: deque[Window] = deque(maxlen=_HISTORY_WINDOWS)
    doubtful: list[Window] = []
    streak = 0
    for window in windows:
        doubtful.append(window)
        streak = streak + 1 if window.good else 0
        if streak >= WINDOWS_TO_LOCK:
            if not history:
                del doubtful[:-WINDOWS_TO_LOCK]
            elif len(doubtful) > 1 and not _runs_on(history, window, order):
                return
            yield from doubtful
            history.extend(doubtful[-WINDOWS_TO_LOCK:])
            doubtful.clear()
        elif not streak:
            # A loop that has yet to lock may need as long again to pull in.
            allowed = _FADE_WINDOWS if history else _FADE_WINDOWS + WINDOWS_TO_LOCK
            if len(doubtful) > allowed and window.end.time_s - doubtful[0].start_s > _FADE_S:
                return
