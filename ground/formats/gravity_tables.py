"""The tables in which gravity fields are published: SHADR, SHA, ICGEM, GMAT's COF and Tudat's.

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
_POTFIELD = re.compile(r'^[ \t"]*POTFIELD(?=[\s\d,;"])', re.IGNORECASE | re.MULTILINE)
_COF_RECORD = re.compile(r'[\s"]*(POTFIELD|RECOEF)(.*)', re.IGNORECASE)
# In fixed columns, a number begins with its sign, or right after the last one's exponent.
_TOUCHING = re.compile(r"(?<=[\d.])(?=[-+−])|(?<=[ed][-+]\d\d)(?=\d\.)", re.IGNORECASE)
_COF_INDEX_DIGITS = 3
_NUMBER_START = re.compile(r'[\s"]*[-+−]?\.?\d')
_COMMENT_MARKS = ("#", "%")
_STATIC = "gfc"
_VARYING = ("gfct", "trnd", "dot", "acos", "asin")
_NORMS = {"fully_normalized": True, "unnormalized": False}
# SHADR says km, but some fields are in metres. No planet's radius is this many km.
_LARGEST_RADIUS_KM = 1e5
_TERM_COLUMNS, _WITH_SIGMAS = 4, 6
_SHADR_COLUMNS, _SHA_COLUMNS, _COF_COLUMNS, _TUDAT_COLUMNS = 6, 4, 6, 2
# GM over the radius cubed is the same in m and in km. These are densities of 36 to 36,000 kg/m³.
_DENSITIES_PER_S2 = 1e-8, 1e-5

_Lines = Iterator[tuple[int, str]]
_Rows = Iterator[tuple[int, list[str], bool]]  # the line, its numbers, and whether it is static
_Records = Iterator[tuple[int, str, list[str]]]  # the line, its keyword, and its numbers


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
    if _is_icgem(text) or _PDS_LABEL.match(text) or _POTFIELD.search(text, 0, MIB):
        return True
    rows = (_fields(row) for _, row in _content(_lines(text[:MIB])))
    words = next(rows, [])
    if len(words) == _TUDAT_COLUMNS and all(map(_NUMBER_START.match, words)):
        words = next(rows, [])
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
    elif _POTFIELD.search(text, 0, MIB):
        records = _cof_records(lines)
        header, rows = _cof_header(records, path), _cof_rows(records, path)
    else:
        lines = _content(_after_label(lines, path) if _PDS_LABEL.match(text) else lines)
        line, first = next(lines, (1, ""))
        words = _fields(first)
        if words and not _NUMBER_START.match(words[0]):
            raise InputError("this is no SHADR, ICGEM, GMAT or Tudat gravity field", path, line)
        if len(words) == _TUDAT_COLUMNS:
            header = _tudat_header(words, text, path, line)
        else:
            header = _shadr_header(words, path, line)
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


def _is_normalised(state: float, path: str | Path, line: int) -> bool:
    if state not in (0, 1):
        cause = "the coefficients must be fully normalised (state 1) or unnormalised (state 0)"
        raise InputError(cause, path, line)
    return bool(state)


def _in_order(gm: float, radius: float) -> tuple[float, float]:
    """Some tables have the two the other way round, which the body's density shows."""

    def is_a_body(gm: float, radius: float) -> bool:
        cube = radius * radius * radius  # where a power would raise, this overflows
        return _DENSITIES_PER_S2[0] * cube < gm < _DENSITIES_PER_S2[1] * cube

    return (radius, gm) if is_a_body(radius, gm) and not is_a_body(gm, radius) else (gm, radius)


def _tudat_header(words: list[str], text: str, path: str | Path, line: int) -> Header:
    """GM and radius, in m. Only the rows tell the field's size."""
    gm, radius = _in_order(*(number(word, path, line) for word in words))
    degree = order = -1
    for k, row in _content(itertools.islice(_lines(text), line, None)):
        if len(indices := _fields(row)[:2]) == 1:
            raise InputError("the row is cut short", path, k)
        n, m = _size(number(indices[0], path, k), number(indices[1], path, k), path, k)
        degree, order = max(degree, n), max(order, m)
    if degree < 0:
        raise InputError("no coefficients follow the GM and the radius", path, line)
    # A table that lacks only its last term is cut short, and not of a lower order.
    return Header("Tudat", line, gm, radius, degree, degree if order == degree - 1 else order, True)


def _cof_records(lines: _Lines) -> _Records:
    """Comments, END and any other record are passed over, as in GMAT."""
    for line, row in lines:
        if record := _COF_RECORD.match(row):
            words = _fields(_TOUCHING.sub(" ", record[2]))
            if words and words[0].isdecimal() and len(words[0]) > _COF_INDEX_DIGITS:
                words[:1] = words[0][:-_COF_INDEX_DIGITS], words[0][-_COF_INDEX_DIGITS:]
            yield line, record[1].upper(), words


def _cof_header(records: _Records, path: str | Path) -> Header:
    """Degree, order, a flag that is not used, GM, radius and normalisation, in m."""
    line, key, words = next(records)
    if key != "POTFIELD":
        raise InputError("this RECOEF comes before the POTFIELD line", path, line)
    if len(words) < _COF_COLUMNS:
        cause = "POTFIELD needs degree, order, a flag, GM, radius and normalisation"
        raise InputError(cause, path, line)
    degree, order, _, gm, radius, state = (number(w, path, line) for w in words[:_COF_COLUMNS])
    size = _size(degree, order, path, line)
    return Header("COF", line, gm, radius, *size, _is_normalised(state, path, line))


def _cof_rows(records: _Records, path: str | Path) -> _Rows:
    """A zonal term has no S."""
    for line, key, words in records:
        if key != "RECOEF":
            raise InputError("a second POTFIELD begins here; give one field", path, line)
        is_zonal = len(words) == _TERM_COLUMNS - 1 and number(words[1], path, line) == 0
        yield line, [*words, "0"] if is_zonal else words[:_TERM_COLUMNS], True


def _shadr_header(words: list[str], path: str | Path, line: int) -> Header:
    """Radius, GM, its σ, degree, order, normalisation; or in SHA, GM, radius, degree, order."""
    values = [number(word, path, line) for word in words]
    if len(values) == _SHA_COLUMNS and values[0] > values[1] > 0:
        size = _size(values[2], values[3], path, line)
        return Header("SHA", line, values[0], values[1], *size, True)
    if len(values) < _SHADR_COLUMNS:
        raise InputError("not a SHADR header, which has at least six numbers", path, line)
    radius, gm, _, degree, order, normalisation, *origin = values
    gm, radius = _in_order(gm, radius)
    normalised = _is_normalised(normalisation, path, line)
    if any(origin):
        raise InputError("the reference longitude and latitude must be 0", path, line)
    metres = 1.0 if radius > _LARGEST_RADIUS_KM else 1e3
    size = _size(degree, order, path, line)
    return Header("SHADR", line, gm * metres**3, radius * metres, *size, normalised)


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
                says = "the rows reach" if header.format == "Tudat" else "the header promises"
                promise = f"{says} degree {header.degree}"
                raise InputError(f"{promise}, but degree {n}, order {m} is missing", path, line)
