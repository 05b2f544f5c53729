"""Opens a recording by whichever of its names a user gives."""

import os
from pathlib import Path

from ground.recordings.recording import Recording
from ground.recordings.sigmf import ARCHIVE, DATA, META, read_sigmf
from ground.recordings.wav import read_wav
from sim_env.errors import InputError


def open_recording(name: str | Path) -> Recording:
    """A WAV file; or SigMF, by its metadata, its data or the name that they share."""
    path = Path(name)
    if path.suffix in (META, DATA):
        return read_sigmf(path.with_suffix(META))
    # Unlike Path's, this test is false for a name that the system refuses.
    is_file = os.path.isfile
    if not is_file(path):
        # A shell completes the shared name as far as the hyphen.
        for metadata in (f"{path}{META}", f"{str(path).removesuffix('-')}-meta"):
            if metadata.endswith(META) and is_file(metadata):
                return read_sigmf(Path(metadata))
    elif path.suffix == ARCHIVE:
        raise InputError("unsupported: this is a SigMF archive; unpack it with tar", path)
    return read_wav(path)
