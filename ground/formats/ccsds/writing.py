"""What the standards ask of every line that we write: printable ASCII, and 16 digits at most."""

import datetime as dt
import textwrap
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

_LONGEST_LINE = 254
_LONGEST_NAME = 200  # which leaves room for any keyword
_MOST_DIGITS = 16


def header(kind: str, version: str) -> list[str]:
    now = dt.datetime.now(dt.UTC).strftime("%Y-%m-%dT%H:%M:%S")
    return [
        f"CCSDS_{kind}_VERS = {version}",
        f"CREATION_DATE = {now}",
        "ORIGINATOR = ELECTRANAV",
        "",
    ]


def _printable(text: str) -> str:
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    spaced = "".join(" " if unicodedata.category(c)[0] in "CZ" else c for c in letters)
    return " ".join(spaced.encode("ascii", "replace").decode().split())


def name(text: str) -> str:
    return _printable(text)[:_LONGEST_NAME].strip() or "UNKNOWN"


def comments(texts: Iterable[str]) -> list[str]:
    width = _LONGEST_LINE - len("COMMENT ")
    return [f"COMMENT {part}" for text in texts for part in textwrap.wrap(_printable(text), width)]


def fixed(value: float | Decimal, places: int) -> str:
    """With these decimal places, or as many of them as the standard's digits leave room for."""
    whole = len(f"{abs(value):.0f}")
    if whole >= _MOST_DIGITS:
        return scientific(value)
    return f"{value:.{max(1, min(places, _MOST_DIGITS - whole))}f}"


def scientific(value: float | Decimal) -> str:
    return f"{value:.{_MOST_DIGITS - 1}e}"


def real(value: float | Decimal) -> str:
    """With the value's own digits, as far as the standard allows."""
    exact = Decimal(str(value))
    places = -int(exact.as_tuple().exponent)
    return scientific(value) if places >= _MOST_DIGITS and abs(exact) < 1 else fixed(exact, places)


def text_of(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)
