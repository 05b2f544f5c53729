"""Time, memory and arithmetic. Each function yields a heading, then rows."""

import json
import sys
from collections import Counter
from types import FrameType

import numpy as np

import electranav
from tools.benchmarks.accuracy import Table
from tools.benchmarks.process import cost_of

_START_REPEATS = 5


def start() -> Table:
    """The quickest of several whole processes."""
    yield ["Command", "Wall time, s", "Peak memory, MB"]
    for command in ("--help", "run", "run disturbed"):
        cost = min(cost_of(*command.split()) for _ in range(_START_REPEATS))
        yield [f"`electranav {command}`", f"{cost.wall_s:.2f}", f"{cost.peak_mb:.0f}"]


def commands() -> Table:
    yield ["Command", "Wall time, s", "Peak memory, MB", "Entry point from `c`'s, mm"]
    positions_m = []
    for backend in ("c", "python", "float"):
        cost = cost_of("run", "--backend", backend, "--json")
        positions_m.append(json.loads(cost.output)["entry"]["state"][:3])
        apart_mm = 1e3 * np.linalg.norm(np.subtract(positions_m[-1], positions_m[0]))
        label = f"`electranav run --backend {backend}`"
        yield [label, f"{cost.wall_s:.1f}", f"{cost.peak_mb:.0f}", f"{apart_mm:.1f}"]


# The wide products in each operation of the reference; those on vectors have one a component.
_PRODUCTS = {"mul": 1, "mul_add": 1, "mul_pair": 2}
_VECTOR_PRODUCTS = ("dot", "scaled", "add_scaled", "_measure")
_QUOTIENTS = {"div": "divisions", "floor_root": "roots"}


def operations() -> Table:
    """In the live steps of the reference's first two minutes, without the refinement's."""
    tally, stack = Counter[str](), Counter[str]()

    def watch(frame: FrameType, event: str, _: object) -> None:
        name = frame.f_code.co_name
        stack[name] += {"call": 1, "return": -1}.get(event, 0)
        if event == "call" and stack["count"] and not stack["work"]:
            size = len(frame.f_locals["a"]) if name in _VECTOR_PRODUCTS else _PRODUCTS.get(name, 0)
            tally.update({"products": size, _QUOTIENTS.get(name, name): 1})

    sys.setprofile(watch)
    try:
        electranav.run(backend="python", until="E-598min")
    finally:
        sys.setprofile(None)
    yield ["One live step", "Operations"]
    for name in ("products", "divisions", "roots"):
        # The first count needs no time update, so this errs a little high.
        yield [f"Wide {name}", f"{tally[name] / (tally['count'] - 1):.0f}"]
