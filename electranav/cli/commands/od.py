"""`od`, `cruise` and `covariance`."""

from pathlib import Path
from typing import Annotated

import typer

from electranav.cli import common
from electranav.cli.common import Force, Json, Out, Until, app, overrides_of, show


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
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Determine an orbit from DSN tracking."""
    from electranav.api.od import od
    from electranav.cli.summaries.orbit import describe

    overrides = overrides_of(assignments)
    orbit = od(
        tracking,
        prior,
        at=at,
        until=until,
        truth=truth,
        settings=settings,
        overrides=overrides,
        out=out,
        force=force,
    )
    show(orbit, as_json, describe, orbit.valid)


@app.command()
def cruise(
    out: Annotated[str, typer.Option(metavar="DIR", help="Write the files to this folder.")],
    scenario: common.Scenario = "mro",
    seed: common.Seed = None,
    until: Annotated[
        str | None, typer.Option(metavar="EPOCH", help="Track until then, such as E-6h.")
    ] = None,
    assignments: common.Assignments = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Simulate the DSN's tracking of a cruise, as files for `od`."""
    import shlex

    from electranav.api.cruise import cruise
    from electranav.cli.summaries.tables import labelled

    overrides = overrides_of(assignments)
    made = cruise(scenario, out=out, force=force, seed=seed, until=until, overrides=overrides)
    counts = ", ".join(f"{count:,} {kind}" for kind, count in made.records.items())
    inputs = "--prior", made.prior, "--truth", made.truth, "--settings", made.settings
    command = shlex.join(map(str, ["electranav", "od", made.tracking, *inputs]))
    rows = [("Tracked", f"{made.start} to {made.end} TDB"), ("Records", counts), ("Next", command)]
    show(made, as_json, lambda _: labelled(rows))


@app.command()
def covariance(
    file: Annotated[Path, typer.Argument(help="The mission and its tracking, as TOML.")],
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Find how well tracking from Earth would navigate a mission."""
    from electranav.api.covariance import covariance
    from electranav.cli.summaries.covariance import describe_covariance

    result = covariance(file, out=out, force=force)
    show(result, as_json, describe_covariance)
