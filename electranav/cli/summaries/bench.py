"""The table of `bench`."""

import textwrap

from ground.analysis.bench.rows import Bench, BenchRow

_WIDTH = 100
_HEADING = (
    "Row",
    "Unit",
    "Ours",
    "Peer",
    "Theirs",
    "Speed-up",
    "Our error",
    "Their error",
    "Right",
)
_SIDES = "<<><>>>><"


def _figure(value: float | None, unit: str = "") -> str:
    if value is None:
        return "-"
    return (f"{value:,.0f}" if value >= 100 else f"{value:.3g}") + unit


def _cells(row: BenchRow) -> tuple[str, ...]:
    return (
        row.name,
        row.unit,
        _figure(row.ours),
        row.peer_name or "-",
        _figure(row.peer),
        _figure(row.speedup, "×"),
        *(_figure(error, f" {row.error_unit}") for error in (row.ours_error, row.peer_error)),
        "yes" if row.correct else "NO",
    )


def describe_bench(bench: Bench) -> str:
    cells = [_HEADING, *map(_cells, bench.rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    table = [
        "  ".join(f"{text:{side}{n}}" for text, side, n in zip(row, _SIDES, widths, strict=True))
        for row in cells
    ]
    notes = [
        textwrap.fill(
            f"{row.name}: {row.note}", _WIDTH, subsequent_indent="    ", break_on_hyphens=False
        )
        for row in bench.rows
    ]
    missing = dict.fromkeys(row.install for row in bench.rows if row.install)
    return "\n\n".join("\n".join(part) for part in (map(str.rstrip, table), notes, missing) if part)
