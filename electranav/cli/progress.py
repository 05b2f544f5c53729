"""The progress bar of the commands that have no live view."""

import contextlib
from collections.abc import Callable, Iterator

from rich import progress as bars
from rich.console import Console


@contextlib.contextmanager
def progress_bar(title: str, unit: str = "") -> Iterator[Callable[[float, float], None] | None]:
    """On standard error, and only if that is a terminal. Without a unit it shows the share done."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield None
        return
    done = bars.TextColumn("{task.completed:.0f} " + unit) if unit else bars.TaskProgressColumn()
    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        done,
        bars.TimeRemainingColumn(),
    )
    with bars.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
