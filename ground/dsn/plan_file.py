"""Reads the file of a covariance analysis, and puts a line to every fault in it."""

import contextlib
import difflib
import re
import typing
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel, ValidationError

from ground.dsn.plan import PLAN_VERSION, Plan
from sim_env.errors import InputError
from sim_env.scenario_file import dates_as_text, explain_value, parse_toml
from sim_env.text import MIB, read_text
from sim_env.versions import check_version

Key = Sequence[str | int]  # such as ("tracking", 2, "sigma")


@dataclass(frozen=True)
class PlanFile:
    path: Path
    text: str
    plan: Plan

    @contextlib.contextmanager
    def blaming(self, *key: str | int) -> Iterator[None]:
        """Bad input that has no place yet is put down to this key."""
        try:
            yield
        except InputError as error:
            if error.source is not None:
                raise
            raise InputError(error.cause, self.path, _line_of(self.text, key)) from None


def read_plan(path: str | Path) -> PlanFile:
    text = read_text(path, MIB)
    table = parse_toml(text, path)
    version, line = table.get("format_version", 1), _line_of(text, ["format_version"])
    check_version("analysis", version, PLAN_VERSION, path, line)
    try:
        return PlanFile(Path(path), text, Plan.model_validate(dates_as_text(table)))
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the cause.
        fault = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    key = fault["loc"]
    dotted = ".".join(part for part in key if isinstance(part, str))
    if fault["type"] == "extra_forbidden":
        known = _keys_beside(key)
        close = difflib.get_close_matches(str(key[-1]), known, 1)
        hint = f"did you mean {close[0]!r}?" if close else f"there are {', '.join(known)}"
        cause = f"unknown key {dotted!r}; {hint}"
    elif fault["type"] == "missing":
        cause = f"{dotted} is missing"
    elif fault["type"] == "list_type" and isinstance(fault["input"], dict):
        cause = f"{dotted} is a list of tables, so write [[{dotted}]]"
    elif fault["type"] == "string_pattern_mismatch":
        cause = f"{dotted} = {fault['input']!r}: use only letters, digits, spaces, _ and -"
    else:
        cause = explain_value(dotted, fault["type"], fault["msg"], fault["input"])
    raise InputError(cause, path, _line_of(text, key))


def _keys_beside(key: Key) -> list[str]:
    section: type[BaseModel] = Plan
    for part in key[:-1]:
        if isinstance(part, str):
            held = section.model_fields[part].annotation
            section = typing.cast(type[BaseModel], (typing.get_args(held) or [held])[0])
    return list(section.model_fields)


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
