"""The folder of `--out`, for every command: what may be replaced there, and what has gone stale."""

import contextlib
import fcntl
import os
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ground.formats.atomic import Content, drafted, move_into_place
from ground.reports.ownership import RECORD_FILE, Batch, digest_of, read_record, write_record
from ground.reports.unrecorded import recognise
from sim_env.base.errors import InputError

# What a simulation writes for other commands to read. Its writers are too heavy to import here.
# With several relays, each one's files carry its number and its name.
_TRACKING = re.compile(r"tracking(-\d-.+)?\.tdm")
_SIMULATED = re.compile(
    rf"{_TRACKING.pattern}|(orbiter(-\d-.+)?|truth)\.oem|prior\.opm|(known|settings)\.toml"
)


@dataclass(frozen=True)
class Claim:
    """A command's right to write files of these names."""

    folder: Path
    names: Sequence[str]
    inputs: Sequence[str | Path]
    command: str
    force: bool

    def check(self) -> None:
        with _held(self.folder):
            self._check(self.names, self._batches())

    def write(self, contents: Mapping[str, Content]) -> None:
        """Put these in place of the earlier results. The folder may have changed meanwhile."""
        places = {self.folder / name: content for name, content in contents.items()}
        with drafted(places) as drafts, _held(self.folder):
            batches = self._batches()
            try:
                self._check(list(contents), batches)
            except InputError as error:
                raise self._set_aside(drafts, error) from None
            files = {path.name: digest_of(draft) or "" for path, draft in drafts.items()}
            new = Batch(command=self.command, files=files, inputs=self._read_here())
            # Both are on record meanwhile, so that a kill leaves no file of ours unclaimed.
            write_record(self.folder, [*batches, new])
            stale = self._stale(batches)
            self._remove(stale - set(contents))
            move_into_place(drafts)
            write_record(self.folder, [*(old.without({*stale, *files}) for old in batches), new])

    def clear(self) -> None:
        """Remove the earlier results, which would pass for those of this command."""
        with _held(self.folder):
            batches = self._batches()
            if stale := self._stale(batches):
                self._remove(stale)
                write_record(self.folder, [batch.without(stale) for batch in batches])

    def _batches(self) -> list[Batch]:
        if os.path.lexists(self.folder / RECORD_FILE):
            return read_record(self.folder) or []
        return recognise(self.folder)

    def _record_is_ours(self) -> bool:
        return (
            not os.path.lexists(self.folder / RECORD_FILE) or read_record(self.folder) is not None
        )

    def _is_input(self, name: str) -> bool:
        return any(_same(self.folder / name, given) for given in self.inputs)

    def _read_here(self) -> list[str]:
        return sorted(path.name for path in self.folder.iterdir() if self._is_input(path.name))

    def _check(self, names: Sequence[str], batches: Sequence[Batch]) -> None:
        there = [name for name in (*names, RECORD_FILE) if os.path.lexists(self.folder / name)]
        # First what `--force` cannot mend, so that it is never advised in vain.
        for name in there:
            if (path := self.folder / name).is_dir():
                raise InputError("this is a folder, and --out has a file of that name", path)
            if self._is_input(name):
                raise InputError("--out would overwrite this input; choose another folder", path)
        for name in () if self.force else there:
            if objection := self._objection(name, batches):
                cause = f"--out would overwrite this, {objection}"
                raise InputError(
                    f"{cause}; choose another folder, or give --force", self.folder / name
                )

    def _objection(self, name: str, batches: Sequence[Batch]) -> str | None:
        if name == RECORD_FILE:
            return None if self._record_is_ours() else "which is no record that we can read"
        if (self.folder / name).is_symlink():
            return "which is a link"
        writers = [batch.command for batch in batches if name in batch.files]
        if not writers:
            return "which electranav did not write here, or which has been changed since"
        return None if self.command in writers else f"which `{writers[0]}` wrote"

    def _stale(self, batches: Sequence[Batch]) -> set[str]:
        """Our files that this command supersedes, and the results that were made from them."""
        stale: set[str] = set()
        for batch in batches:
            if batch.command == self.command or (self.force and batch.files.keys() & self.names):
                # Simulated files are as current as the tracking among them, which is being read.
                in_use = any(map(self._is_input, filter(_TRACKING.fullmatch, batch.files)))
                stale |= {n for n in batch.files if not (in_use and _SIMULATED.fullmatch(n))}
        stale -= set(self._read_here())
        gone = stale | (set(self.names) if self.force else set())
        derived = {name for batch in batches if gone & set(batch.inputs) for name in batch.files}
        return stale | {name for name in derived if not self._is_input(name)}

    def _remove(self, names: set[str]) -> None:
        for path in (self.folder / name for name in sorted(names)):
            try:
                path.unlink(missing_ok=True)
            except OSError as error:
                raise InputError(f"cannot remove this old result: {error.strerror}", path) from None

    def _set_aside(self, drafts: Mapping[Path, Path], refusal: InputError) -> InputError:
        """Neither a file that came during the work is lost, nor the work."""
        try:
            aside = Path(tempfile.mkdtemp(prefix=f"{self.command}-", dir=self.folder))
        except OSError:
            return refusal
        move_into_place({aside / path.name: draft for path, draft in drafts.items()})
        cause = f"this came or changed during the work, and is kept; the results are in {aside}"
        return InputError(cause, refusal.source)


def prepare(
    folder: str | Path,
    names: Sequence[str],
    inputs: Sequence[str | Path] = (),
    *,
    command: str,
    force: bool = False,
) -> Claim:
    """Make the folder and try it, so that a bad one is found before the work."""
    if not str(folder).strip():
        raise InputError("the folder's name is empty; the working directory is `.`", "--out")
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except FileExistsError:
        raise InputError("this is a file, and --out needs a folder", folder) from None
    except OSError as error:
        raise InputError(f"cannot write to this folder: {error.strerror}", folder) from None
    except ValueError as error:
        raise InputError(f"{str(folder)!r} is no folder's name: {error}", "--out") from None
    claim = Claim(Path(folder), names, inputs, command, force)
    claim.check()
    return claim


def _same(path: Path, other: str | Path) -> bool:
    try:
        return path.samefile(other)
    except (OSError, ValueError):
        return False


@contextlib.contextmanager
def _held(folder: Path) -> Iterator[None]:
    """Commands that end together take turns, or one's files would drop out of the record."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # some file systems have no locks
            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
