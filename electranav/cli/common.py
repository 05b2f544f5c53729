"""The program, and the flags and output that its subcommands share."""

import contextlib
import json
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Protocol

import typer

from sim_env.base.errors import InputError

if TYPE_CHECKING:
    from ground.harness.realtime.monitor import Watch
    from ground.harness.results import Result

EXIT_NOT_VALID = 3

app = typer.Typer(
    help="Onboard navigation for the last ten hours of a Mars approach.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Backend = Annotated[
    str,
    typer.Option(
        metavar="NAME",
        help="The flight software: c, python, float, leon, leon3, micropython or ulab.",
    ),
]
Scenario = Annotated[str, typer.Argument(help="A built-in name or a TOML file.")]
Level = Annotated[
    str, typer.Option(metavar="NAME", help="What the world makes: counts, dumps, baseband or if.")
]
Window = Annotated[
    tuple[str, str] | None,
    typer.Option(metavar="FROM TO", help="Use --level only here, and counts elsewhere."),
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Draws all errors and noise.")]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Set a scenario key; may be repeated."),
]
Speed = Annotated[
    float | None, typer.Option(metavar="X", help="Pace by the clock; 1 is real time.")
]
Until = Annotated[
    str | None,
    typer.Option(metavar="EPOCH", help="Ignore later data: ISO 8601 in TDB, or such as E-1h."),
]
SampleRate = Annotated[float | None, typer.Option(metavar="HZ", help="Of raw samples.")]
Datatype = Annotated[
    str | None, typer.Option(metavar="NAME", help="Of raw samples: cu8 (rtl_sdr), cf32_le...")
]
# Text, since as a path an empty name would pass for the working directory.
Out = Annotated[str | None, typer.Option(metavar="DIR", help="Write the results to this folder.")]
Force = Annotated[
    bool, typer.Option("--force", help="Let --out replace files that are not this command's own.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


class Summarised(Protocol):
    def summary(self) -> Mapping[str, object]: ...


def emit(text: str) -> None:
    try:
        print(text, flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        sys.stdout = None  # or Python would try the same bytes again on its way out
        raise InputError(f"cannot write: {error.strerror}", "standard output") from None


def say(message: str) -> None:
    print(f"electranav: {message}", file=sys.stderr, flush=True)


@contextlib.contextmanager
def watched(title: str, speed: float | None) -> Iterator["Watch | None"]:
    """The live view. Ctrl-C gets its message here, since typer keeps only the exit code."""
    from electranav.cli.live_view import live_view
    from ground.harness.realtime.interruption import cause_of

    try:
        with live_view(title, paced=speed is not None) as watch:
            yield watch
    except KeyboardInterrupt as stop:
        say(str(stop) or cause_of(stop))
        raise


def show(
    result: Summarised, as_json: bool, describe: Callable[[Any], str], ok: bool = True
) -> None:
    """Any warnings, then the result, and exit code 3 unless it is `ok`."""
    for warning in getattr(result, "warnings", ()):
        say(f"warning: {warning}")
    emit(json.dumps(result.summary()) if as_json else describe(result))
    if not ok:
        raise typer.Exit(EXIT_NOT_VALID)


def show_flight(result: "Result", as_json: bool) -> None:
    from electranav.cli.summaries.flight import describe_result

    show(result, as_json, describe_result, result.valid)


def overrides_of(assignments: list[str] | None) -> dict[str, object]:
    from ground.formats.toml_file import parse_overrides

    return parse_overrides(assignments or [])


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        emit(f"electranav {version('electranav')}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass
