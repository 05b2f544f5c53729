"""The tables in which gravity fields are published: PDS SHADR, Goddard's SHA, and ICGEM.

This reads the field of any body. `sim_env.dynamics.gravity` decides whether it will do for Mars.
"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ground.formats.text import MIB, number, read_text
from sim_env.base.errors import InputError

MAX_GRAVITY_BYTES = 64 * MIB  # a SHADR table of degree 1000
MAX_GRAVITY_LINES = 1_000_000
_MOST_FIELDS = 16  # of a row; any others are never read
_HIGHEST_DEGREE = 100_000

_END_OF_HEAD = re.compile(r"^[ \t]*end_of_head", re.IGNORECASE | re.MULTILINE)
_ICGEM_KEYWORD = re.compile(
    r"^[ \t]*(begin_of_head|product_type|\w*gravity_constant)\s", re.IGNORECASE | re.MULTILINE
)
_PDS_LABEL = re.compile(r"\s*(PDS_VERSION_ID|CCSD3ZF)")
_NUMBER_START = re.compile(r'[\s"]*[-+−]?\.?\d')
_COMMENT_MARKS = ("#", "%")
_STATIC = "gfc"
_VARYING = ("gfct", "trnd", "dot", "acos", "asin")
_NORMS = {"fully_normalized": True, "unnormalized": False}
# SHADR says km, but some fields are in metres. No planet's radius is this many km.
_LARGEST_RADIUS_KM = 1e5
_TERM_COLUMNS, _WITH_SIGMAS = 4, 6
_SHADR_COLUMNS, _SHA_COLUMNS = 6, 4

_Lines = Iterator[tuple[int, str]]
_Rows = Iterator[tuple[int, list[str], bool]]  # the line, its numbers, and whether it is static


@dataclass(frozen=True)
class Header:
    format: str
    line: int
    gm_m3_s2: float
    radius_m: float
    degree: int
    order: int
    normalised: bool
    model: str | None = None
    tide_system: str | None = None


@dataclass(frozen=True, slots=True)
class Term:
    line: int
    degree: int
    order: int
    cosine: float
    sine: float
    is_static: bool


def is_gravity(text: str) -> bool:
    """Whether the text begins as one of these tables does."""
    if _is_icgem(text) or _PDS_LABEL.match(text):
        return True
    first = next(_content(_lines(text[:MIB])), (0, ""))[1]
    words = _fields(first)
    return len(words) >= _SHA_COLUMNS and all(map(_NUMBER_START.match, words))


def read_gravity_file(path: str | Path) -> tuple[Header, Iterator[Term]]:
    """The terms are checked as they are taken, and after the last, that none is missing."""
    text = read_text(path, MAX_GRAVITY_BYTES)
    if not text or text.isspace():
        raise InputError("the file is empty", path, 1)
    if text.count("\n") > MAX_GRAVITY_LINES:
        raise InputError(f"the file is over the limit of {MAX_GRAVITY_LINES:,} lines", path)
    lines = _lines(text)
    if _is_icgem(text):
        header, rows = _icgem_header(lines, path), _icgem_rows(lines)
    else:
        lines = _content(_after_label(lines, path) if _PDS_LABEL.match(text) else lines)
        line, first = next(lines, (1, ""))
        header = _shadr_header(_fields(first), path, line)
        rows = ((line, _fields(row), True) for line, row in lines)
    return header, _terms(header, rows, path)


def _is_icgem(text: str) -> bool:
    return bool(_ICGEM_KEYWORD.search(text, 0, MIB) or _END_OF_HEAD.search(text, 0, MIB))


def _lines(text: str) -> _Lines:
    return enumerate((match[0] for match in re.finditer(r"^.*", text, re.MULTILINE)), 1)


def _content(lines: _Lines) -> _Lines:
    return ((k, row) for k, row in lines if _fields(row) and row.lstrip()[0] not in _COMMENT_MARKS)


def _fields(row: str) -> list[str]:
    """Between semicolons a comma is a decimal mark, which is left in to be refused."""
    spaced = row.replace(";" if ";" in row else ",", " ").replace('"', " ")
    return spaced.split(maxsplit=_MOST_FIELDS)[:_MOST_FIELDS]


def _after_label(lines: _Lines, path: str | Path) -> _Lines:
    """Older products have their label at the top of the table, and a marker after its END."""
    if any(row.strip() == "END" for _, row in lines):
        for line, row in lines:
            if _NUMBER_START.match(row):
                return itertools.chain([(line, row)], lines)
    raise InputError("this is a PDS label with no table; give the .tab or .sha file", path, 1)


def _size(degree: float, order: float, path: str | Path, line: int) -> tuple[int, int]:
    if degree % 1 or order % 1 or not 0 <= order <= degree <= _HIGHEST_DEGREE:
        raise InputError(f"no field has degree {degree:g} and order {order:g}", path, line)
    return int(degree), int(order)


def _shadr_header(words: list[str], path: str | Path, line: int) -> Header:
    """Radius, GM, its σ, degree, order, normalisation; or in SHA, GM, radius, degree, order."""
    if words and not _NUMBER_START.match(words[0]):
        raise InputError("this is neither a SHADR nor an ICGEM gravity field", path, line)
    values = [number(word, path, line) for word in words]
    if len(values) == _SHA_COLUMNS and values[0] > values[1] > 0:
        size = _size(values[2], values[3], path, line)
        return Header("SHA", line, values[0], values[1], *size, True)
    if len(values) < _SHADR_COLUMNS:
        raise InputError("not a SHADR header, which has at least six numbers", path, line)
    radius, gm, _, degree, order, normalisation, *origin = values
    if normalisation not in (0, 1):
        cause = "the coefficients must be fully normalised (state 1) or unnormalised (state 0)"
        raise InputError(cause, path, line)
    if any(origin):
        raise InputError("the reference longitude and latitude must be 0", path, line)
    metres = 1.0 if radius > _LARGEST_RADIUS_KM else 1e3
    size = _size(degree, order, path, line)
    return Header("SHADR", line, gm * metres**3, radius * metres, *size, bool(normalisation))


def _icgem_keywords(lines: _Lines, path: str | Path) -> tuple[dict[str, tuple[int, str]], int]:
    """Each keyword's line and value, and the header's last line. Free text may come first."""
    keywords: dict[str, tuple[int, str]] = {}
    line = 1
    for line, row in lines:
        key, value = [*row.split(maxsplit=2), "", ""][:2]
        key = key.lower()
        if key.startswith("end_of_head"):
            return keywords, line
        if key.startswith("begin_of_head"):
            keywords.clear()
        elif value:
            keywords[key] = line, value
    raise InputError("the file ends inside its ICGEM header, with no end_of_head", path, line)


def _icgem_header(lines: _Lines, path: str | Path) -> Header:
    keywords, end = _icgem_keywords(lines, path)

    def numeric(key: str) -> float:
        if key not in keywords:
            raise InputError(f"the ICGEM header has no {key}", path, end)
        return number(keywords[key][1], path, keywords[key][0])

    def one_of(key: str, *choices: str) -> str:
        line, value = keywords.get(key, (end, choices[0]))
        if (word := value.lower().replace("ised", "ized")) not in choices:
            raise InputError(f"{key} is {value[:40]!r}, not {' or '.join(choices)}", path, line)
        return word

    one_of("product_type", "gravity_field")
    # The standard's keyword names the Earth. The shortest one is the body's own.
    named = (key for key in keywords if key.endswith("gravity_constant"))
    gm_key = min(named, key=len, default="gravity_constant")
    gm, radius, degree = map(numeric, (gm_key, "radius", "max_degree"))
    size = _size(degree, degree, path, keywords["max_degree"][0])
    model, tides = (keywords[k][1] if k in keywords else None for k in ("modelname", "tide_system"))
    normalised = _NORMS[one_of("norm", *_NORMS)]
    return Header("ICGEM", keywords["radius"][0], gm, radius, *size, normalised, model, tides)


def _icgem_rows(lines: _Lines) -> _Rows:
    """A line with any other key is a comment, and so are words after the numbers."""
    for line, row in lines:
        key, *words = row.lower().split(maxsplit=_MOST_FIELDS) or [""]
        if key == _STATIC or key in _VARYING:
            sigmas = itertools.takewhile(_NUMBER_START.match, words[_TERM_COLUMNS:])
            yield line, [*words[:_TERM_COLUMNS], *sigmas], key == _STATIC


def _terms(header: Header, rows: _Rows, path: str | Path) -> Iterator[Term]:
    seen: set[tuple[int, int]] = set()
    columns, line = 0, header.line
    for line, words, is_static in rows:
        columns = columns or min(max(len(words), _TERM_COLUMNS), _WITH_SIGMAS)
        if len(words) < columns:
            raise InputError("the row is cut short", path, line)
        degree, order, cosine, sine = (number(word, path, line) for word in words[:_TERM_COLUMNS])
        n, m = int(degree), int(order)
        if (n, m) != (degree, order) or not 0 <= m <= n <= header.degree:
            cause = f"degree {degree:g}, order {order:g} is no term of this field"
            raise InputError(cause, path, line)
        if is_static and (n, m) in seen:
            raise InputError(f"degree {n}, order {m} is given twice", path, line)
        seen.add((n, m))
        yield Term(line, n, m, cosine, sine, is_static)
    for n in range(2, header.degree + 1):
        for m in range(min(n, header.order) + 1):
            if (n, m) not in seen:
                promise = f"the header promises degree {header.degree}"
                raise InputError(f"{promise}, but degree {n}, order {m} is missing", path, line)
