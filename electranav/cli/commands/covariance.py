"""`covariance`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from electranav.cli.common import Json, Out, app, emit, say


@app.command()
def covariance(
    file: Annotated[Path, typer.Argument(help="The mission and its tracking, as TOML.")],
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Find how well tracking from Earth would navigate a mission."""
    from electranav.api.covariance import covariance
    from electranav.cli.summaries.covariance import describe_covariance

    result = covariance(file, out=out)
    for warning in result.warnings:
        say(f"warning: {warning}")
    emit(json.dumps(result.summary()) if as_json else describe_covariance(result))
