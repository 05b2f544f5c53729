"""Finds, reads, overrides and prints scenario files."""

import contextlib
import copy
import datetime as dt
import difflib
import json
import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from sim_env.errors import InputError
from sim_env.scenario import Scenario
from sim_env.text import MIB, read_text
from sim_env.versions import check_version

MAX_SCENARIO_BYTES = MIB
SCENARIO_VERSION = Scenario.model_fields["format_version"].default
Model = TypeVar("Model", bound=BaseModel)

_BUILT_IN = Path(__file__).with_name("scenarios")
# JSON leaves these bare. TOML forbids the first, and `read_text` tidies the others away.
_UNSAFE = re.compile(r"[\x7f\xa0\ufeff]")


def built_in_names() -> list[str]:
    return sorted(path.stem for path in _BUILT_IN.glob("*.toml"))


def load_scenario(source: str | Path, overrides: Mapping[str, object] | None = None) -> Scenario:
    """A built-in name or a TOML file, with `overrides` by dotted key, such as `link.power_w`."""
    path = _locate(source)
    text = read_text(path, MAX_SCENARIO_BYTES)
    if not text.strip():
        raise InputError("the file is empty; `electranav scenarios mro` prints a start", path)
    table = parse_toml(text, path)
    version = table.get("format_version", 1)
    check_version("scenario", version, SCENARIO_VERSION, path, _line_of(text, "format_version"))
    gravity = table.get("gravity")
    if isinstance(gravity, dict) and isinstance(gravity.get("file"), str) and gravity["file"]:
        gravity["file"] = str(path.absolute().parent / gravity["file"])
    return validated(Scenario, table, overrides or {}, path, text)


def validated(
    model: type[Model],
    table: dict[str, Any],
    overrides: Mapping[str, object],
    path: str | Path | None,
    text: str,
) -> Model:
    """A file's table with `overrides` put in. A fault is put down to its line, or to `--set`."""
    for key, value in overrides.items():
        _set(table, key, value)
    try:
        return model.model_validate(dates_as_text(table))
    except ValidationError as error:
        fault = error.errors()[0]
        parts = [part for part in fault["loc"] if isinstance(part, str)]
        key = ".".join(parts)
        cause = _explain(model, parts, fault["type"], fault["msg"], fault["input"])
        if any(_holds(key, override) or _holds(override, key) for override in overrides):
            raise InputError(cause, "--set") from None
        raise InputError(cause, path, _line_of(text, key)) from None


def parse_toml(text: str, path: str | Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"at line (\d+)", str(error))
        number = int(line[1]) if line else text.count("\n") + 1
        raise InputError(f"not valid TOML: {error}", path, number) from None
    except (ValueError, RecursionError):
        raise InputError("a number is too long or a value nested too deeply", path) from None


def parse_overrides(assignments: Sequence[str]) -> dict[str, object]:
    """`KEY=VALUE` pairs. A value is read as TOML, and failing that as plain text."""
    overrides: dict[str, object] = {}
    for assignment in assignments:
        key, equals, value = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(f"{assignment!r} is not KEY=VALUE", "--set")
        try:
            overrides[key] = tomllib.loads(f"value = {value}")["value"]
        except (ValueError, RecursionError):
            overrides[key] = value
    return overrides


def to_toml(section: BaseModel) -> str:
    """Every key with its value and meaning, as a file that `load_scenario` reads back."""
    lines = []
    for key, field in type(section).model_fields.items():
        value = getattr(section, key)
        if isinstance(value, BaseModel):
            lines += ["", f"# {value.__doc__}", f"[{key}]", to_toml(value)]
        else:
            literal = json.dumps(value, ensure_ascii=False)
            assignment = f"{key} = {_UNSAFE.sub(_escape, literal)}"
            lines.append(f"{assignment:<36}  # {field.description}")
    return "\n".join(lines)


def _escape(match: re.Match[str]) -> str:
    return f"\\u{ord(match[0]):04x}"


def _holds(outer: str, inner: str) -> bool:
    """Whether the dotted key `inner` is `outer`, or lies inside it."""
    return f"{inner}.".startswith(f"{outer}.")


def _locate(source: str | Path) -> Path:
    names = built_in_names()
    if source in names:
        return _BUILT_IN / f"{source}.toml"
    path = Path(source)
    # `Path.is_file` raises for a name that is too long or a folder that is closed.
    if not path.suffix and not os.path.isfile(path):  # noqa: PTH113
        raise InputError(f"no such file or scenario; built in are {', '.join(names)}", source)
    return path


def _set(table: dict[str, Any], key: str, value: object) -> None:
    *sections, name = key.split(".")
    for section in sections:
        table = table.setdefault(section, {})
        if not isinstance(table, dict):
            raise InputError(f"unknown key {key!r}: {section!r} is not a section", "--set")
    table[name] = copy.deepcopy(value)  # a later key may reach into it


def dates_as_text(value: object) -> object:
    """TOML reads an unquoted epoch as a date. With an offset, that date is UTC."""
    if isinstance(value, dict):
        return {key: dates_as_text(item) for key, item in value.items()}
    if isinstance(value, list):
        return [dates_as_text(item) for item in value]
    if isinstance(value, dt.datetime) and value.tzinfo:
        # At the calendar's very ends there is no such date, and the epoch is refused as it stands.
        with contextlib.suppress(OverflowError):
            return value.astimezone(dt.UTC).replace(tzinfo=None).isoformat() + "Z"
    return value.isoformat() if isinstance(value, dt.date) else value


def _explain(
    model: type[BaseModel], parts: list[str], kind: str, message: str, given: object
) -> str:
    key = ".".join(parts)
    if kind == "extra_forbidden":
        known = [
            f"{name}.{inner}" if inner else name
            for name, value in model().model_dump().items()
            for inner in (["", *value] if isinstance(value, dict) else [""])
        ]
        # The right name in the wrong section is a likelier slip than any misspelling.
        misplaced = [name for name in known if name.endswith(f".{parts[-1]}")]
        close = difflib.get_close_matches(key, misplaced or known, 1, 0 if misplaced else 0.6)
        return f"unknown key {key!r}" + (f"; did you mean {close[0]!r}?" if close else "")
    return explain_value(key, kind, message, given)


def explain_value(key: str, kind: str, message: str, given: object) -> str:
    """Why pydantic refused the value of a known key."""
    if kind == "value_error":
        return f"{key}: {message.removeprefix('Value error, ')}"
    try:
        shown = repr(given)
    except ValueError:  # TOML's hexadecimal reaches integers that Python will not print
        shown = "a number of thousands of digits"
    if kind == "model_type":
        return f"{key} is a section, and cannot be set to {shown}"
    return f"{key} = {shown}: {message[0].lower()}{message[1:]}"


def _line_of(text: str, key: str) -> int | None:
    """The line that sets `key` or, failing that, the inline table or section that holds it."""
    section, holder = "", None
    for number, line in enumerate(text.split("\n"), 1):
        bare = re.sub(r"""[\s"']""", "", line.partition("#")[0])
        if header := re.fullmatch(r"\[+([^\[\]=,]+)\]+", bare):
            name = header[1]
            section = name + "."
        else:
            name = section + bare.partition("=")[0]
        if _holds(key, name):
            return number
        if _holds(name, key):
            holder = number
    return holder
