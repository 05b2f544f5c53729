"""`bench`: times us beside the peers that are installed."""

import functools
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from ground.analysis.bench import carrier_loop, levels, live_step, propagation, replay
from ground.analysis.bench.approach import write_approach
from ground.analysis.bench.contest import Contest, hold
from ground.analysis.bench.rows import Bench, BenchRow
from sim_env.base.errors import InputError

REPEATS = 5


def _contests(folder: Path) -> dict[str, Callable[[], Contest]]:
    approach = functools.cache(lambda: write_approach(folder))
    return {
        "live-step": lambda: live_step.contest(approach()),
        "replay": lambda: replay.contest(approach(), rough=False),
        "replay-rough": lambda: replay.contest(approach(), rough=True),
        "propagation": lambda: propagation.contest(approach().world, matched=False),
        "propagation-matched": lambda: propagation.contest(approach().world, matched=True),
        "carrier-loop": carrier_loop.contest,
        **{f"level-{level}": functools.partial(levels.contest, level) for level in levels.SPANS},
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
        known = _contests(Path(folder))
        names = [rows] if isinstance(rows, str) else list(dict.fromkeys(rows or known))
        if unknown := [name for name in names if name not in known]:
            raise InputError(f"no row {unknown[0]!r}; there are {', '.join(known)}")
        done: list[BenchRow] = []
        for name in names:
            if progress:
                progress(len(done), len(names))
            done.append(hold(name, known[name](), repeats))
    return Bench(done)
