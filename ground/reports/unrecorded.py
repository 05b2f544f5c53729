"""Recognises our results by their content, in a folder with no record, as release 0.1.0 left them.

A file proves nothing alone, since it may be a user's copy. It is ours if it has the form that we
wrote, lies among the rest of its command's files, and is as old as they are. The names and forms
here are those of that release, and do not follow the writers.
"""

import datetime as dt
import hashlib
import json
import re
import statistics
from collections.abc import Mapping
from pathlib import Path

from ground.formats.packet_file import read_packets
from ground.harness import telemetry
from ground.reports.ownership import Batch, is_plain

_PLOTS = """
acquisition-100-hz acquisition-by-loop acquisition-by-rate angles both-declination
both-right-ascension budget canberra-goldstone-bias canberra-goldstone-declination
canberra-goldstone-right-ascension common-views consider covariance-by-axis doppler
doppler-noise doppler-rate doppler-scatter errors-small errors-tight flyby madrid-goldstone-bias
madrid-goldstone-declination madrid-goldstone-right-ascension occultations opportunities
partials position power range rates reach-by-gain reach-by-power reach-by-tsys separation snr
trade-east trade-north trade-north-east tuning
"""
_SUMMARY = "summary.json"
_FLIGHT = ("report.html", "estimate.oem", "entry.opm", "telemetry.bin", "commands.bin")
_WORLD = ("tracking.tdm", "prior.opm", "orbiter.oem", "truth.oem", "known.toml")
_CRUISE = ("tracking.tdm", "prior.opm", "truth.oem", "settings.toml")
# How each command's summary begins, its other files, and how many of those vouch for it.
_COMMANDS = {
    "run": (rb'\{\n  "valid": \w+,\n  "counts_used": ', _FLIGHT, 3),
    "montecarlo": (rb'\{"valid": \w+, "backend": ', ("report.html",), 0),
    "track": (rb'\{\n  "valid": \w+,\n  "file": ', ("counts.csv", "track.svg", "track.png"), 2),
    "od": (
        rb'\{\n  "valid": \w+,\n  "doubts": ',
        ("solution.opm", "residuals.csv", "residuals.svg", "report.html"),
        2,
    ),
    "covariance": (rb'\{\n  "end": .*\n  "tracking": ', ("covariance.svg",), 1),
    "study": (rb'\{\n  "study": .*\n  "seed": ', tuple(f"{n}.svg" for n in _PLOTS.split()), 1),
}
_HEAD_BYTES = 200
_MESSAGE = (
    rb"CCSDS_\w+_VERS = 2\.0\nCREATION_DATE = [-\dT:]+\nORIGINATOR = ELECTRANAV\n"
    rb"(?:(?:[A-Z_\d]+(?: = .+)?|[-\d][-+\d:.Te ]+|"
    rb"COMMENT (?:Each state uses|Spin is removed|Of half the|The clocks are|NOT VALID:).*)?\n)++"
)
_FORMS = {
    ".tdm": _MESSAGE + rb"(?<=DATA_STOP\n)",
    ".oem": _MESSAGE,
    ".opm": _MESSAGE,
    ".toml": rb"# (?:This cruise's 1.*\n(?:\w+ = \S+ +# .*\n)++|What the navigator was (?s:.*))",
    ".csv": rb"epoch_tdb,link,unit,.*\n(?:\d.*,[01]\n)*+|time_s,phase_cycles,.*\n(?:\d\S*\n)*+",
    ".html": rb"(?s)<!DOCTYPE html>\n.*<footer>Made by electranav .*</html>\n",
    # Matplotlib writes its metadata before the definitions, unless it is told not to.
    ".svg": rb'(?s)<\?xml [^>]*>\n<!DOCTYPE [^>]*>\n<svg [^>]*>\n <defs>.*"figure_1".*</svg>\n',
    ".png": rb"(?s)\x89PNG.{29}\0\0\0\x09pHYs.*IEND.{4}",
    ".bin": rb"(?s)\x1a\xcf\xfc\x1d.*",
}
_CREATED = re.compile(rb"CCSDS_.*\nCREATION_DATE = (.*)")
# A command's files reach the disk together, but its report is drawn between its messages.
_WRITTEN_WITHIN_S, _CREATED_WITHIN_S = 5.0, 60.0


def recognise(folder: Path) -> list[Batch]:
    results, cruise = _results(folder), _cruise(folder)
    if results and cruise and results.command == "od":
        results = results.model_copy(update={"inputs": list(cruise.files)})
    return [batch for batch in (cruise, results) if batch]


def _content(path: Path, most_bytes: int = -1) -> bytes:
    try:
        if not is_plain(path):
            return b""
        with path.open("rb") as file:
            return file.read(most_bytes)
    except OSError:
        return b""


def _well_formed(folder: Path, names: tuple[str, ...]) -> dict[str, bytes]:
    found = {name: _content(folder / name) for name in names}
    return {
        name: raw for name, raw in found.items() if re.fullmatch(_FORMS[Path(name).suffix], raw)
    }


def _created_s(raw: bytes) -> float | None:
    try:
        stamp = _CREATED.match(raw)
        return dt.datetime.fromisoformat(f"{stamp[1].decode()}Z").timestamp() if stamp else None
    except ValueError:
        return None


def _of_one_age(
    folder: Path, files: Mapping[str, bytes], core: tuple[str, ...]
) -> dict[str, bytes]:
    """Those as old as most of `core`. Another study's plots may be older, but none is newer."""
    written = {name: (folder / name).stat().st_mtime for name in files}
    created = {name: when for name, raw in files.items() if (when := _created_s(raw))}
    odd = set()
    for times, within_s in ((written, _WRITTEN_WITHIN_S), (created, _CREATED_WITHIN_S)):
        if known := [times[name] for name in core if name in times]:
            usual = statistics.median_low(known)
            odd |= {name for name, when in times.items() if when > usual + within_s}
            older = {name for name, when in times.items() if when < usual - within_s}
            odd |= {name for name in older if not name.endswith(".svg")}
    return {name: raw for name, raw in files.items() if name not in odd}


def _batch(command: str, files: Mapping[str, bytes]) -> Batch:
    digests = {name: hashlib.sha256(raw).hexdigest() for name, raw in files.items()}
    return Batch(command=command, files=digests)


def _cruise(folder: Path) -> Batch | None:
    """It has no summary, so its files must all be there to vouch for each other."""
    if not all((folder / name).exists() for name in _CRUISE):
        return None
    files = _of_one_age(folder, _well_formed(folder, _CRUISE), _CRUISE)
    is_flights = b"COMMENT Spin is removed" in files.get("tracking.tdm", b"")
    return _batch("cruise", files) if len(files) >= len(_CRUISE) - 1 and not is_flights else None


def _results(folder: Path) -> Batch | None:
    head = _content(folder / _SUMMARY, _HEAD_BYTES)
    command = next((name for name, (start, *_) in _COMMANDS.items() if re.match(start, head)), None)
    if command is None or (command == "montecarlo" and not (folder / "campaign.jsonl").exists()):
        return None
    _, names, least = _COMMANDS[command]
    raw = _content(folder / _SUMMARY)
    files = _well_formed(folder, names + _WORLD if command == "run" else names)
    if _is_as_dumped(raw, command):
        files[_SUMMARY] = raw
    files = _of_one_age(folder, files, (_SUMMARY,) if command == "study" else (_SUMMARY, *names))
    if len(files.keys() & names) < least:
        return None
    return _flight(folder, raw, files) if command == "run" else _batch(command, files)


def _is_as_dumped(raw: bytes, command: str) -> bool:
    if command == "montecarlo":  # too long to parse for this
        return raw.endswith(b"]}\n")
    try:
        return json.dumps(json.loads(raw), indent=2).encode() + b"\n" == raw
    except (ValueError, RecursionError):
        return False


def _flight(folder: Path, summary: bytes, files: dict[str, bytes]) -> Batch:
    """`run`, `serve` and `replay` share the form of their results."""
    try:
        packets = read_packets(folder / "telemetry.bin") if "telemetry.bin" in files else []
        if telemetry.digest(packets).encode() not in summary:
            files.pop("telemetry.bin", None)
    except ValueError:
        files.pop("telemetry.bin", None)
    if b'\n  "backend": "board"' in summary:
        return _batch("serve", files)
    # A simulation that was cut short may have come to no decision.
    cut_short = b'\n  "interrupted": ' in summary and files.keys() >= set(_WORLD[:-1])
    if b'\n  "decision": ' in summary or cut_short:
        return _batch("run", files)
    return _batch("replay", {name: raw for name, raw in files.items() if name not in _WORLD})
