"""`bench`."""

import json
from typing import Annotated

import typer

from electranav.cli.common import EXIT_NOT_VALID, Json, app, emit


@app.command()
def bench(
    rows: Annotated[
        list[str] | None,
        typer.Argument(help="Only the rows of these names, such as live-step or replay."),
    ] = None,
    repeats: Annotated[
        int, typer.Option(metavar="N", help="Turns for each side; the quickest stands.")
    ] = 5,
    as_json: Json = False,
) -> None:
    """Time us beside FilterPy, Orekit and liquid-dsp."""
    from electranav.api.bench import bench
    from electranav.cli.progress import progress_bar
    from electranav.cli.summaries.bench import describe_bench

    with progress_bar("bench", "rows") as progress:
        result = bench(rows or (), repeats=repeats, progress=progress)
    emit(json.dumps(result.summary()) if as_json else describe_bench(result))
    if not result.correct:
        raise typer.Exit(EXIT_NOT_VALID)
