"""Finds and reads scenario files."""

import copy
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ground.formats.toml_file import TomlFile, read_toml, validated
from sim_env.base.errors import InputError
from sim_env.scenario import keys
from sim_env.scenario.keys import Orbiter, Scenario

_BUILT_IN = Path(keys.__file__).with_name("built_in")


def built_in_names() -> list[str]:
    return sorted(path.stem for path in _BUILT_IN.glob("*.toml"))


def load_scenario(
    source: str | Path,
    overrides: Mapping[str, object] | None = None,
    stricter: type[Scenario] | None = None,
) -> Scenario:
    """A built-in name or a TOML file, with `overrides` by dotted key, such as `link.power_w`.

    One relay's key is `relays.NAME.KEY`. It must pass the checks of `stricter` too.
    """
    path = _locate(source)
    file, table = read_toml(path, Scenario, "scenario", "`electranav scenarios mro` prints a start")
    gravity = table.get("gravity")
    if isinstance(gravity, dict) and isinstance(gravity.get("file"), str) and gravity["file"]:
        gravity["file"] = str(path.absolute().parent / gravity["file"])
    scenario = _validated(Scenario, table, file, overrides or {})
    if stricter:
        _validated(stricter, table, file, overrides or {})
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


def _validated(
    model: type[Scenario], table: dict[str, Any], file: TomlFile, overrides: Mapping[str, object]
) -> Scenario:
    """As `validated`, whose dotted keys do not reach into a list of tables."""
    by_name = {key: value for key, value in overrides.items() if str(key).startswith("relays.")}
    plain = {key: value for key, value in overrides.items() if key not in by_name}
    if not by_name:
        return validated(model, copy.deepcopy(table), file, plain)
    edits = _relay_edits({**table, **plain}, by_name)
    try:
        return validated(model, copy.deepcopy(table), file, plain | edits)
    except InputError as error:
        cause = error.cause
    # A fault that is there without these keys is the file's, and has a line.
    try:
        validated(model, copy.deepcopy(table), file, plain)
    except InputError as error:
        if error.cause == cause:
            raise
    raise InputError(cause, "--set")


def _relay_edits(table: Mapping[str, Any], by_name: Mapping[str, object]) -> dict[str, object]:
    """Plain overrides that do the same. The table is not yet checked, so it may hold anything."""
    listed = table.get("relays")
    given = listed if isinstance(listed, list | tuple) and listed else [table.get("orbiter", {})]
    relays = [dict(relay) if isinstance(relay, Mapping) else relay for relay in given]
    named = {
        str(relay.get("name", Orbiter().name)): relay for relay in relays if isinstance(relay, dict)
    }
    edits: dict[str, object] = {}
    for dotted, value in by_name.items():
        name, _, key = dotted.removeprefix("relays.").partition(".")
        if name not in named or not key:
            names = ", ".join(map(repr, named))
            cause = f"unknown key {dotted!r}; write relays.NAME.KEY, where NAME is one of {names}"
            raise InputError(cause, "--set")
        named[name][key] = value
        edits |= {"relays": relays} if listed else {f"orbiter.{key}": value}
    return edits
