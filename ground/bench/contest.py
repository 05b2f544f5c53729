"""Times both sides of a row in turn, and judges their answers."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from ground.bench.results import BenchRow

_UNITS_S = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}


class MissingPeerError(Exception):
    """Its text says how to install the peer."""


@dataclass(frozen=True)
class Trial:
    """The time of one piece of the work, and the error of the answer."""

    seconds: float
    error: float


Side = Callable[[], Trial]


@dataclass(frozen=True)
class Contest:
    """`open_peer` prepares the peer's side, or raises `MissingPeerError`."""

    name: str
    unit: str
    ours: Side
    peer_name: str
    open_peer: Callable[[], Side]
    error_unit: str
    error_limit: float
    note: str


def clock_s() -> float:
    """Only the calling thread counts, so a peer's compiler and collector threads are free."""
    return time.thread_time()


def _quickest(trials: list[Trial]) -> Trial:
    return min(trials, key=lambda trial: trial.seconds)


def hold(contest: Contest, repeats: int) -> BenchRow:
    """The sides take turns, so both meet the same load. Each one's quickest turn stands."""
    sides, note = [contest.ours], contest.note
    try:
        sides.append(contest.open_peer())
    except MissingPeerError as missing:
        note = f"{missing} {note}"
    turns = [[side() for side in sides] for _ in range(repeats)]
    best = [_quickest(list(trials)) for trials in zip(*turns, strict=True)]
    ours, peer = best[0], best[1] if len(best) > 1 else None
    correct = all(trial.error <= contest.error_limit for turn in turns for trial in turn)
    unit_s = _UNITS_S[contest.unit]
    return BenchRow(
        name=contest.name,
        unit=contest.unit,
        ours=ours.seconds / unit_s,
        peer_name=contest.peer_name,
        peer=peer.seconds / unit_s if peer else None,
        speedup=peer.seconds / ours.seconds if peer and correct else None,
        error_unit=contest.error_unit,
        ours_error=ours.error,
        peer_error=peer.error if peer else None,
        error_limit=contest.error_limit,
        correct=correct,
        note=note,
    )
