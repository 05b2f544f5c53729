"""An inspection as text."""

from collections.abc import Iterator, Mapping

from electranav.cli.summaries.tables import labelled
from ground.analysis.inspection.inspection import Inspection
from ground.reports.text import printable

_MOST_SEGMENTS = 20


def _shown(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_shown(item)}" for key, item in value.items() if item != [])
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _rows(details: Mapping[str, object], indent: str = "") -> Iterator[tuple[str, str]]:
    for key, value in details.items():
        if key == "segments" and isinstance(value, list):
            for number, segment in enumerate(value[:_MOST_SEGMENTS], 1):
                yield from ((f"segment {number}", ""), *_rows(segment, "  "))
            if len(value) > _MOST_SEGMENTS:
                yield "and", f"{len(value) - _MOST_SEGMENTS:,} more segments, which --json lists"
        elif key == "last_estimate" and isinstance(value, Mapping):
            yield from ((key, ""), *_rows(value, "  "))
        elif text := "" if value is None else _shown(value):
            yield indent + key, text


def describe_inspection(found: Inspection) -> str:
    counted = {"kind": found.kind, "records": f"{found.records:,} ({found.record_name})"}
    # A name in the file must not be able to steer the terminal.
    rows = [(printable(key), printable(text)) for key, text in _rows(counted | found.details)]
    return "\n".join([labelled(rows), *(f"note: {printable(note)}" for note in found.notes)])
