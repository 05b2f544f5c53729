"""The files of `--out`."""

import json
import tempfile
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ground.atomic import Content as Content
from ground.atomic import write_files
from ground.ccsds.oem import format_oem
from ground.ccsds.opm import Opm, format_opm
from ground.harness import telemetry
from ground.harness.results import Result
from ground.orbit import State, tabulated
from sim_env.errors import InputError

if TYPE_CHECKING:
    from ground.campaigns.results import Campaign

CAMPAIGN_FILES = ("summary.json", "report.html")
RESULT_FILES = (*CAMPAIGN_FILES, "estimate.oem", "entry.opm", "telemetry.bin", "commands.bin")


def prepare(folder: str | Path, names: Sequence[str], inputs: Sequence[str | Path] = ()) -> None:
    """Make the folder and try it, so that a bad one is found before the flight."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except FileExistsError:
        raise InputError("this is a file, and --out needs a folder", folder) from None
    except OSError as error:
        raise InputError(f"cannot write to this folder: {error.strerror}", folder) from None
    for path in (Path(folder, name) for name in names):
        if path.is_dir():
            raise InputError("this is a folder, and --out has a file of that name", path)
        if path.exists() and any(path.samefile(given) for given in inputs):
            raise InputError("--out would overwrite this input; choose another folder", path)


def write(folder: str | Path, contents: Mapping[str, Content]) -> None:
    write_files({Path(folder, name): content for name, content in contents.items()})


def _one_line(name: str) -> str:
    printable = "".join(" " if unicodedata.category(c)[0] in "CZ" else c for c in name)
    return printable.strip() or "UNKNOWN"


def of_result(result: Result, vehicle: str, commands: Sequence[bytes]) -> dict[str, str | bytes]:
    # Imported late, since a command without --out has no use for matplotlib.
    from ground.reports.page.flight import flight_page
    from ground.reports.page.layout import html_of

    name, entry, estimates = _one_line(vehicle), result.entry, result.estimates()
    caveat = [] if entry.valid else [f"NOT VALID: {', '.join(entry.doubts)}"]
    live: Sequence[telemetry.Estimate] = estimates or [entry]
    # A tick and the first count may share an epoch; the later answer stands.
    states = {e.epoch_ns: State(e.epoch_ns, e.state, e.covariance) for e in live}
    vectors = np.array([state.vector for state in states.values()])
    path = tabulated(name, list(states), vectors, list(states.values()))
    arrival = Opm(State(entry.epoch_ns, entry.state, entry.covariance), name)
    return {
        "summary.json": json.dumps(result.summary(), indent=2) + "\n",
        "estimate.oem": format_oem(path, ["Each state uses the counts up to its epoch", *caveat]),
        "entry.opm": format_opm(arrival, caveat),
        "telemetry.bin": telemetry.framed(result.packets),
        "commands.bin": telemetry.framed(commands),
        "report.html": html_of(flight_page(result, name, estimates, commands)),
    }


def of_campaign(campaign: "Campaign") -> dict[str, Content]:
    from ground.reports.page.campaign import campaign_page
    from ground.reports.page.layout import html_of

    return {"summary.json": campaign.json_lines(), "report.html": html_of(campaign_page(campaign))}
