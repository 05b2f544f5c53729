"""The one way that a file is written: whole, or not at all."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path

from sim_env.base.errors import InputError

Content = str | bytes | Iterator[str]  # the last is lines, for text too long to hold


def write_files(contents: Mapping[Path, Content]) -> None:
    """No file is replaced until all are on the disk, so a full one leaves the earlier set whole."""
    with drafted(contents) as drafts:
        move_into_place(drafts)


@contextlib.contextmanager
def drafted(contents: Mapping[Path, Content]) -> Iterator[dict[Path, Path]]:
    """Each file's hidden draft, on the disk beside its place. Those not moved are removed."""
    # A draft's name is short, so that any name that is allowed for a file can be written.
    drafts = {path: path.parent / f".electranav-{secrets.token_hex(8)}" for path in contents}
    try:
        for path, content in contents.items():
            with _writing(path):
                _fill(drafts[path], content)
                if path.is_file():
                    with contextlib.suppress(OSError):  # some file systems have no modes
                        shutil.copymode(path, drafts[path])
        yield drafts
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()


def move_into_place(drafts: Mapping[Path, Path]) -> None:
    for path, draft in drafts.items():
        with _writing(path):
            draft.replace(path)
    for folder in {path.parent for path in drafts}:
        sync_folder(folder)


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write the file: {error.strerror}", path) from None


def _encoded(text: str) -> bytes:
    """The name of a user's file may hold bytes that are no UTF-8."""
    return text.encode(errors="backslashreplace")


def _fill(draft: Path, content: Content) -> None:
    with draft.open("xb") as file:
        if isinstance(content, bytes):
            file.write(content)
        elif isinstance(content, str):
            file.write(_encoded(content))
        else:
            file.writelines(_encoded(f"{line}\n") for line in content)
        file.flush()
        os.fsync(file.fileno())


def sync_folder(folder: Path) -> None:
    """A new name outlasts a power cut only once its folder is on the disk too."""
    with contextlib.suppress(OSError):  # some file systems cannot
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
