"""What a study finds: rows to read, and curves to draw."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from ground.formats.brief import brief

# Told how many of how many parts are done.
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Row:
    """`paper` is None where it gives no figure, and `ours` where there was nothing to measure."""

    quantity: str
    unit: str
    paper: float | None
    ours: float | None
    note: str


@dataclass(frozen=True)
class Curve:
    """A reference is theory or a requirement. `paper_x` marks the paper's figure for this curve."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    reference: bool = False
    paper_x: float | None = None
    points_only: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    logarithmic: bool = False
    logarithmic_x: bool = False


@dataclass(frozen=True)
class Part:
    """One piece of a study's work. Parts may add curves to the same file."""

    rows: Sequence[Row]
    curves: dict[str, list[Curve]] = field(default_factory=dict)


@brief
@dataclass(frozen=True)
class Study:
    """`charts` and `curves` go by the name of the file that `--out` draws them in."""

    name: str
    seed: int
    preface: str
    rows: list[Row]
    charts: dict[str, Chart]
    curves: dict[str, list[Curve]]

    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        rows = [asdict(row) for row in self.rows]
        return {"study": self.name, "seed": self.seed, "preface": self.preface, "rows": rows}


def joined(parts: Iterable[Part]) -> Part:
    rows: list[Row] = []
    curves: dict[str, list[Curve]] = {}
    for part in parts:
        rows += part.rows
        for name, more in part.curves.items():
            curves.setdefault(name, []).extend(more)
    return Part(rows, curves)
