"""The campaign file: a line of JSON that says what is flown, then one for each finished run."""

import contextlib
import fcntl
import json
import os
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from ground.analysis.campaigns.flying import Record
from ground.analysis.campaigns.plan import Plan, essentials
from ground.analysis.campaigns.software import named
from ground.formats.atomic import sync_folder
from ground.formats.versions import check_version
from sim_env.base.errors import InputError

JOURNAL_FILE = "campaign.jsonl"
_FORMAT, _VERSION = "electranav campaign", 1
OPENING = json.dumps({"format": _FORMAT}).removesuffix("}").encode()
_ELSEWHERE = "choose another folder"


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True)


class _Prediction(_Strict):
    sigma3_m: float
    doubts: list[str]
    error_m: float | None = None
    nees: float | None = None


class _Delivery(_Strict):
    miss_m: float
    b_plane_miss_m: float | None
    delta_v_m_s: float


class _Offsets(_Strict):
    error_m: list[float] | None = Field(min_length=2, max_length=2)
    miss_m: list[float] | None = Field(min_length=2, max_length=2)


class Run(_Strict):
    """The keys of a record that the statistics read."""

    seed: int
    valid: bool
    failure: str | None
    entry: _Prediction | None
    decision: _Prediction | None
    delivery: _Delivery | None
    sideways: _Offsets | None = None


def _difference(stored: Any, asked: Any, key: str = "") -> str | None:
    if isinstance(stored, dict) and isinstance(asked, dict):
        # The header has more keys than are asked about. Deeper, as in [filter], all of them count.
        names = asked | stored if key else asked
        inner = (_difference(stored.get(k), asked.get(k), f"{key}.{k}") for k in names)
        return next(filter(None, inner), None)
    name = key.removeprefix(".").removeprefix("scenario.")
    return None if stored == asked else f"{name} is {json.dumps(stored)}, not {json.dumps(asked)}"


@contextlib.contextmanager
def _on_line(number: int, path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, KeyError, RecursionError):
        remedy = _ELSEWHERE if number == 1 else "delete it, and its seed is flown again"
        raise InputError(f"the line is damaged; {remedy}", path, number) from None


def _entries(lines: Iterable[bytes], path: Path) -> Iterator[tuple[int, dict[str, Any] | Run]]:
    """Each whole line's size and content: the header, and then the runs."""
    for number, line in enumerate(lines, 1):
        if number == 1 and not OPENING.startswith(line[: len(OPENING)]):
            raise InputError(f"this is not a campaign file; {_ELSEWHERE}", path)
        if not line.endswith(b"\n"):  # torn by a kill; the next record takes its place
            break
        with _on_line(number, path):
            entry = json.loads(line)
            if number == 1:
                check_version("campaign", entry["version"], _VERSION, path)
            else:
                entry = Run.model_validate(entry)
        yield len(line), entry


def read_journal(path: Path) -> tuple[dict[str, Any], list[Run]]:
    """The header and the runs, of a campaign that may still be under way."""
    with path.open("rb") as file:
        entries = [entry for _, entry in _entries(file, path)]
    if not entries or isinstance(header := entries[0], Run):
        raise InputError("the file is cut short inside its header", path, 1)
    return header, [entry for entry in entries if isinstance(entry, Run)]


def _refuse_foreign(path: Path) -> None:
    """What `_entries` cannot tell: opening would follow a link to nothing, or wait on a pipe."""
    if path.is_dir():
        raise InputError("this is a folder, and --out has a file of that name", path)
    if (path.exists() and not path.is_file()) or (
        path.is_symlink() and not (path.exists() and path.stat().st_size)
    ):
        raise InputError(f"this is not a campaign file; {_ELSEWHERE}", path)


class Journal:
    """The records of `seeds`, on disk: in the folder, or without one in a file that has no name.

    Records of other seeds stay in the file, unread. A seed's last record is the one that counts.
    """

    def __init__(self, plan: Plan, seeds: range, folder: str | Path | None) -> None:
        self._plan, self._seeds, self._durable = plan, seeds, folder is not None
        self._identity = plan.identity()
        self._software: tuple[str, str | None] = plan.software, plan.code_sha256
        self._path = Path(tempfile.gettempdir()) if folder is None else Path(folder, JOURNAL_FILE)
        self._starts = np.zeros(len(seeds), np.int64)  # 0, the header's place, stands for none
        self._flown = np.zeros(len(seeds), bool)
        self._end = 0
        with self._blaming():
            if self._durable:
                _refuse_foreign(self._path)
            self._file = self._path.open("a+b") if self._durable else tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    @contextlib.contextmanager
    def _blaming(self) -> Iterator[None]:
        try:
            yield
        except BlockingIOError:
            raise InputError("another campaign is writing to this file", self._path) from None
        except OSError as error:
            raise InputError(f"cannot write the file: {error.strerror}", self._path) from None

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        """Read what is there, and keep other writers out."""
        with self._blaming():
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        try:
            self._read()
            yield
        finally:
            if self._durable and not os.fstat(self._file.fileno()).st_size:
                self._path.unlink(missing_ok=True)
            fcntl.flock(self._file, fcntl.LOCK_UN)

    def _read(self) -> None:
        self._file.seek(0)
        for size, entry in _entries(self._file, self._path):
            if isinstance(entry, Run):
                self._note(entry, self._end)
            else:
                with _on_line(1, self._path):
                    self._check(entry)
            self._end += size

    def _check(self, header: dict[str, Any]) -> None:
        stored = header | {"scenario": essentials(header["scenario"])}
        if difference := _difference(stored, self._identity):
            cause = f"this holds a different campaign, whose {difference}; {_ELSEWHERE}"
            raise InputError(cause, self._path)
        code = header.get("code_sha256")  # which release 0.1.0 did not write
        self._software = header["software"], None if code is None else str(code)

    def _note(self, run: Run, start: int) -> None:
        if run.seed in self._seeds:
            index = run.seed - self._seeds.start
            self._starts[index], self._flown[index] = start, run.failure is None

    @property
    def flown(self) -> int:
        """The runs that need not be flown again, as failed ones do."""
        return int(np.count_nonzero(self._flown))

    def __len__(self) -> int:
        return int(np.count_nonzero(self._starts))

    def wanted(self) -> Iterator[int]:
        if self._software != (ours := (self._plan.software, self._plan.code_sha256)):
            began = f"electranav {named(*self._software)} began this campaign"
            cause = f"{began}, and no other may add to it; this is {named(*ours)}"
            raise InputError(f"{cause}; {_ELSEWHERE}", self._path)
        return (seed for seed, flown in zip(self._seeds, self._flown, strict=True) if not flown)

    def _write(self, entry: dict[str, Any]) -> int:
        start, descriptor = self._end, self._file.fileno()
        line = json.dumps(entry).encode() + b"\n"
        os.ftruncate(descriptor, start)
        written = 0
        while written < len(line):
            written += os.pwrite(descriptor, line[written:], start + written)
        if self._durable:
            os.fsync(descriptor)
        self._end += len(line)
        return start

    def append(self, record: Record) -> None:
        with self._blaming():
            if not self._end:
                about = {"format": _FORMAT, "version": _VERSION, "software": self._plan.software}
                self._write(about | {"code_sha256": self._plan.code_sha256} | self._identity)
                if self._durable:
                    sync_folder(self._path.parent)
            self._note(Run.model_validate(record), self._write(record))

    def __iter__(self) -> Iterator[Record]:
        """In the order of the seeds."""
        self._file.seek(0, os.SEEK_END)  # drops what was buffered before the last write
        for start in filter(None, self._starts):
            self._file.seek(int(start))
            yield json.loads(self._file.readline())
