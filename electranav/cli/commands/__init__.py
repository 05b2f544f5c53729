"""The commands and their flags. Each imports its work late, which keeps `--help` quick."""

from electranav.cli.commands import analysis, flights, od, track
from electranav.cli.common import app

__all__ = ["analysis", "app", "flights", "od", "track"]
