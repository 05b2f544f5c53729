"""The one exception for input that a user can mend."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class InputError(ValueError):
    """Bad usage or input. The message names the file and line, where known, and the cause."""

    def __init__(self, cause: str, source: str | Path | None = None, line: int | None = None):
        place = "" if source is None else f"{source}:" + (f"{line}: " if line else " ")
        super().__init__(place + cause)
        self.cause = cause
        self.source = source
        self.line = line


@contextmanager
def blaming(keys: str) -> Iterator[None]:
    """Put the scenario's keys in front of a refusal by a model that knows nothing of them."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{keys}: {error}") from None
