"""Finds the messages in a file of either syntax."""

import gc
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ground.formats.ccsds import kvn, ndm_xml
from ground.formats.ccsds.lines import Keywords, Line, split_segments
from ground.formats.text import read_text
from sim_env.base.errors import InputError

_VERSION = re.compile(r"CCSDS_([A-Z]+)_VERS")
_XML = re.compile(r"\s*<")
# The latest published issue of each standard. A later one could change what a keyword means.
_LATEST = {"TDM": 2, "OEM": 3, "OPM": 3}


@dataclass(frozen=True)
class Message:
    """`lines` begin with the version, and hold no comments. `syntax` is KVN or XML."""

    kind: str
    syntax: str
    lines: Sequence[Line]

    @property
    def version(self) -> str:
        return self.lines[0].value


@contextmanager
def in_bulk() -> Iterator[None]:
    """Records form no cycles, and searching them for some would outgrow the reading itself."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@in_bulk()
def read_all(path: str | Path, *kinds: str) -> list[Message]:
    """The messages of these kinds, and at least one. An NDM, or files joined, can hold several."""
    text, wanted = read_text(path), " or ".join(kinds)
    syntax = "XML" if _XML.match(text) else "KVN"
    lines = (ndm_xml if syntax == "XML" else kvn).read_lines(text, path)
    if not lines:
        raise InputError(f"the file is empty, and a CCSDS {wanted} is needed", path)
    if not _VERSION.fullmatch(lines[0].key):
        raise lines[0].error(f"not a CCSDS {wanted}, which begins with CCSDS_{kinds[0]}_VERS")
    versions = {key for key in {line.key for line in lines} if _VERSION.fullmatch(key)}
    starts = [index for index, line in enumerate(lines) if line.key in versions]
    messages = [
        Message(lines[start].key.split("_")[1], syntax, lines[start:end])
        for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)
    ]
    if not any(message.kind in kinds for message in messages):
        raise lines[0].error(f"this is a CCSDS {messages[0].kind}, and a CCSDS {wanted} is needed")
    return [message for message in messages if message.kind in kinds]


def read_messages(path: str | Path, *kinds: str) -> list[Message]:
    """For use: those of the first of `kinds` that the file holds, each in a published version."""
    messages = read_all(path, *kinds)
    kind = next(kind for kind in kinds if any(message.kind == kind for message in messages))
    messages = [message for message in messages if message.kind == kind]
    for message in messages:
        if message.version and message.lines[0].quantity() >= _LATEST[kind] + 1:
            cause = (
                f"{kind} version {message.version} is later than {_LATEST[kind]}, the last known"
            )
            raise message.lines[0].error(cause)
    return messages


def segments_of(messages: Sequence[Message]) -> list[tuple[Keywords, Sequence[Line]]]:
    return [segment for message in messages for segment in split_segments(message.lines)]
