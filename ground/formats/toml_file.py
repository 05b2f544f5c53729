"""Users' TOML files: reads, checks, overrides and prints them, and puts a line to every fault."""

import contextlib
import datetime as dt
import difflib
import itertools
import json
import re
import tomllib
import typing
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel, ValidationError

from ground.formats.text import MIB, read_text
from ground.formats.toml_depth import MAX_DEPTH, TOO_DEEP, too_deep_at
from ground.formats.versions import check_version
from sim_env.base.errors import InputError

Key = Sequence[str | int]  # such as ("tracking", 2, "sigma")
Model = TypeVar("Model", bound=BaseModel)
_MAX_BYTES = MIB
# JSON leaves these bare. TOML forbids the first, and `read_text` tidies the others away.
_UNSAFE = re.compile(r"[\x7f\xa0\ufeff]")
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")


@dataclass(frozen=True)
class TomlFile:
    """Where a table came from. The default is no file at all."""

    path: Path | None = None
    text: str = ""

    def line_of(self, key: Key) -> int | None:
        return _line_of(self.text, key)

    def error(self, cause: str, key: Key) -> InputError:
        return InputError(cause, self.path, self.line_of(key))

    @contextlib.contextmanager
    def blaming(self, *key: str | int) -> Iterator[None]:
        """Bad input that has no place yet is put down to this key."""
        try:
            yield
        except InputError as error:
            if error.source is not None:
                raise
            raise self.error(error.cause, key) from None


def read_toml(
    path: str | Path, model: type[BaseModel], kind: str, if_empty: str
) -> tuple[TomlFile, dict[str, Any]]:
    """The table is unchecked, but for its `format_version`. `if_empty` is advice."""
    text = read_text(path, _MAX_BYTES)
    if not text.strip():
        raise InputError(f"the file is empty; {if_empty}", path)
    table, known = _parse(text, path), model.model_fields["format_version"].default
    line = _line_of(text, ["format_version"])
    check_version(kind, table.get("format_version", 1), known, path, line)
    return TomlFile(Path(path), text), table


def likeliest(path: str | Path, models: Sequence[type[BaseModel]]) -> list[type[BaseModel]]:
    """The models that know the most of the file's keys, in their order."""
    given = set(_keys_in(_parse(read_text(path, _MAX_BYTES), path)))
    known = [_count_known(given, model) for model in models]
    return [model for model, count in zip(models, known, strict=True) if count == max(known)]


def _count_known(keys: set[str], model: type[BaseModel]) -> int:
    """A plain dictionary, such as a scenario's [filter], takes any key."""
    fields, named = model.model_fields.items(), set(_dotted_keys(model))
    free = {name for name, field in fields if typing.get_origin(field.annotation) is dict}
    return sum(key in named or key.partition(".")[0] in free for key in keys)


def _keys_in(value: object) -> Iterator[str]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield name
            yield from (f"{name}.{key}" for key in _keys_in(item))
    elif isinstance(value, list):
        for item in value:
            yield from _keys_in(item)


def validated(
    model: type[Model],
    table: dict[str, Any],
    file: TomlFile,
    overrides: Mapping[str, object] | None = None,
) -> Model:
    """A file's table with `overrides` put in. A fault is put down to its line, or to `--set`."""
    for name, value in (overrides or {}).items():
        _set(table, name, value)
    try:
        return model.model_validate(_dates_as_text(table))
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the cause.
        fault = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    dotted = ".".join(part for part in fault["loc"] if isinstance(part, str))
    if fault["type"] == "extra_forbidden":
        cause = f"unknown key {dotted!r}; {_hint(model, fault['loc'])}"
    else:
        cause = _explain(dotted, fault["type"], fault["msg"], fault["input"])
    if any(_holds(dotted, name) or _holds(name, dotted) for name in overrides or ()):
        raise InputError(cause, "--set")
    raise file.error(cause, fault["loc"])


def parse_overrides(assignments: Sequence[str]) -> dict[str, object]:
    """`KEY=VALUE` pairs. A value is read as TOML, and failing that as plain text."""
    overrides: dict[str, object] = {}
    for assignment in assignments:
        key, equals, value = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(f"{assignment!r} is not KEY=VALUE", "--set")
        if too_deep_at(text := f"value = {value}"):
            raise _too_deep(key)
        try:
            overrides[key] = tomllib.loads(text)["value"]
        except ValueError:
            overrides[key] = value
    return overrides


def to_toml(section: BaseModel) -> str:
    """Every key that has a value, with its meaning, as a file that `read_toml` reads back."""
    lines, tables = [], []  # in TOML a table's own keys must come before the tables inside it
    for key, field in type(section).model_fields.items():
        value = getattr(section, key)
        if isinstance(value, BaseModel):
            tables += ["", f"# {value.__doc__}", f"[{key}]", to_toml(value)]
        elif isinstance(value, dict):
            tables += ["", f"# {field.description}", f"[{key}]"]
            tables += itertools.starmap(_assignment, value.items())
        elif value and _table_in(field.annotation):
            for item in value:
                tables += ["", f"# {item.__doc__}", f"[[{key}]]", to_toml(item)]
        elif value is not None:
            lines.append(f"{_assignment(key, value):<36}  # {field.description}")
    return "\n".join(lines + tables)


def _assignment(key: str, value: object) -> str:
    name = key if _BARE_KEY.fullmatch(key) else json.dumps(key, ensure_ascii=False)
    return _UNSAFE.sub(_escape, f"{name} = {json.dumps(value, ensure_ascii=False)}")


def _escape(match: re.Match[str]) -> str:
    return f"\\u{ord(match[0]):04x}"


def _parse(text: str, path: str | Path) -> dict[str, Any]:
    if deep := too_deep_at(text):
        raise InputError(TOO_DEEP, path, deep)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"at line (\d+)", str(error))
        number = int(line[1]) if line else text.count("\n") + 1
        raise InputError(f"not valid TOML: {error}", path, number) from None
    except ValueError:
        raise InputError("a number is too long", path) from None


def _holds(outer: str, inner: str) -> bool:
    """Whether the dotted key `inner` is `outer`, or lies inside it."""
    return f"{inner}.".startswith(f"{outer}.")


def _set(table: dict[str, Any], key: str, value: object) -> None:
    if not isinstance(key, str):
        raise InputError(f"a key must be text, such as 'link.power_w', not {key!r}", "--set")
    value = _plain(value, key.count(".") + 1, key)
    *sections, name = key.split(".")
    for section in sections:
        table = table.setdefault(section, {})
        if not isinstance(table, dict):
            raise InputError(f"unknown key {key!r}: {section!r} is not a section", "--set")
    table[name] = value


def _too_deep(key: str) -> InputError:
    return InputError(f"{key[:40]} is {TOO_DEEP}", "--set")


def _plain(value: object, depth: int, key: str) -> object:
    """As TOML would give it. It is a copy, since a later key may reach into it."""
    if depth > MAX_DEPTH:
        raise _too_deep(key)
    if isinstance(value, np.ndarray):
        return _plain(list(value) if value.ndim else value[()], depth, key)
    if isinstance(value, Mapping):
        return {name: _plain(item, depth + 1, key) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, depth + 1, key) for item in value]
    if isinstance(value, np.datetime64 | np.timedelta64 | Path):
        return str(value)  # `item` could give a bare count, without its unit
    if isinstance(value, np.floating):
        return float(value)
    return value.item() if isinstance(value, np.generic) else value


def _dates_as_text(value: object) -> object:
    """TOML reads an unquoted epoch as a date. With an offset, that date is UTC."""
    if isinstance(value, dict):
        return {key: _dates_as_text(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_dates_as_text(item) for item in value]
    if isinstance(value, dt.datetime) and value.tzinfo:
        # At the calendar's very ends there is no such date, and the epoch is refused as it stands.
        with contextlib.suppress(OverflowError):
            return value.astimezone(dt.UTC).replace(tzinfo=None).isoformat() + "Z"
    return value.isoformat() if isinstance(value, dt.date) else value


def _table_in(annotation: Any) -> type[BaseModel] | None:
    """The table that a key holds, perhaps in a list, by name, or as an option."""
    for held in (annotation, *typing.get_args(annotation)):
        if isinstance(held, type) and issubclass(held, BaseModel):
            return held
    return None


def _dotted_keys(model: type[BaseModel]) -> Iterator[str]:
    for name, field in model.model_fields.items():
        yield name
        if inner := _table_in(field.annotation):
            yield from (f"{name}.{key}" for key in _dotted_keys(inner))


def _hint(model: type[BaseModel], key: Key) -> str:
    *sections, name = (part for part in key if isinstance(part, str))
    # The right name in the wrong section is a likelier slip than any misspelling.
    if misplaced := [each for each in _dotted_keys(model) if each.rpartition(".")[2] == name]:
        wanted = ".".join([*sections, name])
        return f"did you mean {difflib.get_close_matches(wanted, misplaced, 1, 0)[0]!r}?"
    for section in sections:
        if field := model.model_fields.get(section):  # else it is the user's name for a table
            model = _table_in(field.annotation) or model
    if close := difflib.get_close_matches(name, model.model_fields, 1):
        return f"did you mean {'.'.join([*sections, close[0]])!r}?"
    return f"there are {', '.join(model.model_fields)}"


def _explain(key: str, kind: str, message: str, given: object) -> str:
    """Why pydantic refused a known key."""
    if kind == "missing":
        return f"{key} is missing"
    if kind == "value_error":
        return f"{key}: {message.removeprefix('Value error, ')}"
    if kind == "list_type" and isinstance(given, dict):
        return f"{key} is a list; for a list of tables, write [[{key}]]"
    try:
        shown = repr(given)
    except ValueError:  # TOML's hexadecimal reaches integers that Python will not print
        shown = "a number of thousands of digits"
    if kind == "model_type":
        return f"{key} is a section, and cannot be set to {shown}"
    if kind == "string_pattern_mismatch":  # only names have a pattern
        return f"{key} = {shown}: use only letters, digits, spaces, _ and -"
    return f"{key} = {shown}: {message[0].lower()}{message[1:]}"


def _line_of(text: str, key: Key) -> int | None:
    """The first line that names as much of the key as any does."""
    counts: Counter[tuple[str | int, ...]] = Counter()
    table: tuple[str | int, ...] = ()
    best, found = 0, None
    for number, line in enumerate(text.split("\n"), 1):
        bare = re.sub(r"""[\s"']""", "", line.partition("#")[0])
        if header := re.fullmatch(r"(\[\[?)([\w.-]+)\]\]?", bare):
            table, parts = (), header[2].split(".")
            for depth, part in enumerate(parts, 1):
                table += (part,)
                if header[1] == "[[" and depth == len(parts):
                    counts[table] += 1
                if counts[table]:
                    table += (counts[table] - 1,)
            named = table
        else:
            named = (*table, *bare.partition("=")[0].split("."))
        shared = min(len(named), len(key))
        if shared > best and named[:shared] == tuple(key[:shared]):
            best, found = shared, number
    return found
