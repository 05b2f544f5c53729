"""`budget`."""

import json

import typer

from ground.subcommands.common import EXIT_NOT_VALID, Json, app, emit


@app.command()
def budget(as_json: Json = False) -> None:
    """Measure the SPARC build's memory and instructions."""
    from ground.budget.terminal import describe_budget
    from ground.commands.budget import budget
    from ground.reports.progress import progress_bar

    with progress_bar("SPARC V7", "s flown") as progress:
        result = budget(progress=progress)
    emit(json.dumps(result.summary()) if as_json else describe_budget(result))
    if not result.within_limits:
        raise typer.Exit(EXIT_NOT_VALID)
