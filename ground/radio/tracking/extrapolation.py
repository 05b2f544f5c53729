"""Extrapolates the carrier's phase by a parabola, fitted over longer than a wide loop's memory."""

from collections import deque

import numpy as np

from ground.radio.narrow import Chirp

# A parabola is fitted to the points of this span, or to this many if they span more.
_SPAN_S, _LEAST_POINTS = 0.5, 8


class Extrapolator:
    def __init__(self) -> None:
        self._points: deque[tuple[float, Chirp]] = deque()

    def add(self, time_s: float, carrier: Chirp) -> None:
        self._points.append((time_s, carrier))
        while len(self._points) > _LEAST_POINTS and time_s - self._points[0][0] > _SPAN_S:
            self._points.popleft()

    def at(self, time_s: float) -> Chirp:
        """With too few points for a parabola, the last one is propagated alone."""
        last_s, last = self._points[-1]
        if len(self._points) >= _LEAST_POINTS:
            times = [t - last_s for t, _ in self._points]
            errors = [c.phase_cycles - last.after(t - last_s).phase_cycles for t, c in self._points]
            quadratic, slope, offset = np.polyfit(times, errors, 2).tolist()
            last = last.plus(Chirp(offset, slope, 2 * quadratic))
        return last.after(time_s - last_s)
