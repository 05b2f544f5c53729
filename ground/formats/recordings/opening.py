"""Opens a recording by whichever of its names a user gives."""

import os
import re
from pathlib import Path

from ground.formats.recordings.raw import is_named_raw, read_raw
from ground.formats.recordings.recording import Recording, opened
from ground.formats.recordings.sigmf import DATA, META, read_archive, read_sigmf
from ground.formats.recordings.wav import SOUND_MARKS, is_wav, read_wav
from ground.formats.text import is_packed
from sim_env.base.errors import InputError

HEAD_BYTES = 512
_TAR_MARK, _TAR_MARK_AT = b"ustar", 257
# JSON's first brace and what follows, among spaces, a byte-order mark and UTF-16's zeros.
_JSON = re.compile(rb'[\s\0\xef\xbb\xbf\xfe\xff]*\{[\s\0]*["}]')
# Unlike Path's, this test is false for a name that the system refuses.
_is_file = os.path.isfile
_PACKED = (".gz", ".bz2", ".xz", ".zip", ".zst")
_NOT_RAW = "this file describes its own samples; --sample-rate and --datatype are for raw ones"


def metadata_for(path: Path) -> Path | None:
    """SigMF's, if this is the name of its data, or the name that the two files share."""
    if path.suffix == DATA:
        return path.with_suffix(META)
    if _is_file(path):
        return None
    # A shell completes the shared name as far as the hyphen.
    names = f"{path}{META}", f"{str(path).removesuffix('-')}-meta"
    return next((Path(name) for name in names if name.endswith(META) and _is_file(name)), None)


def holds_samples(head: bytes) -> bool:
    """Whether a file that begins so is sound or an archive, which is never read whole."""
    return head.startswith(SOUND_MARKS) or head.startswith(_TAR_MARK, _TAR_MARK_AT)


def open_recording(
    name: str | Path, rate_hz: float | None = None, datatype: str | None = None
) -> Recording:
    """A WAV file; SigMF, by its metadata, its data, the name that they share, or its archive; or
    raw samples, if the name shows that they are, or a rate or a datatype is given."""
    path, is_described = Path(name), rate_hz is not None or datatype is not None
    metadata = path if path.suffix == META else metadata_for(path)
    if metadata and not is_described:
        return read_sigmf(metadata)
    if metadata and _is_file(metadata):
        raise InputError(_NOT_RAW, metadata)
    with opened(path) as (file, _):
        head = file.read(HEAD_BYTES)
    has_header = is_wav(head) or head.startswith(_TAR_MARK, _TAR_MARK_AT)
    if has_header and is_described:
        raise InputError(_NOT_RAW, path)
    # Raw samples may begin with any short mark by chance.
    if not has_header and (is_described or is_named_raw(path)) and path.suffix not in _PACKED:
        return read_raw(path, rate_hz, datatype)
    if holds_samples(head):
        return read_wav(path) if head.startswith(SOUND_MARKS) else read_archive(path)
    if is_packed(head):
        raise InputError("unsupported: the file is compressed; unpack it", path)
    return read_sigmf(path) if _JSON.match(head) else read_wav(path)
