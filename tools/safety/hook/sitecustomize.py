"""With this folder on PYTHONPATH, every Python, child processes too, loads instrumented builds."""

import os
import sys
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path

_BUILDS = {path.stem: path for path in Path(os.environ["ELECTRANAV_INSTRUMENTED"]).glob("*.so")}


class _Finder:
    def find_spec(self, name: str, _path: object, _target: object = None, /) -> ModuleSpec | None:
        return spec_from_file_location(name, _BUILDS[name]) if name in _BUILDS else None


sys.meta_path.insert(0, _Finder())
