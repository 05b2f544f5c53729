"""`inspect`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from ground.subcommands.common import Json, app, emit


@app.command()
def inspect(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="Its content decides its kind.")],
    as_json: Json = False,
) -> None:
    """Say what a TDM, OEM, OPM, gravity, recording, telemetry or scenario file holds."""
    from ground.commands.inspect import inspect
    from ground.inspection.terminal import describe_inspection

    found = inspect(path)
    emit(json.dumps(found.summary()) if as_json else describe_inspection(found))
