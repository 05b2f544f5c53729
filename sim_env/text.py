"""Reads users' text files and the numbers in them, however an editor saved them."""

import codecs
import math
import re
from pathlib import Path

from sim_env.errors import InputError

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_WITH_COMMAS = re.compile(r"[+-]?\d+,\d\S*")
_DOS_END_OF_FILE = "\x1a"


def read_text(path: str | Path) -> str:
    """The file's text with plain line feeds and no byte-order mark."""
    try:
        raw = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", path) from None
    except ValueError as error:
        raise InputError(f"{str(path)!r} is no file name: {error}") from None
    try:
        text = _decode(raw)
    except UnicodeDecodeError as error:
        raise InputError(f"damaged {error.encoding} text: {error.reason}", path) from None
    if "\0" in text:
        raise InputError("this is a binary file, and text is needed", path)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").replace("\xa0", " ").rstrip(_DOS_END_OF_FILE)


def _decode(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding)
    # Our formats begin in ASCII, so without a mark UTF-16 shows in every other byte being zero.
    if raw[1:4:2] == b"\0\0":
        return raw.decode("utf-16-le")
    if raw[0:4:2] == b"\0\0":
        return raw.decode("utf-16-be")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        # Keywords and numbers are ASCII, so the code page touches only comments and names.
        return raw.decode("cp1252", errors="replace")


def numeral(word: str, source: str | Path, line: int) -> str:
    """A finite number's digits, with any Fortran exponent respelled for `float` or `Decimal`."""
    digits = word.lower().replace("d", "e").replace("\N{MINUS SIGN}", "-")
    if _NUMBER.fullmatch(digits) and math.isfinite(value := float(digits)):
        return digits if value else "0"  # an exponent may lie below even what `Decimal` takes
    hint = "; use a decimal point, and no commas" if _WITH_COMMAS.fullmatch(word) else ""
    raise InputError(f"{word[:40]!r} is not a finite number{hint}", source, line)


def number(word: str, source: str | Path, line: int) -> float:
    return float(numeral(word, source, line))
