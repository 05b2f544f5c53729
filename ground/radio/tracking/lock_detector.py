"""The lock detector: which of the loop's windows belong to one arc of continuous phase."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial

from flight.radio.narrow_loop import WINDOWS_TO_LOCK
from ground.radio.tracking.carrier_loop import Segment, Window
from ground.radio.tracking.phase_error import has_faded, never_slipped

# An outage may last this long, or for this many windows if they are longer.
_OUTAGE_S, _OUTAGE_WINDOWS = 0.3, 4
_PULL_IN_WINDOWS = 8
# To bridge it, the phase on each side is fitted over twice its length. It is at least this many
# windows, and long enough to show phase modulation, which could otherwise cancel a slip.
_FIT_PER_OUTAGE, _FIT_WINDOWS, _FIT_S = 2, 4, 0.15
# The rms about one parabola, in cycles. Noise gives 0.02, and a slip of half a cycle 0.09.
_FIT_RMS_CYCLES = 0.045
# Enough for the longest outage's fit at the widest bandwidth.
_WINDOWS_KEPT = 256


def _duration_s(windows: Iterable[Window]) -> float:
    return sum(window.end.time_s - window.start_s for window in windows)


def _too_long(windows: Sequence[Window], most: int) -> bool:
    return len(windows) > most and _duration_s(windows) > _OUTAGE_S


def _nearest_good(windows: Iterable[Window], span_s: float) -> list[Window]:
    """The first good ones that together last `span_s`, or none if there are too few."""
    chosen: list[Window] = []
    for window in windows:
        if window.good:
            chosen.append(window)
            span_s -= window.end.time_s - window.start_s
            if span_s <= 0 and len(chosen) >= _FIT_WINDOWS:
                return chosen
    return []


def _parabola(windows: Sequence[Window]) -> Polynomial | None:
    """The carrier's phase against time, if one parabola fits all that these windows measured."""
    times_s = np.array([window.middle_s for window in windows])
    cycles = np.array([window.measured_cycles for window in windows])
    fit: Polynomial = Polynomial.fit(times_s, cycles, 2)
    return fit if np.std(cycles - fit(times_s)) < _FIT_RMS_CYCLES else None


def _bridged(window: Window, fit: Polynomial, count_time_s: float) -> Window:
    """In an outage the loop's phase is noise, so a count that ends there takes the fit's."""

    def fitted(segment: Segment) -> Segment:
        first, last = (
            None if phase is None else float(fit((segment.count + side) * count_time_s))
            for side, phase in enumerate((segment.first_phase_cycles, segment.last_phase_cycles))
        )
        return replace(segment, first_phase_cycles=first, last_phase_cycles=last)

    return replace(window, segments=[fitted(s) for s in window.segments], bridged=True)


def _partial_window(last: Window, failed: Window) -> Iterator[Window]:
    """The start of the window in which lock was lost, if the carrier lasts to a count's end."""
    for index, segment in enumerate(failed.segments):
        if segment.last_phase_cycles is not None:
            segments = failed.segments[: index + 1]
            carrier = last.end.carrier.after(segment.end_s - last.end.time_s)
            partial = replace(
                failed,
                end=replace(last.end, time_s=segment.end_s, carrier=carrier),
                segments=segments,
                dumps=failed.dumps[: sum(s.dumps for s in segments)],
                detection=last.detection,
                good=False,
            )
            excess = sum(s.in_phase - s.dumps * last.end.amplitude / 2 for s in segments)
            if excess > 0 and never_slipped([last, partial]):
                yield partial
            return


def _pull_in(windows: Iterator[Window], streak: int) -> list[Window]:
    """The first `streak` good windows in a row, or none if the loop does not pull in."""
    tried: list[Window] = []
    for window in windows:
        tried.append(window)
        run = tried[-streak:]
        if len(run) == streak and all(w.good for w in run) and never_slipped(run):
            return run
        if _too_long(tried[:-streak], _PULL_IN_WINDOWS):
            break
    return []


def first_lock(
    windows: Iterator[Window], count_time_s: float, streak: int = WINDOWS_TO_LOCK
) -> Iterator[Window]:
    """The windows of the first lock, in order. It begins with `streak` good ones.

    Lock outlasts a jump in phase or a step in frequency if the phase error is seen not to wrap.
    Where it cannot be seen, as in a fade, one parabola must fit the phase on both sides.
    """
    locked = deque(_pull_in(windows, streak), _WINDOWS_KEPT)
    if not locked:
        return
    yield from locked
    pending: list[Window] = []
    for window in windows:
        pending.append(window)
        if not (window.good and never_slipped([locked[-1], *pending])):
            outage = [w for w in pending if not w.good]
            if _too_long(outage, _OUTAGE_WINDOWS):
                break
            span_s = max(_FIT_PER_OUTAGE * _duration_s(outage), _FIT_S)
            after = _nearest_good(pending, span_s)
            if not after or not all(w.good for w in pending[-WINDOWS_TO_LOCK:]):
                continue
            if not any(map(has_faded, outage)):
                break  # no fade hid it, so the slip was seen
            before = _nearest_good(reversed(locked), span_s)
            fit = _parabola(before + [w for w in pending if w.good]) if before else None
            if fit is None:
                break
            pending = [w if w.good else _bridged(w, fit, count_time_s) for w in pending]
        yield from pending
        locked.extend(pending)
        pending = []
    if pending:
        yield from _partial_window(locked[-1], pending[0])
