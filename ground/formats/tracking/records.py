"""One value of tracking, and its place in a file."""

from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from sim_env.base.errors import InputError


class Record(NamedTuple):
    """`keyword` is the file's own name for the data type."""

    keyword: str
    epoch_ns: int
    value: Decimal
    line: int | None = None


class Place(NamedTuple):
    source: str | Path
    line: int | None = None

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source, self.line)
