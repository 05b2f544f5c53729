"""The subcommands and their flags. Each imports its work late, which keeps `--help` quick."""

from electranav.cli.commands import (
    bench,
    budget,
    covariance,
    inspect,
    montecarlo,
    navigation,
    od,
    serve,
    study,
    track,
)
from electranav.cli.common import app

__all__ = [
    "app",
    "bench",
    "budget",
    "covariance",
    "inspect",
    "montecarlo",
    "navigation",
    "od",
    "serve",
    "study",
    "track",
]
