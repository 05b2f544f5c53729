"""Time, memory and arithmetic. Each function yields a heading, then rows."""

import json
import os
import subprocess
import sys
import time
from collections import Counter
from types import FrameType

import numpy as np

import electranav
from benchmarks.accuracy import Table

_START_REPEATS = 5


def _process_s(command: str) -> tuple[float, float]:
    """Wall and CPU time."""
    before = os.times()
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "electranav", command], capture_output=True, check=True)
    after = os.times()
    cpu_s = after.children_user + after.children_system
    return time.perf_counter() - began, cpu_s - before.children_user - before.children_system


def start() -> Table:
    """The quickest of several whole processes."""
    yield ["Command", "Wall time, s", "CPU time, s"]
    for command in ("--help", "run"):
        times_s = min(_process_s(command) for _ in range(_START_REPEATS))
        yield [f"`electranav {command}`", *(f"{each_s:.2f}" for each_s in times_s)]


def commands() -> Table:
    """Each is a whole process, start-up included."""
    yield ["Command", "Wall time, s", "Peak memory, MB", "Entry point from `c`'s, mm"]
    positions_m = []
    for backend in ("c", "python", "float"):
        arguments, began = ["run", "--backend", backend], time.perf_counter()
        command = [sys.executable, "-m", "electranav", *arguments, "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            summary = json.loads(process.stdout.read() if process.stdout else "")
            peak_kib = os.wait4(process.pid, 0)[2].ru_maxrss
        wall_s = time.perf_counter() - began
        positions_m.append(summary["entry"]["state"][:3])
        apart_mm = 1e3 * np.linalg.norm(np.subtract(positions_m[-1], positions_m[0]))
        label = f"`electranav {' '.join(arguments)}`"
        yield [label, f"{wall_s:.1f}", f"{peak_kib * 1.024e-3:.0f}", f"{apart_mm:.1f}"]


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
