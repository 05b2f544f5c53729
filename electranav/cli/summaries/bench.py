"""The table of `bench`."""

import textwrap

from electranav.cli.summaries.tables import table
from ground.analysis.bench.rows import Bench, BenchRow
from ground.reports.text import figure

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
_TEXT_COLUMNS = 0, 1, 3, 8


def _with_unit(value: float | None, unit: str) -> str:
    return figure(value) + ("" if value is None else unit)


def _cells(row: BenchRow) -> tuple[str, ...]:
    return (
        row.name,
        row.unit,
        figure(row.ours),
        row.peer_name or "-",
        figure(row.peer),
        _with_unit(row.speedup, "×"),
        *(_with_unit(error, f" {row.error_unit}") for error in (row.ours_error, row.peer_error)),
        "yes" if row.correct else "NO",
    )


def describe_bench(bench: Bench) -> str:
    rows = table([_HEADING, *map(_cells, bench.rows)], _TEXT_COLUMNS)
    notes = [
        textwrap.fill(
            f"{row.name}: {row.note}", _WIDTH, subsequent_indent="    ", break_on_hyphens=False
        )
        for row in bench.rows
    ]
    missing = dict.fromkeys(row.install for row in bench.rows if row.install)
    return "\n\n".join("\n".join(part) for part in ([rows], notes, missing) if part)
