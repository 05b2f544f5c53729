"""Opens a recording by whichever of its names a user gives."""

import os
from pathlib import Path

from ground.formats.recordings.recording import Recording, opened
from ground.formats.recordings.sigmf import DATA, META, read_archive, read_sigmf
from ground.formats.recordings.wav import SOUND_MARKS, read_wav
from ground.formats.text import is_packed
from sim_env.base.errors import InputError

HEAD_BYTES = 512
_TAR_MARK, _TAR_MARK_AT = b"ustar", 257
# What may come before JSON's first brace: spaces, a byte-order mark, and UTF-16's zeros.
_BEFORE_JSON = b" \t\r\n\0\xef\xbb\xbf\xfe\xff"


def metadata_for(path: Path) -> Path | None:
    """SigMF's, if this is the name of its data, or the name that the two files share."""
    if path.suffix == DATA:
        return path.with_suffix(META)
    # Unlike Path's, this test is false for a name that the system refuses.
    is_file = os.path.isfile
    if is_file(path):
        return None
    # A shell completes the shared name as far as the hyphen.
    names = f"{path}{META}", f"{str(path).removesuffix('-')}-meta"
    return next((Path(name) for name in names if name.endswith(META) and is_file(name)), None)


def holds_samples(head: bytes) -> bool:
    """Whether a file that begins so is sound or an archive, which is never read whole."""
    return head.startswith(SOUND_MARKS) or head.startswith(_TAR_MARK, _TAR_MARK_AT)


def open_recording(name: str | Path) -> Recording:
    """A WAV file; or SigMF, by its metadata, its data, the name that they share, or its archive."""
    path = Path(name)
    if metadata := path if path.suffix == META else metadata_for(path):
        return read_sigmf(metadata)
    with opened(path) as (file, _):
        head = file.read(HEAD_BYTES)
    if holds_samples(head):
        return read_wav(path) if head.startswith(SOUND_MARKS) else read_archive(path)
    if is_packed(head):
        raise InputError("unsupported: the file is compressed; unpack it", path)
    return read_sigmf(path) if head.lstrip(_BEFORE_JSON).startswith(b"{") else read_wav(path)
