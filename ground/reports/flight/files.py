"""The files of a flight's `--out`: its results, and from a simulation what `replay` reads."""

import unicodedata
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ground.formats.ccsds.oem import format_oem
from ground.formats.ccsds.opm import Opm, format_opm
from ground.formats.states import State, tabulated
from ground.harness import telemetry
from ground.harness.results import Flight, Save
from ground.reports import folder
from ground.reports.text import summary_json

RESULT_FILES = (
    "summary.json",
    "report.html",
    "estimate.oem",
    "entry.opm",
    "telemetry.bin",
    "commands.bin",
)


def _one_line(name: str) -> str:
    printable = "".join(" " if unicodedata.category(c)[0] in "CZ" else c for c in name)
    return printable.strip() or "UNKNOWN"


def of_flight(flight: Flight) -> dict[str, str | bytes]:
    # Imported late, since a command without --out has no use for matplotlib.
    from ground.reports.flight.page import flight_page
    from ground.reports.layout import html_of

    result = flight.result
    name, entry, estimates = _one_line(flight.vehicle), result.entry, result.estimates()
    caveat = [] if entry.valid else [f"NOT VALID: {', '.join(entry.doubts)}"]
    live: Sequence[telemetry.Estimate] = estimates or [entry]
    # A tick and the first count may share an epoch; the later answer stands.
    states = {e.epoch_ns: State(e.epoch_ns, e.state, e.covariance) for e in live}
    vectors = np.array([state.vector for state in states.values()])
    path = tabulated(name, list(states), vectors, list(states.values()))
    arrival = Opm(State(entry.epoch_ns, entry.state, entry.covariance), name)
    return {
        "summary.json": summary_json(result.summary()),
        "estimate.oem": format_oem(path, ["Each state uses the counts up to its epoch", *caveat]),
        "entry.opm": format_opm(arrival, caveat),
        "telemetry.bin": telemetry.framed(result.packets),
        "commands.bin": telemetry.framed(flight.commands),
        "report.html": html_of(flight_page(flight, name, estimates)),
        **flight.inputs(),
    }


def saver(
    out: str | Path | None,
    inputs: Sequence[str | Path],
    command: str,
    force: bool,
    world_files: Sequence[str] = (),
) -> Save | None:
    """The folder is tried at once, so that a bad one is found before the flight."""
    if out is None:
        return None
    names = [*RESULT_FILES, *world_files]
    claim = folder.prepare(out, names, inputs, command=command, force=force)

    def save(flight: Flight) -> str | Path:
        claim.write(of_flight(flight))
        return out

    return save
