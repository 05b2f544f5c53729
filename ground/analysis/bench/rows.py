"""What `bench` returns."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from ground.formats.brief import brief


@dataclass(frozen=True)
class BenchRow:
    """`speedup` is the peer's time over ours, and is given only if both answers are right.

    An answer is right if its error is within `error_limit`. `peer_name` is None where there is
    no peer; `peer` is None also where it is not installed, and `install` then says how to get it.
    """

    name: str
    unit: str
    ours: float
    peer_name: str | None
    peer: float | None
    speedup: float | None
    error_unit: str
    ours_error: float
    peer_error: float | None
    error_limit: float
    correct: bool
    note: str
    install: str | None


def _plain(value: object) -> object:
    """JSON has no infinity, which is the error of a side that found no answer."""
    return None if isinstance(value, float) and not math.isfinite(value) else value


@brief
@dataclass(frozen=True)
class Bench:
    rows: Sequence[BenchRow]

    @property
    def correct(self) -> bool:
        return all(row.correct for row in self.rows)

    def summary(self) -> dict[str, object]:
        """The object that `--json` prints."""
        rows = [{key: _plain(value) for key, value in asdict(row).items()} for row in self.rows]
        return {"rows": rows, "correct": self.correct}
