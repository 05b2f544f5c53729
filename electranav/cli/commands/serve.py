"""`serve` and `attach`."""

import json
from typing import Annotated

import typer

from electranav.cli import common
from electranav.cli.common import Json, Out, app, emit, say


@app.command()
def serve(
    scenario: common.Scenario = "mro",
    port: Annotated[
        int | None, typer.Option(metavar="N", help="By default 4710; 0 takes any free one.")
    ] = None,
    host: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Listen here, and not on 127.0.0.1.")
    ] = None,
    pty: Annotated[bool, typer.Option("--pty", help="Offer a pseudo-terminal instead.")] = False,
    patience: Annotated[
        float | None, typer.Option(metavar="S", help="Wait so long for an answer; by default 20.")
    ] = None,
    level: common.Level = "counts",
    window: common.Window = None,
    seed: common.Seed = None,
    until: common.Until = None,
    assignments: common.Assignments = None,
    speed: common.Speed = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Fly a simulated approach with a board that attaches to a port."""
    from electranav.api.serve import PATIENCE_S, serve
    from ground.formats.toml_file import parse_overrides

    with common.watched(f"{scenario} on a board", speed) as watch:
        result = serve(
            scenario,
            host=host,
            port=port,
            pty=pty,
            patience_s=PATIENCE_S if patience is None else patience,
            announce=lambda address: say(f"waiting for a board on {address}"),
            level=level,
            window=window,
            seed=seed,
            until=until,
            overrides=parse_overrides(assignments or []),
            speed=speed,
            out=out,
            watch=watch,
        )
    common.show_flight(result, as_json)


@app.command()
def attach(
    address: Annotated[
        str, typer.Argument(metavar="HOST:PORT|DEVICE", help="Where `serve` is waiting.")
    ],
    backend: common.Backend = "c",
    as_json: Json = False,
) -> None:
    """Run a back end as the board of a `serve`."""
    from electranav.api.serve import attach

    packets = attach(address, backend=backend)
    summary = {"backend": backend, "packets": packets}
    emit(json.dumps(summary) if as_json else f"Back end {backend} answered {packets:,} packets")
