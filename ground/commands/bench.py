"""`bench`: times us beside the peers that are installed."""

import functools
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from ground.bench import live_step, replay
from ground.bench.approach import write_approach
from ground.bench.contest import hold
from ground.bench.results import Bench, BenchRow
from sim_env.errors import InputError

REPEATS = 5


def _rows(folder: Path, repeats: int) -> dict[str, Callable[[], BenchRow]]:
    approach = functools.cache(lambda: write_approach(folder))
    return {
        "live-step": lambda: hold(live_step.contest(approach()), repeats),
        "replay": lambda: hold(replay.contest("replay", approach()), repeats),
        "replay-rough": lambda: hold(replay.contest("replay-rough", approach()), repeats),
    }


def bench(
    rows: Sequence[str] = (),
    *,
    repeats: int = REPEATS,
    progress: Callable[[float, float], None] | None = None,
) -> Bench:
    """Measure the rows of these names, or all of them.

    Each side of a row runs `repeats` times, and its least CPU time stands. `progress` is called
    with the rows done and the rows to do. A row with Orekit starts a JVM in this process.
    """
    if repeats < 1:
        raise InputError(f"{repeats} is less than 1", "--repeats")
    with tempfile.TemporaryDirectory(prefix="electranav-bench-") as folder:
        known = _rows(Path(folder), repeats)
        names = [rows] if isinstance(rows, str) else list(dict.fromkeys(rows or known))
        if unknown := [name for name in names if name not in known]:
            raise InputError(f"no row {unknown[0]!r}; there are {', '.join(known)}")
        done: list[BenchRow] = []
        for name in names:
            if progress:
                progress(len(done), len(names))
            done.append(known[name]())
    return Bench(done)
