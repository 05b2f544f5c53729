"""The lock detector: which of the loop's windows belong to one arc of continuous phase."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from flight.radio.narrow_loop import WINDOWS_TO_LOCK
from ground.radio.tracking.carrier_loop import Window
from ground.radio.tracking.extrapolation import Extrapolator

# A fade may last this long, or for this many windows if they are longer.
_FADE_S, _FADE_WINDOWS = 0.3, 4
_PULL_IN_WINDOWS = 8
# Across it the phase must match its extrapolation to within this. The least slip is half a cycle.
_CONTINUITY_CYCLES = 1 / 3


def _too_long(windows: Sequence[Window], most: int) -> bool:
    return len(windows) > most and windows[-1].end.time_s - windows[0].start_s > _FADE_S


def _is_continuous(history: Extrapolator, window: Window) -> bool:
    expected = history.at(window.end.time_s).phase_cycles
    return abs(window.end.carrier.phase_cycles - expected) < _CONTINUITY_CYCLES


def _never_slipped(windows: Sequence[Window]) -> bool:
    """The carrier was detected throughout, and the loop's phase error never wrapped."""
    return all(
        before is not None and after is not None and abs(after - before) < 1 / 2
        for before, after in itertools.pairwise(window.detection.error_cycles for window in windows)
    )


def _partial_window(last: Window, failed: Window) -> Iterator[Window]:
    """The start of the window in which lock was lost, if the carrier lasts to a count's end."""
    for index, segment in enumerate(failed.segments):
        if segment.last_phase_cycles is not None:
            segments = failed.segments[: index + 1]
            if sum(p.in_phase - p.dumps * last.end.amplitude / 2 for p in segments) > 0:
                carrier = last.end.carrier.after(segment.end_s - last.end.time_s)
                end = replace(last.end, time_s=segment.end_s, carrier=carrier)
                yield Window(failed.start_s, end, segments, last.detection, good=False)
            return


def first_lock(windows: Iterable[Window], first_streak: int = WINDOWS_TO_LOCK) -> Iterator[Window]:
    """The windows of the first lock, in order.

    Lock takes `first_streak` good windows in a row, and then counts from the first of them. It
    outlasts a fade, a jump in phase or a step in frequency if no cycle slips.
    """
    history, last, streak = Extrapolator(), None, 0
    pending: list[Window] = []
    for window in windows:
        pending.append(window)
        streak = streak + 1 if window.good else 0
        if last is None or not window.good or not _never_slipped([last, *pending]):
            if streak < (WINDOWS_TO_LOCK if last else first_streak):
                if not streak and _too_long(pending, _FADE_WINDOWS if last else _PULL_IN_WINDOWS):
                    break
                continue
            if last is None:
                del pending[:-first_streak]
            elif not _is_continuous(history, window):
                break
        for last in pending:
            yield last
            if last.good:
                history.add(last.end.time_s, last.end.carrier)
        pending.clear()
    if last and pending:
        yield from _partial_window(last, pending[0])
