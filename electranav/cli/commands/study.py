"""`study`."""

import json
from typing import Annotated

import typer

from electranav.cli.common import Json, Out, app, emit


@app.command()
def study(
    name: Annotated[
        str,
        typer.Argument(
            help="Which one: geometry, link, receiver, filter, baseline, differenced-range, "
            "doubly-differenced-range or bent-pipe."
        ),
    ],
    seed: Annotated[int, typer.Option(metavar="N", help="Draws all noise and data.")] = 0,
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Tries of each random case.")
    ] = None,
    full: Annotated[bool, typer.Option("--full", help="Add the whole trade to baseline.")] = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Recompute a paper's figures, and show ours beside them."""
    from electranav.api.study import study
    from electranav.cli.progress import progress_bar
    from electranav.cli.summaries.study import describe_study

    with progress_bar(name) as progress:
        result = study(name, seed=seed, runs=runs, full=full, out=out, progress=progress)
    emit(json.dumps(result.summary()) if as_json else describe_study(result))
