"""Rows of text in columns."""

import io
from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

_LABEL_WIDTH = 10
_NO_WRAPPING = 100_000  # columns: a pipe has no width, and a terminal wraps by itself


def table(rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> str:
    """The columns in `left` are flush left, and the others flush right. No cell is markup."""
    count = max(map(len, rows))
    columns = (Column(justify="left" if k in left else "right") for k in range(count))
    grid = Table.grid(*columns, padding=(0, 2))
    for row in rows:
        grid.add_row(*map(Text, row))
    console = Console(file=(text := io.StringIO()), width=_NO_WRAPPING, color_system=None)
    console.print(grid)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def labelled(rows: Iterable[tuple[str, str]]) -> str:
    return table([(label.ljust(_LABEL_WIDTH), text) for label, text in rows], left=(0, 1))
