"""One run of a campaign, wherever it is flown."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ground.analysis.campaigns.plan import Plan
from ground.formats.toml_file import to_toml
from ground.harness import scoring
from ground.harness.results import Flight
from ground.harness.simulation import flight as simulation
from sim_env.base.errors import InputError
from sim_env.scenario.keys import Scenario

Record = dict[str, Any]

# The clock's keys differ from one machine to the next, and the others never differ.
_NOT_KEPT = ("wall_s", "deadline_misses", "backend", "level")


@dataclass(frozen=True)
class Outcome:
    """`refusal` is the cause and the source, if the run failed on its input."""

    record: Record
    refusal: tuple[str, str | None] | None = None


def _blank(seed: int, failure: str | None) -> Record:
    results = dict.fromkeys(("entry", "decision", "delivery", "sideways"))
    return {"seed": seed, "valid": False, **results, "failure": failure}


def failed(seed: int, cause: str) -> Outcome:
    return Outcome(_blank(seed, cause))


def _record(seed: int, flight: Flight) -> Record:
    kept = {key: value for key, value in flight.result.summary().items() if key not in _NOT_KEPT}
    found = {"error_m": scoring.entry_error(flight), "miss_m": scoring.delivery_miss(flight)}
    sideways = {key: offset and offset.sideways_m() for key, offset in found.items()}
    return _blank(seed, None) | kept | {"sideways": sideways}


def _unpack(plan: Plan, folder: Path) -> Path:
    """The field is plain text by now, and the reader tells its format from that alone."""
    gravity = {**plan.settings["gravity"], "file": "gravity.txt" if plan.gravity else ""}
    if plan.gravity:
        (folder / gravity["file"]).write_text(plan.gravity, encoding="utf-8")
    path = folder / "scenario.toml"
    settings = Scenario.model_validate({**plan.settings, "gravity": gravity})
    path.write_text(to_toml(settings), encoding="utf-8")
    return path


def _fly(plan: Plan, seed: int, path: Path) -> Outcome:
    try:
        alone = {"dsn.compare": False}
        planned = simulation.plan(path, plan.level, seed, plan.until, plan.window, alone)
        flight = simulation.simulate(planned, plan.backend)
    except InputError as error:
        source = plan.name if error.source == path else str(error.source or "") or None
        return Outcome(_blank(seed, error.cause), (error.cause, source))
    return Outcome(_record(seed, flight))


def fly(plan: Plan, seed: int) -> Outcome:
    """Just as `run` flies it. A fault becomes a failed record."""
    try:
        with tempfile.TemporaryDirectory(prefix="electranav-") as folder:
            return _fly(plan, seed, _unpack(plan, Path(folder)))
    except Exception as error:
        return failed(seed, f"{type(error).__name__}: {error}")
