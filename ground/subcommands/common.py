"""The program, and the flags and output that its subcommands share."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from sim_env.errors import InputError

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
Until = Annotated[
    str | None,
    typer.Option(metavar="EPOCH", help="Ignore later data: ISO 8601 in TDB, or such as E-1h."),
]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the results to this folder.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def emit(text: str) -> None:
    try:
        print(text, flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        sys.stdout = None  # or Python would try the same bytes again on its way out
        raise InputError(f"cannot write: {error.strerror}", "standard output") from None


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
