"""The hidden record of which command wrote which bytes into a folder of `--out`."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from pydantic import Field

from ground.formats.atomic import write_files
from ground.formats.text import MIB, read_text
from ground.formats.versions import check_version
from sim_env.base.errors import InputError
from sim_env.base.tables import Table

RECORD_FILE = ".electranav.json"
_FORMAT, _VERSION = "electranav folder", 1
# No record can lead out of its folder, or to a hidden file.
_Name = Annotated[str, Field(pattern=r"^\w[\w.-]*$", max_length=255)]


class Batch(Table):
    """What one command wrote: each file's SHA-256, and which of the folder's files it read."""

    command: str
    files: dict[_Name, str]
    inputs: list[str] = Field([])

    def without(self, names: set[str]) -> "Batch":
        files = {name: digest for name, digest in self.files.items() if name not in names}
        return self.model_copy(update={"files": files})


def is_plain(path: Path) -> bool:
    """We make no links, so a link is never ours, wherever it leads."""
    return path.is_file() and not path.is_symlink()


def digest_of(path: Path) -> str | None:
    try:
        if not is_plain(path):
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def read_record(folder: Path) -> list[Batch] | None:
    """The files that are still as they were written, or None if the record cannot be read."""
    path = folder / RECORD_FILE
    try:
        record = json.loads(read_text(path, MIB)) if is_plain(path) else {}
        if record["format"] != _FORMAT:
            return None
        check_version("record", record["version"], _VERSION, path)
        batches = [Batch.model_validate(each) for each in record["batches"]]
    except (InputError, ValueError, KeyError, TypeError, RecursionError):
        return None
    return [
        batch.without(
            {name for name, was in batch.files.items() if digest_of(folder / name) != was}
        )
        for batch in batches
    ]


def write_record(folder: Path, batches: Sequence[Batch]) -> None:
    listed = [batch.model_dump() for batch in batches if batch.files]
    record = {"format": _FORMAT, "version": _VERSION, "batches": listed}
    write_files({folder / RECORD_FILE: json.dumps(record, indent=2) + "\n"})
