"""Times both sides of a row in turn, and judges their answers."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from ground.analysis.bench.rows import BenchRow

PACE = "s/s"  # simulated seconds per second; its trials give the time of one simulated second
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
class Peer:
    """`open` prepares its side, or raises `MissingPeerError`."""

    name: str
    open: Callable[[], Side]


@dataclass(frozen=True)
class Contest:
    unit: str
    ours: Side
    peer: Peer | None
    error_unit: str
    error_limit: float
    note: str


def clock_s() -> float:
    """Only the calling thread counts, so a peer's compiler and collector threads are free."""
    return time.thread_time()


def _figure(trial: Trial, unit: str) -> float:
    return 1 / trial.seconds if unit == PACE else trial.seconds / _UNITS_S[unit]


def hold(name: str, contest: Contest, repeats: int) -> BenchRow:
    """The sides take turns, so both meet the same load. Each one's quickest turn stands."""
    sides, install = [contest.ours], None
    try:
        sides += [contest.peer.open()] if contest.peer else []
    except MissingPeerError as missing:
        install = str(missing)
    turns = [[side() for side in sides] for _ in range(repeats)]
    best = [min(trials, key=lambda trial: trial.seconds) for trials in zip(*turns, strict=True)]
    ours, peer = best[0], best[1] if len(best) > 1 else None
    correct = all(trial.error <= contest.error_limit for turn in turns for trial in turn)
    return BenchRow(
        name=name,
        unit=contest.unit,
        ours=_figure(ours, contest.unit),
        peer_name=contest.peer.name if contest.peer else None,
        peer=_figure(peer, contest.unit) if peer else None,
        speedup=peer.seconds / ours.seconds if peer and correct else None,
        error_unit=contest.error_unit,
        ours_error=ours.error,
        peer_error=peer.error if peer else None,
        error_limit=contest.error_limit,
        correct=correct,
        note=contest.note,
        install=install,
    )
