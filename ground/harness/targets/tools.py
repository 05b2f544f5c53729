"""The outside programs that the targets need, and the folder where their products are kept."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from sim_env.base.errors import InputError

SPARC = "sparc64-linux-gnu-"
QEMU = "qemu-system-sparc"
# Each program's Debian packages.
PACKAGES = {
    SPARC + "gcc": "gcc-sparc64-linux-gnu",
    QEMU: "qemu-system-sparc",
    "node": "nodejs",
    "npm": "npm",
}


class TargetError(InputError):
    """A target cannot be built or started, or has died or stalled."""


class DroppedError(TargetError):
    """A serial line would drop this packet without an answer."""


def require(*programs: str) -> None:
    if missing := [program for program in programs if not shutil.which(program)]:
        command = f"sudo apt-get install {' '.join(PACKAGES[program] for program in missing)}"
        raise TargetError(f"cannot find {' or '.join(missing)}; on Debian or Ubuntu: {command}")


def output_of(command: Sequence[str | Path], folder: Path | None = None) -> str:
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
    except OSError as error:
        raise TargetError(f"cannot run {command[0]}: {error.strerror}") from None
    if done.returncode:
        raise TargetError(f"{command[0]} failed:\n" + "\n".join(done.stderr.splitlines()[-8:]))
    return done.stdout


def cache() -> Path:
    """ELECTRANAV_CACHE, or the user's cache folder. An installed package may be read-only."""
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser())
    folder = Path(os.environ.get("ELECTRANAV_CACHE") or home / "electranav").absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = f"cannot write here: {error.strerror}; set ELECTRANAV_CACHE to another folder"
        raise TargetError(cause, folder) from None
    return folder


def publish(draft: Path, folder: Path) -> None:
    """Moves a finished folder into place, unless another process has just made the same."""
    try:
        draft.rename(folder)
    except OSError as error:
        if not folder.is_dir():
            raise TargetError(f"cannot make the folder: {error.strerror}", folder) from None
