"""Where the carrier is heading, from more of its past than a wide loop remembers."""

from collections import deque

import numpy as np

from ground.radio.narrow import Chirp

# A parabola goes through the marks of this long, or through this many if they span more.
_SPAN_S, _LEAST_MARKS = 0.5, 8


class Course:
    def __init__(self) -> None:
        self._marks: deque[tuple[float, Chirp]] = deque()

    def mark(self, time_s: float, carrier: Chirp) -> None:
        self._marks.append((time_s, carrier))
        while len(self._marks) > _LEAST_MARKS and time_s - self._marks[0][0] > _SPAN_S:
            self._marks.popleft()

    def at(self, time_s: float) -> Chirp:
        """With too few marks for a parabola, the last one is carried on as it is."""
        last_s, last = self._marks[-1]
        if len(self._marks) >= _LEAST_MARKS:
            times = [mark_s - last_s for mark_s, _ in self._marks]
            strays = [c.phase_cycles - last.after(t - last_s).phase_cycles for t, c in self._marks]
            bend, slope, offset = np.polyfit(times, strays, 2).tolist()
            last = last.plus(Chirp(offset, slope, 2 * bend))
        return last.after(time_s - last_s)
