"""`run`, `replay`, `propagate`, `scenarios`, `serve` and `attach`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from electranav.cli import common
from electranav.cli.common import (
    Backend,
    Force,
    Json,
    Out,
    Speed,
    Until,
    app,
    emit,
    overrides_of,
    say,
    show,
)


@app.command()
def run(
    scenario: Annotated[
        str, typer.Argument(envvar="ELECTRANAV_SCENARIO", help="A built-in name or a TOML file.")
    ] = "mro",
    backend: Backend = "c",
    level: common.Level = "counts",
    window: common.Window = None,
    seed: common.Seed = None,
    until: Until = None,
    assignments: common.Assignments = None,
    speed: Speed = None,
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Fly a simulated approach."""
    from electranav.api.run import run

    with common.watched(f"{scenario} on {backend}", speed) as watch:
        result = run(
            scenario,
            backend=backend,
            level=level,
            window=window,
            seed=seed,
            until=until,
            overrides=overrides_of(assignments),
            speed=speed,
            out=out,
            force=force,
            watch=watch,
        )
    common.show_flight(result, as_json)


@app.command()
def replay(
    tracking: Annotated[
        list[Path],
        typer.Argument(metavar="TDM...", help="Received frequency, from up to three relays."),
    ],
    prior: Annotated[Path, typer.Option(metavar="OPM", help="The vehicle, with a covariance.")],
    orbiter: Annotated[
        list[Path], typer.Option(metavar="OEM", help="A relay's predicted path; one for each.")
    ],
    settings: Annotated[
        Path | None,
        typer.Option(metavar="TOML", help="What is known of the errors; by default, typical ones."),
    ] = None,
    truth: Annotated[
        Path | None, typer.Option(metavar="OEM", help="The vehicle's true path, for scoring.")
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="EPOCH", help="Report here, not at the entry radius.")
    ] = None,
    entry_radius_m: Annotated[
        float | None, typer.Option(metavar="M", help="By default 3522200, from Mars's centre.")
    ] = None,
    backend: Backend = "c",
    until: Until = None,
    speed: Speed = None,
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Navigate from recorded tracking."""
    from electranav.api.replay import ENTRY_RADIUS_M, replay

    with common.watched(
        f"{', '.join(path.name for path in tracking)} on {backend}", speed
    ) as watch:
        result = replay(
            tracking,
            prior,
            orbiter,
            settings=settings,
            truth=truth,
            at=at,
            entry_radius_m=ENTRY_RADIUS_M if entry_radius_m is None else entry_radius_m,
            backend=backend,
            until=until,
            speed=speed,
            out=out,
            force=force,
            watch=watch,
        )
    common.show_flight(result, as_json)


@app.command()
def propagate(
    path: Annotated[Path, typer.Argument(metavar="OPM|OEM", help="Its first state is used.")],
    to: Annotated[str, typer.Option(metavar="EPOCH", help="ISO 8601 in TDB, or UTC with a Z.")],
    gravity: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A field of Mars: SHADR, ICGEM, GMAT or Tudat."),
    ] = None,
    degree: Annotated[int | None, typer.Option(metavar="N", help="Cut the field here.")] = None,
    drag: Annotated[bool, typer.Option("--drag", help="Add drag, from the OPM's figures.")] = False,
    drag_m2_kg: Annotated[
        float | None, typer.Option(metavar="X", help="Add drag: coefficient times area over mass.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Propagate a state to another epoch with the truth models."""
    from electranav.api.propagate import propagate
    from electranav.cli.summaries.tables import labelled
    from ground.reports.text import state_rows

    end = propagate(path, to, gravity=gravity, degree=degree, drag=drag, drag_m2_kg=drag_m2_kg)
    show(end, as_json, lambda _: labelled(state_rows(end.epoch, end.state)))


@app.command()
def scenarios(
    name: Annotated[str | None, typer.Argument(help="Print this one as commented TOML.")] = None,
    as_json: Json = False,
) -> None:
    """List the built-in scenarios, or print one."""
    import tomllib

    from electranav.api.scenarios import scenario_toml, scenarios
    from electranav.cli.summaries.tables import labelled

    if name is not None:
        text = scenario_toml(name)
        emit(json.dumps(tomllib.loads(text)) if as_json else text.rstrip())
    elif as_json:
        listed = [{"name": key, "description": text} for key, text in scenarios().items()]
        emit(json.dumps({"scenarios": listed}))
    else:
        emit(labelled(scenarios().items()))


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
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Fly a simulated approach with a board that attaches to a port."""
    from electranav.api.serve import PATIENCE_S, serve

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
            overrides=overrides_of(assignments),
            speed=speed,
            out=out,
            force=force,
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
