"""What all runs of a campaign share, in a form that needs no file of the user's."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ground.analysis.campaigns.software import code_digest
from ground.formats.gravity_field import read_field
from ground.formats.options import epoch_option
from ground.formats.text import read_text
from ground.harness.simulation.scenarios import load_flyable
from sim_env.base.epochs import format_epoch
from sim_env.scenario.keys import Scenario


@dataclass(frozen=True)
class Plan:
    """`settings` holds every scenario key, and `gravity` the text of the field's file, if any."""

    name: str
    settings: dict[str, Any]
    gravity: str
    backend: str
    level: str
    until: str | None
    window: tuple[str, str] | None
    software: str
    code_sha256: str

    def identity(self) -> dict[str, Any]:
        """All that decides a seed's result; so no name or path, and epochs in one spelling."""
        entry_ns = Scenario.model_validate(self.settings).approach.entry_ns
        until_ns = epoch_option("--until", "E" if self.until is None else self.until, entry_ns)
        window_ns = [epoch_option("--window", epoch, entry_ns) for epoch in self.window or ()]
        digest = hashlib.sha256(self.gravity.encode()).hexdigest() if self.gravity else None
        return {
            "backend": self.backend,
            "level": self.level,
            "until": format_epoch(min(until_ns, entry_ns)),
            "window": [format_epoch(epoch_ns) for epoch_ns in window_ns],
            "gravity_sha256": digest,
            "scenario": essentials(self.settings),
        }


def essentials(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Every key that bears on a run, with today's default for any that `settings` lacks."""
    return Scenario.model_validate(settings).model_dump(
        mode="json", exclude={"seed": True, "description": True, "gravity": {"file"}}
    )


def make_plan(
    scenario: str | Path,
    overrides: Mapping[str, object],
    *,
    backend: str,
    level: str,
    until: str | None,
    window: tuple[str, str] | None,
) -> Plan:
    """The files are read once, so that editing them cannot change a campaign under way."""
    settings = load_flyable(scenario, overrides)
    gravity = ""
    if settings.gravity.file:
        read_field(settings.gravity.file)  # here, a fault is reported against the user's own file
        gravity = read_text(settings.gravity.file)
    keys = settings.model_dump(mode="json")
    software = version("electranav"), code_digest()
    return Plan(str(scenario), keys, gravity, backend, level, until, window, *software)
