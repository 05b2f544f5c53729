"""`track`."""

from pathlib import Path
from typing import Annotated

import typer

from electranav.cli.common import Datatype, Force, Json, Out, SampleRate, app, show


@app.command()
def track(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="WAV, SigMF or raw I/Q.")],
    mode: Annotated[str, typer.Option(metavar="NAME", help="carrier, residual or suppressed.")],
    symbol_rate: Annotated[
        float | None, typer.Option(metavar="N", help="Of the data, in symbols/s.")
    ] = None,
    centre_hz: Annotated[
        float | None,
        typer.Option(metavar="F", help="The carrier within the recording, to 1 kHz."),
    ] = None,
    count_time: Annotated[float, typer.Option(metavar="S", help="Seconds in a count.")] = 0.5,
    bandwidth_hz: Annotated[
        float | None, typer.Option(metavar="B", help="Fix the loop's; by default it follows C/N0.")
    ] = None,
    keep_dc: Annotated[
        bool, typer.Option("--keep-dc", help="A line at 0 Hz is the carrier, not an offset.")
    ] = False,
    sample_rate: SampleRate = None,
    datatype: Datatype = None,
    backend: Annotated[str, typer.Option(metavar="NAME", help="The receiver: c or python.")] = "c",
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Run the receiver on a recording, and count its carrier's phase."""
    from electranav.api.track import track
    from electranav.cli.progress import progress_bar
    from electranav.cli.summaries.track import describe

    with progress_bar(path.name, "s read") as progress:
        result = track(
            path,
            mode,
            symbol_rate_hz=symbol_rate,
            centre_hz=centre_hz,
            count_time_s=count_time,
            bandwidth_hz=bandwidth_hz,
            keep_dc=keep_dc,
            sample_rate_hz=sample_rate,
            datatype=datatype,
            backend=backend,
            out=out,
            force=force,
            progress=progress,
        )
    show(result, as_json, describe, result.valid)
