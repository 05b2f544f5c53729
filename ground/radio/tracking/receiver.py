"""Search, lock, loss and search again, from one end of a recording to the other."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator

from ground.radio.tracking.following import Follower, Start, Window
from ground.radio.tracking.front_end import FrontEnd
from ground.radio.tracking.holding import held
from ground.radio.tracking.link import Link
from ground.radio.tracking.search import Search
from ground.radio.tracking.snapshot import Sighting
from ground.radio.tracking.tally import Tally
from ground.radio.tracking.track import Lock

# A loop of bandwidth 3 / T knows the carrier about as well as a snapshot of length T does.
_BANDWIDTH_PER_BIN = 3.0


def _onset(
    front: FrontEnd, link: Link, found: Sighting, earliest_s: float, count_time_s: float
) -> Start:
    """The loop runs backwards to where the carrier began, so the search costs no counts."""
    start = Start(found.time_s, found.carrier, found.amplitude, _BANDWIDTH_PER_BIN / found.length_s)
    follower = Follower(front, link, start.reversed(), count_time_s, direction=-1)
    # The sighting is proof enough here, and the forward run must lock by itself.
    last = deque(held(follower.windows(-earliest_s), first_streak=1), maxlen=1)
    return last[0].end.reversed() if last else start


def _reported(windows: Iterable[Window], progress: Callable[[float], None]) -> Iterator[Window]:
    for window in windows:
        progress(window.end.time_s)
        yield window


def receive(
    front: FrontEnd,
    link: Link,
    hint_hz: float | None,
    tally: Tally,
    progress: Callable[[float], None],
) -> list[Lock]:
    """Fills the tally. `progress` is called with the time reached."""
    search, locks, earliest_s = Search(front, link, hint_hz), [], 0.0
    while found := search.next_carrier(progress):
        if found.time_s <= earliest_s:
            continue
        start = _onset(front, link, found, earliest_s, tally.count_time_s)
        follower = Follower(front, link, start, tally.count_time_s)
        windows = _reported(follower.windows(front.recording.duration_s), progress)
        if lock := tally.add_lock(held(windows), follower.period_s):
            began_s, end = lock
            found_s = found.time_s + found.length_s / 2
            locks.append(Lock(began_s, end.time_s, found_s))
            search.resume(end.time_s, end.carrier.frequency_hz)
            earliest_s = end.time_s
    return locks
