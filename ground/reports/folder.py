"""The folder of `--out`, for every command."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from ground.formats.atomic import Content, write_files
from sim_env.base.errors import InputError


def prepare(folder: str | Path, names: Sequence[str], inputs: Sequence[str | Path] = ()) -> None:
    """Make the folder and try it, so that a bad one is found before the flight."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except FileExistsError:
        raise InputError("this is a file, and --out needs a folder", folder) from None
    except OSError as error:
        raise InputError(f"cannot write to this folder: {error.strerror}", folder) from None
    for path in (Path(folder, name) for name in names):
        if path.is_dir():
            raise InputError("this is a folder, and --out has a file of that name", path)
        if path.exists() and any(path.samefile(given) for given in inputs):
            raise InputError("--out would overwrite this input; choose another folder", path)


def write(folder: str | Path, contents: Mapping[str, Content]) -> None:
    write_files({Path(folder, name): content for name, content in contents.items()})
