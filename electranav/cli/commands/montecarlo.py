"""`montecarlo`."""

from typing import Annotated

import typer

from electranav.cli.common import EXIT_NOT_VALID, Backend, Json, Out, Until, app, emit


@app.command()
def montecarlo(
    runs: Annotated[int, typer.Option(metavar="N", help="How many seeds to fly.")],
    scenario: Annotated[str, typer.Argument(help="A built-in name or a TOML file.")] = "mro",
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Runs at once; by default one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Fly them on this Dask cluster.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="FIRST", help="The first seed; by default the scenario's.")
    ] = None,
    backend: Backend = "c",
    level: Annotated[
        str,
        typer.Option(metavar="NAME", help="What the world makes: counts, dumps, baseband or if."),
    ] = "counts",
    window: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="FROM TO", help="Use --level only here, and counts elsewhere."),
    ] = None,
    until: Until = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Set a scenario key; may be repeated."),
    ] = None,
    redraw_gravity: Annotated[
        bool, typer.Option("--redraw-gravity", help="Draw a new gravity field for each seed.")
    ] = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Fly many seeds of a scenario. With --out, the same command resumes."""
    from electranav.api.montecarlo import montecarlo
    from electranav.cli.progress import progress_bar
    from electranav.cli.summaries.campaign import describe_campaign
    from ground.formats.toml_file import parse_overrides

    redraw = {"gravity.redraw": True} if redraw_gravity else {}
    with progress_bar(scenario, "runs") as progress:
        campaign = montecarlo(
            scenario,
            runs=runs,
            jobs=jobs,
            scheduler=scheduler,
            seed=seed,
            backend=backend,
            level=level,
            window=window,
            until=until,
            overrides=parse_overrides(assignments or []) | redraw,
            out=out,
            progress=progress,
        )
    for line in campaign.json_lines() if as_json else [describe_campaign(campaign)]:
        emit(line)
    if not campaign.valid:
        raise typer.Exit(EXIT_NOT_VALID)
