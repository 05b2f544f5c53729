"""The files that users bring: messages, gravity fields and recordings."""

from dataclasses import asdict
from pathlib import Path

from ground.analysis.inspection.inspection import Inspection
from ground.formats.ccsds.describe import describe
from ground.formats.gravity_field import field_of
from ground.formats.gravity_tables import read_gravity_file
from ground.formats.recordings.opening import open_recording
from sim_env.base.errors import InputError

_MESSAGE_RECORDS = {"TDM": "observations", "OEM": "states", "OPM": "states"}


def of_message(path: Path) -> Inspection:
    details = asdict(describe(path))
    kind, records, notes = (details.pop(key) for key in ("kind", "records", "notes"))
    return Inspection(kind.lower(), records, _MESSAGE_RECORDS.get(kind, "records"), details, notes)


def of_gravity(path: Path) -> Inspection:
    header, reading = read_gravity_file(path)
    terms, notes = list(reading), []
    try:
        field_of(header, terms, path)
    except InputError as error:
        notes.append(f"line {error.line}: it cannot be flown: {error.cause}")
    details = asdict(header) | {"time_variable": not all(term.is_static for term in terms)}
    del details["line"]
    return Inspection("gravity", len(terms), "rows of coefficients", details, notes)


def of_recording(
    path: Path, rate_hz: float | None = None, datatype: str | None = None
) -> Inspection:
    recording = open_recording(path, rate_hz, datatype)
    details = {
        "format": recording.container,
        "encoding": str(recording.encoding),
        "complex": recording.is_complex,
        "sample_rate_hz": recording.rate_hz,
        "duration_s": recording.duration_s,
        "band_hz": list(recording.band_hz),
        "tuned_hz": recording.tuned_hz,
    }
    return Inspection("recording", recording.layout.held, "samples", details, recording.notes)
