"""Finds and reads scenario files."""

import os
from collections.abc import Mapping
from pathlib import Path

from ground.formats.toml_file import read_toml, validated
from sim_env.base.errors import InputError
from sim_env.scenario import keys
from sim_env.scenario.keys import Scenario

_BUILT_IN = Path(keys.__file__).with_name("built_in")


def built_in_names() -> list[str]:
    return sorted(path.stem for path in _BUILT_IN.glob("*.toml"))


def load_scenario(
    source: str | Path,
    overrides: Mapping[str, object] | None = None,
    stricter: type[Scenario] | None = None,
) -> Scenario:
    """A built-in name or a TOML file, with `overrides` by dotted key, such as `link.power_w`.

    It must pass the checks of `stricter` too.
    """
    path = _locate(source)
    file, table = read_toml(path, Scenario, "scenario", "`electranav scenarios mro` prints a start")
    gravity = table.get("gravity")
    if isinstance(gravity, dict) and isinstance(gravity.get("file"), str) and gravity["file"]:
        gravity["file"] = str(path.absolute().parent / gravity["file"])
    scenario = validated(Scenario, table, file, overrides)
    if stricter:
        validated(stricter, table, file, overrides)
    return scenario


def files_of(source: str | Path, scenario: Scenario) -> list[str | Path]:
    """What `load_scenario` and the world read."""
    return [_locate(source), *filter(None, [scenario.gravity.file])]


def _locate(source: str | Path) -> Path:
    names = built_in_names()
    if source in names:
        return _BUILT_IN / f"{source}.toml"
    path = Path(source)
    # `Path.is_file` raises for a name that is too long or a folder that is closed.
    if not path.suffix and not os.path.isfile(path):  # noqa: PTH113
        raise InputError(f"no such file or scenario; built in are {', '.join(names)}", source)
    return path
