"""The time and memory of reading gravity tables and packed files, as they grow."""

import bz2
import lzma
import random
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ground.formats.gravity_tables import read_gravity_file
from ground.formats.text import read_text
from tools.benchmarks.accuracy import Table

_DEGREES = 120, 383  # the second has ten times the terms
_REPEATS = 3


def _terms(degree: int) -> list[tuple[int, int, float, float]]:
    draw = partial(random.Random(0).gauss, 0, 1e-8)
    return [(n, m, draw(), draw()) for n in range(2, degree + 1) for m in range(n + 1)]


def _cof(degree: int) -> bytes:
    rows = (f"RECOEF  {n:3}{m:3}   {c:21.14e}{s:21.14e}\n" for n, m, c, s in _terms(degree))
    return (
        f"POTFIELD{degree:3}{degree:3}  0 4.2828e+13 3.396e+06 1.0\n{''.join(rows)}END\n".encode()
    )


def _tudat(degree: int) -> bytes:
    rows = (f"{n:5} {m:5} {c:23.15E} {s:23.15E}\n" for n, m, c, s in _terms(degree))
    return f"0.42828E+14  0.3396E+07\n{''.join(rows)}".encode()


def _count_terms(path: Path) -> int:
    return sum(1 for _ in read_gravity_file(path)[1])


def _cost(read: Callable[[Path], object], path: Path) -> tuple[float, float]:
    times_s = []
    for _ in range(_REPEATS):
        began = time.process_time()
        read(path)
        times_s.append(time.process_time() - began)
    tracemalloc.start()
    try:
        read(path)
        return min(times_s), tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def files() -> Table:
    """CPU time is the least of three; memory is the peak of what the reading allocates."""
    cases: dict[str, tuple[Callable[[int], bytes], Callable[[Path], object]]] = {
        "GMAT's COF, to terms": (_cof, _count_terms),
        "Tudat's table, to terms": (_tudat, _count_terms),
        "bzip2, to text": (lambda degree: bz2.compress(_tudat(degree)), read_text),
        "xz, to text": (lambda degree: lzma.compress(_tudat(degree)), read_text),
    }
    yield ["File", "Degree 120, s", "MB", "Ten times the terms: time", "Memory"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "field")
        for label, (make, read) in cases.items():
            costs = []
            for degree in _DEGREES:
                path.write_bytes(make(degree))
                costs.append(_cost(read, path))
            (short_s, short_mb), (long_s, long_mb) = costs
            growth = f"×{long_s / short_s:.1f}", f"×{long_mb / short_mb:.1f}"
            yield [label, f"{short_s:.3f}", f"{short_mb:.1f}", *growth]
