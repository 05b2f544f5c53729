"""Reads users' files and the numbers in them, however an editor saved them."""

import bz2
import codecs
import gzip
import io
import lzma
import math
import os
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from sim_env.base.errors import InputError

MIB = 1 << 20
# Ten hours of tracking at a count a second are 4 MiB.
MAX_FILE_BYTES = 256 * MIB

# An xz file names its own dictionary's size, up to gigabytes. `xz -9` needs 65 MiB.
_XZ_MEMORY_BYTES = 128 * MIB
_FEED_BYTES = 1 << 14  # what is left of it is copied at each stream's end, so it is small
_GZIP, _XZ = b"\x1f\x8b", b"\xfd7zXZ"
_BZIP2 = tuple(b"BZh%d" % level for level in range(1, 10))
_OTHER_PACKINGS = {
    b"PK\x03\x04": "zip",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"\x1f\x9d": "compress",
    b"7z\xbc\xaf": "7-Zip",
}
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows-1252, for each byte that is no part of a UTF-8 character.
_LEGACY = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_WITH_COMMAS = re.compile(r"[+-]?\d+,\d\S*")
_DOS_END_OF_FILE = "\x1a"


class BinaryFileError(InputError):
    """The file is no text at all."""


def read_text(path: str | Path, limit_bytes: int = MAX_FILE_BYTES) -> str:
    """The file's text with plain line feeds and no byte-order mark. It may be packed."""
    return as_text(read_bytes(path, limit_bytes), path)


def read_bytes(path: str | Path, limit_bytes: int = MAX_FILE_BYTES) -> bytes:
    """The file's bytes, unpacked from gzip, bzip2 or xz. The limit holds before and after."""
    too_large = f"the limit of {limit_bytes / MIB:g} MiB for this kind of file"
    try:
        with Path(path).open("rb") as file:
            # A pipe states no size, so the reading is bounded too.
            fits = os.fstat(file.fileno()).st_size <= limit_bytes
            raw = _at_most(_blocks(file), limit_bytes) if fits else None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", path) from None
    except ValueError as error:
        raise InputError(f"{str(path)!r} is no file name: {error}") from None
    if raw is None:
        raise InputError(f"the file is over {too_large}", path)
    if raw.startswith(_GZIP):
        program, blocks = "gzip", _blocks(gzip.GzipFile(fileobj=io.BytesIO(raw)))
    elif raw.startswith(_BZIP2):
        program, blocks = "bzip2", _streams(raw, bz2.BZ2Decompressor)
    elif raw.startswith(_XZ):
        program, blocks = (
            "xz",
            _streams(raw, lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ, _XZ_MEMORY_BYTES)),
        )
    else:
        return raw
    try:
        raw = _at_most(blocks, limit_bytes)
    except EOFError:
        raise InputError(f"the {program} file is cut short", path) from None
    except (OSError, zlib.error, lzma.LZMAError) as error:
        too_greedy = f"needs over {_XZ_MEMORY_BYTES // MIB} MiB of memory to unpack"
        cause = too_greedy if "Memory usage" in str(error) else "is damaged"
        raise InputError(f"the {program} file {cause}", path) from None
    if raw is None:
        raise InputError(f"the file unpacks to over {too_large}", path)
    return raw


def is_packed(head: bytes) -> bool:
    return head.startswith((_GZIP, _XZ, *_BZIP2, *_OTHER_PACKINGS))


def _blocks(stream: io.BufferedIOBase) -> Iterator[bytes]:
    while block := stream.read(MIB):
        yield block


def _streams(
    raw: bytes, start: Callable[[], bz2.BZ2Decompressor | lzma.LZMADecompressor]
) -> Iterator[bytes]:
    """Parallel packers write several streams. The library's own files would drop a damaged
    later one in silence, and put no limit on memory.
    """
    unpacker = start()
    for at in range(0, len(raw), _FEED_BYTES):
        fed = raw[at : at + _FEED_BYTES]
        while fed:
            if unpacker.eof:
                if not (fed := fed.lstrip(b"\0")):  # padding
                    break
                unpacker = start()
            yield unpacker.decompress(fed, MIB)
            while not (unpacker.eof or unpacker.needs_input):
                yield unpacker.decompress(b"", MIB)
            fed = unpacker.unused_data if unpacker.eof else b""
    if not unpacker.eof:
        raise EOFError


def _at_most(blocks: Iterable[bytes], limit_bytes: int) -> bytes | None:
    held = io.BytesIO()
    for block in blocks:
        if held.tell() + len(block) > limit_bytes:
            return None
        held.write(block)
    return held.getvalue()


def as_text(raw: bytes, path: str | Path) -> str:
    """What `read_text` makes of the bytes of `path`."""
    if raw.startswith((_GZIP, _XZ, *_BZIP2)):
        raise InputError("this is packed twice; unpack it once", path)
    for mark, program in _OTHER_PACKINGS.items():
        if raw.startswith(mark):
            raise InputError(
                f"this is packed with {program}; unpack it, or use gzip, bzip2 or xz", path
            )
    try:
        text = _decode(raw)
    except UnicodeDecodeError as error:
        raise InputError(f"damaged {error.encoding} text: {error.reason}", path) from None
    if text is None or "\0" in text:
        raise BinaryFileError("this is a binary file, and text is needed", path)
    if "\r" in text:
        # Text that passed twice through Windows has two returns before each feed.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").replace("\xa0", " ").rstrip(_DOS_END_OF_FILE)


def _decode(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding)
    # Our formats begin in ASCII, so without a mark UTF-16 shows in every other byte being zero.
    if raw[1:4:2] == b"\0\0":
        return raw.decode("utf-16-le")
    if raw[0:4:2] == b"\0\0":
        return raw.decode("utf-16-be")
    if b"\0" in raw:
        return None
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        # Byte by byte, since an old comment may have been pasted into a UTF-8 file. Keywords and
        # numbers are ASCII, so the code page touches only comments and names.
        return raw.decode("utf-8", "surrogateescape").translate(_LEGACY)


def numeral(word: str, source: str | Path, line: int) -> str:
    """A finite number's digits, with any Fortran exponent respelled for `float` or `Decimal`."""
    digits = word.lower().replace("d", "e").replace("\N{MINUS SIGN}", "-")
    if _NUMBER.fullmatch(digits) and math.isfinite(value := float(digits)):
        return digits if value else "0"  # an exponent may lie below even what `Decimal` takes
    hint = "; use a decimal point, and no commas" if _WITH_COMMAS.fullmatch(word) else ""
    raise InputError(f"{word[:40]!r} is not a finite number{hint}", source, line)


def number(word: str, source: str | Path, line: int) -> float:
    return float(numeral(word, source, line))
