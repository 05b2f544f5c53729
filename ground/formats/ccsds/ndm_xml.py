"""The XML syntax, as the lines that the same messages have in KVN."""

import functools
from pathlib import Path
from xml.parsers import expat

from ground.formats.ccsds import axes, limits
from ground.formats.ccsds.keywords import COMPONENTS, COVARIANCE_KEYS
from ground.formats.ccsds.lines import Keywords, Line, keywords_of
from sim_env.base.errors import InputError

_OURS = ("TDM", "OEM", "OPM")
_KINDS = (*_OURS, "OMM", "OCM", "AEM", "APM", "ACM", "CDM", "RDM")
_BLOCKS = {("TDM", "METADATA"): "META", ("OEM", "METADATA"): "META", ("TDM", "DATA"): "DATA"}
_GROUPS = {("TDM", "OBSERVATION"), ("OEM", "STATEVECTOR"), ("OEM", "COVARIANCEMATRIX")}
_ACCELERATIONS = ("X_DDOT", "Y_DDOT", "Z_DDOT")
_UNITS = dict(zip(COMPONENTS, axes.STATE_UNITS, strict=True))


@functools.lru_cache(maxsize=1024)
def _local(tag: str) -> str:
    return tag.rpartition(":")[2].upper()


def _observation(group: Keywords) -> list[Line]:
    stamp = group["EPOCH"].value
    found = [line for key, line in group.lines.items() if key != "EPOCH"]
    if not found:
        raise group.opening.error("the observation has no value")
    return [Line(line.source, line.number, line.key, f"{stamp} {line.value}") for line in found]


def _row(group: Keywords, keys: list[str]) -> Line:
    """Each number is tried alone, so that a fault is laid on its own element."""
    for key in keys:
        if key != "EPOCH":
            group[key].exact(_UNITS.get(key, ""))
    return group[keys[0]]._replace(key="", value=" ".join(group[key].value for key in keys))


def _state(group: Keywords) -> list[Line]:
    accelerations = _ACCELERATIONS if all(map(group.get, _ACCELERATIONS)) else ()
    return [_row(group, ["EPOCH", *COMPONENTS, *accelerations])]


def _covariance(group: Keywords) -> list[Line]:
    frame = group.get("COV_REF_FRAME")
    return [
        group.opening._replace(key="COVARIANCE_START"),
        group["EPOCH"],
        *([frame] if frame else []),
        *(_row(group, [key]) for key in COVARIANCE_KEYS),
        group.opening._replace(key="COVARIANCE_STOP"),
    ]


_AS_LINES = {"OBSERVATION": _observation, "STATEVECTOR": _state, "COVARIANCEMATRIX": _covariance}


class _Reader:
    """Takes the elements as they come, so that no tree is held."""

    def __init__(self, source: str | Path, skipped_lines: int):
        self.source, self.skipped_lines = source, skipped_lines
        self.lines: list[Line] = []
        self.kind = ""
        self.open: list[tuple[str, int, int]] = []  # each name, its line, and the lines before it
        self.leaf: dict[str, str] | None = None  # the attributes, while an element has no child
        self.text: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.text.append
        self.parser.StartDoctypeDeclHandler = self.doctype

    def here(self, key: str = "", value: str = "") -> Line:
        return Line(self.source, self.parser.CurrentLineNumber + self.skipped_lines, key, value)

    def doctype(self, _: str, system: str | None, public: str | None, subset: bool) -> None:
        if system or public or subset:
            raise self.here().error("a DOCTYPE that can declare entities is refused; delete it")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = _local(tag)
        if len(self.open) == limits.DEEPEST_XML:
            raise self.here().error(f"the XML is nested more than {limits.DEEPEST_XML} deep")
        self.leaf = attributes and {_local(key): text for key, text in attributes.items()}
        if not self.kind and name in _KINDS:
            self.kind = name
            self.lines.append(self.here(f"CCSDS_{name}_VERS", self.leaf.get("VERSION", "")))
        elif block := _BLOCKS.get((self.kind, name)):
            self.lines.append(self.here(f"{block}_START"))
        self.open.append(
            (name, self.parser.CurrentLineNumber + self.skipped_lines, len(self.lines))
        )
        self.text.clear()

    def end(self, _: str) -> None:
        name, number, before = self.open.pop()
        if name == self.kind:
            self.kind = ""
        elif block := _BLOCKS.get((self.kind, name)):
            self.lines.append(self.here(f"{block}_STOP"))
        elif (
            name == "OBSERVATION"
            and len(self.lines) == before + 2
            and self.lines[-2].key == "EPOCH"
        ):
            # The usual case of `_observation`, which is most of a file.
            source, number, key, value = self.lines.pop()
            self.lines[-1] = Line(source, number, key, f"{self.lines[-1].value} {value}")
        elif (self.kind, name) in _GROUPS:
            group = keywords_of(Line(self.source, number, name, ""), self.lines[before:])
            self.lines[before:] = _AS_LINES[name](group)
        elif self.leaf is not None and self.kind in _OURS and name != "COMMENT":
            self.keyword(name, number, self.leaf)
        self.leaf = None

    def keyword(self, name: str, number: int, attributes: dict[str, str]) -> None:
        value = " ".join("".join(self.text).split())
        if value and "UNITS" in attributes:
            value += f" [{attributes['UNITS']}]"
        if len(value) > limits.LONGEST_VALUE:
            raise self.here().error(f"the value has more than {limits.LONGEST_VALUE:,} characters")
        if "PARAMETER" in attributes:
            name += f"_{attributes['PARAMETER'].upper()}"
        if value:
            self.lines.append(Line(self.source, number, name, value))


def read_lines(text: str, source: str | Path) -> list[Line]:
    """Of every message in the file, in any namespace and inside any wrapper, such as <ndm>."""
    if text.count("<") > 2 * limits.MOST_ELEMENTS:
        cause = f"the file has more than {limits.MOST_ELEMENTS:,} XML elements; split it"
        raise InputError(cause, source)
    body = text.lstrip()
    reader = _Reader(source, text.count("\n", 0, len(text) - len(body)))
    try:
        reader.parser.Parse(body, False)
    except expat.ExpatError as error:
        cause = f"the XML is not well formed: {expat.ErrorString(error.code)}"
        raise InputError(cause, source, error.lineno + reader.skipped_lines) from None
    try:
        reader.parser.Parse("", True)
    except expat.ExpatError:
        cause = "the XML ends before its last closing tag; the file may have been cut off"
        raise InputError(cause, source, text.rstrip().count("\n") + 1) from None
    if not reader.lines:
        raise InputError("this XML holds no CCSDS <tdm>, <oem> or <opm>", source, 1)
    return reader.lines
