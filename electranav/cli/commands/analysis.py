"""`montecarlo`, `study`, `inspect`, `budget` and `bench`."""

from pathlib import Path
from typing import Annotated

import typer

from electranav.cli.common import (
    EXIT_NOT_VALID,
    Assignments,
    Backend,
    Datatype,
    Force,
    Json,
    Level,
    Out,
    SampleRate,
    Scenario,
    Until,
    Window,
    app,
    emit,
    overrides_of,
    say,
    show,
)


@app.command()
def montecarlo(
    runs: Annotated[int, typer.Option(metavar="N", help="How many seeds to fly.")],
    scenario: Scenario = "mro",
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
    level: Level = "counts",
    window: Window = None,
    until: Until = None,
    assignments: Assignments = None,
    redraw_gravity: Annotated[
        bool, typer.Option("--redraw-gravity", help="Draw a new gravity field for each seed.")
    ] = False,
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Fly many seeds of a scenario. With --out, the same command resumes."""
    from electranav.api.montecarlo import montecarlo
    from electranav.cli.progress import progress_bar
    from electranav.cli.summaries.campaign import describe_campaign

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
            overrides=overrides_of(assignments) | redraw,
            out=out,
            force=force,
            progress=progress,
        )
    for warning in campaign.warnings:
        say(f"warning: {warning}")
    for line in campaign.json_lines() if as_json else [describe_campaign(campaign)]:
        emit(line)
    if not campaign.valid:
        raise typer.Exit(EXIT_NOT_VALID)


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
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Recompute a paper's figures, and show ours beside them."""
    from electranav.api.study import study
    from electranav.cli.progress import progress_bar
    from electranav.cli.summaries.study import describe_study

    with progress_bar(name) as progress:
        result = study(
            name, seed=seed, runs=runs, full=full, out=out, force=force, progress=progress
        )
    show(result, as_json, describe_study)


@app.command()
def inspect(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="Its content decides its kind.")],
    sample_rate: SampleRate = None,
    datatype: Datatype = None,
    as_json: Json = False,
) -> None:
    """Say what a TDM, OEM, OPM, gravity, recording, telemetry, scenario or settings file holds."""
    from electranav.api.inspect import inspect
    from electranav.cli.summaries.inspection import describe_inspection

    found = inspect(path, sample_rate_hz=sample_rate, datatype=datatype)
    show(found, as_json, describe_inspection)


@app.command()
def budget(as_json: Json = False) -> None:
    """Measure the SPARC build's memory and instructions."""
    from electranav.api.budget import budget
    from electranav.cli.progress import progress_bar
    from electranav.cli.summaries.budget import describe_budget

    with progress_bar("SPARC V7", "s flown") as progress:
        result = budget(progress=progress)
    show(result, as_json, describe_budget, result.within_limits)


@app.command()
def bench(
    rows: Annotated[
        list[str] | None,
        typer.Argument(help="Only the rows of these names, such as live-step or replay."),
    ] = None,
    repeats: Annotated[
        int, typer.Option(metavar="N", help="Turns for each side; the quickest stands.")
    ] = 5,
    as_json: Json = False,
) -> None:
    """Time us beside FilterPy, Orekit and liquid-dsp."""
    from electranav.api.bench import bench
    from electranav.cli.progress import progress_bar
    from electranav.cli.summaries.bench import describe_bench

    with progress_bar("bench", "rows") as progress:
        result = bench(rows or (), repeats=repeats, progress=progress)
    show(result, as_json, describe_bench, result.correct)
