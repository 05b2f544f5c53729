"""The long runs on the targets, and the budget. Each function yields a heading, then rows."""

from collections.abc import Callable
from functools import partial

import numpy as np

import electranav
from electranav.cli.summaries.budget import budget_rows
from tools.benchmarks.accuracy import Table

_EXAMPLE = "examples/tracking.tdm", "examples/prior.opm", "examples/orbiter.oem"
_FIRST_HOUR = partial(electranav.replay, *_EXAMPLE, until="2010-10-06T03:00:00")
_FLIGHTS: list[tuple[str, Callable[..., electranav.Result], list[str]]] = [
    ("Ten hours of `examples/`", partial(electranav.replay, *_EXAMPLE), ["python", "leon"]),
    ("Its first hour", _FIRST_HOUR, ["leon3", "micropython"]),
    (
        "Ten minutes of `cold-start` at `dumps`",
        partial(electranav.run, "cold-start", level="dumps", until="E-590min"),
        ["python", "leon", "leon3", "micropython"],
    ),
]


def budget() -> Table:
    yield from budget_rows(electranav.budget())


def targets() -> Table:
    yield ["Flight", "Back end", "Telemetry", "Wall time, s"]
    for label, fly, backends in _FLIGHTS:
        expected = fly(backend="c").packets
        for backend in backends:
            result = fly(backend=backend)
            verdict = "as `c`, byte for byte" if result.packets == expected else "DIFFERS from `c`"
            yield [label, f"`{backend}`", verdict, f"{result.wall_s:.0f}"]
    runs = [_FIRST_HOUR(backend=backend) for backend in ("float", "ulab")]
    on_numpy, on_ulab = ([e.state[:3] for e in [*run.estimates(), run.entry]] for run in runs)
    apart_mm = 1e3 * np.linalg.norm(np.subtract(on_numpy, on_ulab), axis=1).max()
    yield [
        "The first hour of `examples/`",
        "`ulab`",
        f"within {apart_mm:.2f} mm of `float`",
        f"{runs[1].wall_s:.0f}",
    ]
