"""The files of `flight/`, unchanged, under MicroPython's WebAssembly build, as a back end."""

import sys
import tempfile
from pathlib import Path

import flight
from ground.harness.targets.line import Line
from ground.harness.targets.tools import cache, output_of, publish, require

_PACKAGE = "@micropython/micropython-webassembly-pyscript"
# Pinned, since the version that npm picks by itself has no ulab.
_VERSION = "1.29.0-6"
PATIENCE_S = 15.0


def interpreter() -> Path:
    """Its folder. The first call fetches it with npm, and says so."""
    require("node")
    folder = cache() / f"micropython-{_VERSION}"
    if not folder.is_dir():
        require("npm")
        wanted = f"{_PACKAGE}@{_VERSION}"
        print(f"electranav: installing {wanted} into {folder}", file=sys.stderr)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            quiet = ["--no-save", "--no-audit", "--no-fund", "--ignore-scripts"]
            output_of(["npm", "install", "--prefix", scratch, *quiet, wanted])
            publish(Path(scratch, "node_modules", _PACKAGE), folder)
    return folder


class MicroPython:
    """`arithmetic` is `fixed`, or `float` for the twin on ulab."""

    def __init__(self, arithmetic: str) -> None:
        launcher, sources = Path(__file__).with_name("launcher.mjs"), Path(flight.__file__).parent
        self.line = Line("MicroPython", ["node", launcher, interpreter(), sources, arithmetic])

    def __call__(self, packet: bytes) -> bytes:
        return self.line.ask(packet, PATIENCE_S)

    def close(self) -> None:
        self.line.close()
