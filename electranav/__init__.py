"""Onboard navigation for a Mars approach. `__all__` is the whole public Python interface.

The names are loaded when the first is used, so that `python -m electranav` starts quickly.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from electranav._exports import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        exports = importlib.import_module("electranav._exports")
        if name != "__all__" and name not in exports.__all__:
            raise AttributeError(f"module 'electranav' has no attribute {name!r}")
        return getattr(exports, name)

    def __dir__() -> list[str]:
        return sorted(__getattr__("__all__"))
