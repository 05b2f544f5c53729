"""`inspect`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from electranav.cli.common import Json, app, emit


@app.command()
def inspect(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="Its content decides its kind.")],
    as_json: Json = False,
) -> None:
    """Say what a TDM, OEM, OPM, gravity, recording, telemetry or scenario file holds."""
    from electranav.api.inspect import inspect
    from electranav.cli.summaries.inspection import describe_inspection

    found = inspect(path)
    emit(json.dumps(found.summary()) if as_json else describe_inspection(found))
