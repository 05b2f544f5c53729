"""`od` and `cruise`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from electranav.cli import common
from electranav.cli.common import Json, Out, Until, app, emit


@app.command()
def od(
    tracking: Annotated[Path, typer.Argument(metavar="TDM", help="Range, Doppler and DOR.")],
    prior: Annotated[Path, typer.Option(metavar="OPM", help="A state about Mars or the Sun.")],
    at: Annotated[
        str | None, typer.Option(metavar="EPOCH", help="Report here, not where the data end.")
    ] = None,
    until: Until = None,
    truth: Annotated[
        Path | None, typer.Option(metavar="OEM", help="The true path, for scoring.")
    ] = None,
    settings: Annotated[
        Path | None, typer.Option(metavar="TOML", help="Weights, conventions and more stations.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Set one of those; may be repeated."),
    ] = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Determine an orbit from DSN tracking."""
    from electranav.api.od import od
    from electranav.cli.summaries.orbit import describe
    from ground.formats.toml_file import parse_overrides

    overrides = parse_overrides(assignments or [])
    orbit = od(
        tracking,
        prior,
        at=at,
        until=until,
        truth=truth,
        settings=settings,
        overrides=overrides,
        out=out,
    )
    for warning in orbit.warnings:
        common.say(f"warning: {warning}")
    emit(json.dumps(orbit.summary()) if as_json else describe(orbit))
    if not orbit.valid:
        raise typer.Exit(common.EXIT_NOT_VALID)


@app.command()
def cruise(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write the files to this folder.")],
    scenario: common.Scenario = "mro",
    seed: common.Seed = None,
    until: Annotated[
        str | None, typer.Option(metavar="EPOCH", help="Track until then, such as E-6h.")
    ] = None,
    assignments: common.Assignments = None,
    as_json: Json = False,
) -> None:
    """Simulate the DSN's tracking of a cruise, as files for `od`."""
    import shlex

    from electranav.api.cruise import cruise
    from ground.formats.toml_file import parse_overrides

    overrides = parse_overrides(assignments or [])
    made = cruise(scenario, out=out, seed=seed, until=until, overrides=overrides)
    counts = ", ".join(f"{count:,} {kind}" for kind, count in made.records.items())
    inputs = "--prior", made.prior, "--truth", made.truth, "--settings", made.settings
    command = shlex.join(map(str, ["electranav", "od", made.tracking, *inputs]))
    text = (
        f"Tracked     {made.start} to {made.end} TDB\nRecords     {counts}\nNext        {command}"
    )
    emit(json.dumps(made.summary()) if as_json else text)
