"""Copies each upper-case integer and table of `flight/` into C, with the comment above it."""

import ast
import importlib
import itertools
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import flight

_INT_MAX, _SHORT_MAX = 2**31 - 1, 2**15 - 1
# Only a table this long is worth the narrowest type; short ones keep a type that they can share.
_LONG_TABLE = 256


@dataclass(frozen=True)
class Constant:
    module: str
    name: str
    value: object
    comment: str


def _constants(fpga: bool) -> Iterator[Constant]:
    root = Path(flight.__file__).parent
    for path in sorted(root.rglob("*.py")):
        parts = path.relative_to(root.parent).with_suffix("").parts
        if "twin" in parts or ("fpga" in parts) != fpga:
            continue
        module, source = importlib.import_module(".".join(parts)), path.read_text(encoding="utf-8")
        lines = source.split("\n")
        for node in ast.parse(source).body:
            target = node.targets[0] if isinstance(node, ast.Assign) else None
            if isinstance(target, ast.Name) and target.id.isupper() and target.id[0] != "_":
                value = getattr(module, target.id)
                if type(value) in (int, list):
                    earlier = reversed(lines[: node.lineno - 1])
                    above = list(itertools.takewhile(lambda line: line.startswith("#"), earlier))
                    comment = " ".join(line[2:] for line in reversed(above))
                    yield Constant("/".join(parts[1:]), target.id, value, comment)


def c_comment(text: str) -> str:
    return "/* " + "\n * ".join(textwrap.wrap(text, 94)) + " */"


def c_integer(value: int) -> str:
    digits = f"{abs(value)}" if abs(value) <= _INT_MAX else f"{abs(value)}LL"
    return f"(-{digits})" if value < 0 else digits


def _initialiser(table: list[int] | list[list[int]], indent: str) -> str:
    inner = indent + "    "
    items = [_initialiser(item, inner) if isinstance(item, list) else str(item) for item in table]
    if isinstance(table[0], list):
        body = ",\n".join(inner + item for item in items)
    else:
        body = textwrap.fill(", ".join(items), 100, initial_indent=inner, subsequent_indent=inner)
    return f"{{\n{body}\n{indent}}}"


def _declarator(name: str, table: list[int] | list[list[int]]) -> str:
    first = table[0]
    shape = f"[{len(table)}]" + (f"[{len(first)}]" if isinstance(first, list) else "")
    flat = [word for item in table for word in (item if isinstance(item, list) else [item])]
    width = 32 if max(map(abs, flat)) <= _INT_MAX else 64
    if (
        len(flat) >= _LONG_TABLE
        and (max(map(abs, flat)) if min(flat) < 0 else max(flat) >> 1) <= _SHORT_MAX
    ):
        return f"const {'int' if min(flat) < 0 else 'uint'}16_t EN_{name}{shape}"
    return f"const int{width}_t EN_{name}{shape}"


def header_and_tables(fpga: bool) -> tuple[str, str]:
    """The bodies of constants.h and constants.c: the processor's, or the FPGA's own."""
    header, tables = ["#include <stdint.h>"], [f'#include "{"fpga/fpga_" * fpga}constants.h"']
    for module, group in itertools.groupby(_constants(fpga), lambda constant: constant.module):
        header += ["", f"/* From {module}.py. */", ""]
        for constant in group:
            if constant.comment:
                header.append(c_comment(constant.comment))
            if isinstance(constant.value, list):
                declarator = _declarator(constant.name, constant.value)
                header.append(f"extern {declarator};")
                tables += ["", f"{declarator} = {_initialiser(constant.value, '')};"]
            elif isinstance(constant.value, int):
                header.append(f"#define EN_{constant.name} {c_integer(constant.value)}")
    return "\n".join(header), "\n".join(tables)
