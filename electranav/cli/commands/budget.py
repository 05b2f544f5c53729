"""`budget`."""

import json

import typer

from electranav.cli.common import EXIT_NOT_VALID, Json, app, emit


@app.command()
def budget(as_json: Json = False) -> None:
    """Measure the SPARC build's memory and instructions."""
    from electranav.api.budget import budget
    from electranav.cli.progress import progress_bar
    from electranav.cli.summaries.budget import describe_budget

    with progress_bar("SPARC V7", "s flown") as progress:
        result = budget(progress=progress)
    emit(json.dumps(result.summary()) if as_json else describe_budget(result))
    if not result.within_limits:
        raise typer.Exit(EXIT_NOT_VALID)
