"""The one rule for the version that each of our stored formats carries."""

from pathlib import Path

from sim_env.base.errors import InputError


def check_version(
    kind: str, found: object, known: int, source: str | Path, line: int | None = None
) -> None:
    """Versions count from 1. One above `known` may mean anything, so none of the file is read."""
    if isinstance(found, bool) or not isinstance(found, int) or not 0 < found < 2**31:
        raise InputError(f"the {kind}'s format version must be a whole number from 1", source, line)
    if found > known:
        cause = f"the {kind}'s format version is {found}, and this electranav reads up to {known}"
        raise InputError(f"{cause}; install a newer electranav", source, line)
