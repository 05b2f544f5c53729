"""Acquisition, tracking and reacquisition, from one end of a recording to the other."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator

from ground.radio.tracking.acquisition import Acquisition
from ground.radio.tracking.carrier_loop import CarrierLoop, LoopState, Window
from ground.radio.tracking.counter import Counter
from ground.radio.tracking.fft_search import Line
from ground.radio.tracking.front_end import FrontEnd
from ground.radio.tracking.link import Link
from ground.radio.tracking.lock_detector import first_lock
from ground.radio.tracking.track import Lock

# A loop of bandwidth 3 / T knows the carrier about as well as a dwell of length T does.
_BANDWIDTH_PER_BIN = 3.0


def _onset(
    front: FrontEnd, link: Link, found: Line, earliest_s: float, count_time_s: float
) -> LoopState:
    """The loop runs backwards to where the carrier began, so the search costs no counts."""
    bandwidth_hz = _BANDWIDTH_PER_BIN / found.length_s
    start = LoopState(found.time_s, found.carrier, found.amplitude, bandwidth_hz)
    loop = CarrierLoop(front, link, start.reversed(), count_time_s, direction=-1)
    # Acquisition has confirmed the carrier, and the forward run must lock by itself.
    last = deque(first_lock(loop.windows(-earliest_s), count_time_s, streak=1), 1)
    return last[0].end.reversed() if last else start


def _reported(windows: Iterable[Window], progress: Callable[[float], None]) -> Iterator[Window]:
    for window in windows:
        progress(window.end.time_s)
        yield window


def receive(
    front: FrontEnd,
    link: Link,
    hint_hz: float | None,
    counter: Counter,
    progress: Callable[[float], None],
) -> list[Lock]:
    """Fills the counter. `progress` is called with the time reached."""
    search, locks, count_time_s = Acquisition(front, link, hint_hz), [], counter.count_time_s
    # No lock crosses a gap in the recording.
    for span_s in front.recording.spans_s:
        earliest_s, until_s = span_s
        search.skip_to(earliest_s)
        while found := search.next_carrier(until_s, progress):
            if not earliest_s < found.time_s < until_s:
                continue
            start = _onset(front, link, found, earliest_s, count_time_s)
            loop = CarrierLoop(front, link, start, count_time_s)
            windows = first_lock(_reported(loop.windows(until_s), progress), count_time_s)
            if lock := counter.add_lock(windows, span_s):
                began_s, end = lock
                locks.append(Lock(began_s, end.time_s, found.time_s + found.length_s / 2))
                search.resume(end.time_s, end.carrier.frequency_hz)
                earliest_s = end.time_s
    return locks
