"""Decides how long a lock lasts: which windows belong to one unbroken count of phase."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from flight.radio.narrow_loop import WINDOWS_TO_LOCK
from ground.radio.tracking.course import Course
from ground.radio.tracking.following import Window

# A fade may last this long, or for this many windows if they are longer.
_FADE_S, _FADE_WINDOWS = 0.3, 4
_PULL_IN_WINDOWS = 8
# Across it the phase must run on as before, to within this. The least slip is half a cycle.
_CONTINUITY_CYCLES = 1 / 3


def _too_long(windows: Sequence[Window], most: int) -> bool:
    return len(windows) > most and windows[-1].end.time_s - windows[0].start_s > _FADE_S


def _runs_on(course: Course, window: Window) -> bool:
    expected = course.at(window.end.time_s).phase_cycles
    return abs(window.end.carrier.phase_cycles - expected) < _CONTINUITY_CYCLES


def _never_slipped(windows: Sequence[Window]) -> bool:
    """The carrier stayed in sight, and the loop's error came back by the way it went."""
    return all(
        before is not None and after is not None and abs(after - before) < 1 / 2
        for before, after in itertools.pairwise(window.seen.error_cycles for window in windows)
    )


def _fringe(last: Window, failed: Window) -> Iterator[Window]:
    """The start of the window in which lock was lost, if the carrier lasts to a count's end."""
    for index, piece in enumerate(failed.pieces):
        if piece.last_phase_cycles is not None:
            pieces = failed.pieces[: index + 1]
            if sum(p.in_phase - p.dumps * last.end.amplitude / 2 for p in pieces) > 0:
                carrier = last.end.carrier.after(piece.end_s - last.end.time_s)
                end = replace(last.end, time_s=piece.end_s, carrier=carrier)
                yield Window(failed.start_s, end, pieces, last.seen, good=False)
            return


def held(windows: Iterable[Window], first_streak: int = WINDOWS_TO_LOCK) -> Iterator[Window]:
    """The windows of the first lock, in order.

    Lock takes `first_streak` good windows in a row, and then counts from the first of them. It
    outlasts a fade, a jump in phase or a step in frequency if no cycle slips.
    """
    course, last, streak = Course(), None, 0
    doubtful: list[Window] = []
    for window in windows:
        doubtful.append(window)
        streak = streak + 1 if window.good else 0
        if last is None or not window.good or not _never_slipped([last, *doubtful]):
            if streak < (WINDOWS_TO_LOCK if last else first_streak):
                if not streak and _too_long(doubtful, _FADE_WINDOWS if last else _PULL_IN_WINDOWS):
                    break
                continue
            if last is None:
                del doubtful[:-first_streak]
            elif not _runs_on(course, window):
                break
        for last in doubtful:
            yield last
            if last.good:
                course.mark(last.end.time_s, last.end.carrier)
        doubtful.clear()
    if last and doubtful:
        yield from _fringe(last, doubtful[0])
