"""The TOML files: scenarios, and the settings of `replay`, `od` and `covariance`."""

import re
from collections.abc import Callable
from pathlib import Path

from pydantic import BaseModel

from ground.analysis.inspection.inspection import Inspection
from ground.formats.text import MIB, read_text
from ground.formats.toml_file import likeliest
from ground.harness import settings as replay
from ground.harness.simulation.scenarios import load_flyable
from ground.od.covariance.plan import Plan, read_plan
from ground.od.fit import settings as od
from sim_env.base.epochs import format_epoch
from sim_env.base.errors import InputError
from sim_env.scenario.keys import Scenario


def _keys_set(section: BaseModel) -> list[str]:
    keys = []
    for name, value in section:
        if isinstance(value, BaseModel):
            keys += [f"{name}.{key}" for key in _keys_set(value)]
        elif name in section.model_fields_set:
            keys.append(name)
    return keys


def _of_replay(path: Path) -> Inspection:
    _, settings = replay.read_settings(path)
    details = {
        "version": settings.format_version,
        "assume": settings.assume,
        "relays": [relay.name for relay in settings.relays],
        "events": len(settings.events),
    }
    return Inspection("settings", len(_keys_set(settings)), "keys set", details)


def _of_scenario(path: Path) -> Inspection:
    scenario = load_flyable(path)
    details = {
        "version": scenario.format_version,
        "description": scenario.description,
        "seed": scenario.seed,
        "start": format_epoch(scenario.approach.start_ns),
        "stop": format_epoch(scenario.approach.entry_ns),
    }
    return Inspection("scenario", len(_keys_set(scenario)), "keys set", details)


def _of_od(path: Path) -> Inspection:
    settings = od.load_settings(path, {})
    details = {
        "version": settings.format_version,
        "consider": list(settings.consider),
        "stations": list(settings.stations),
    }
    return Inspection("od-settings", len(_keys_set(settings)), "keys set", details)


def _of_covariance(path: Path) -> Inspection:
    plan, _ = read_plan(path)
    details = {
        "version": plan.format_version,
        "spacecraft": [craft.name for craft in plan.spacecraft],
        "tracking": len(plan.tracking),
        "parameters": len(plan.parameters),
        "cutoffs": list(plan.results.cutoffs),
    }
    return Inspection("covariance-settings", len(_keys_set(plan)), "keys set", details)


_KINDS: dict[type[BaseModel], Callable[[Path], Inspection]] = {
    Scenario: _of_scenario,
    replay.Settings: _of_replay,
    od.Settings: _of_od,
    Plan: _of_covariance,
}
_NAMES = "|".join(name for model in _KINDS for name in model.model_fields)
_KEY = re.compile(rf"""^[ \t\["']*({_NAMES})["']?[ \t]*[\].=]""", re.MULTILINE)
_RELAYS = re.compile(r"^[ \t\[]*relays[ \t]*[\]=]", re.MULTILINE)


def is_settings(text: str) -> bool:
    return _KEY.search(text, 0, MIB) is not None


def of_settings(path: Path) -> Inspection:
    """Of kinds that know its keys equally well, the first that takes it, or the first's refusal."""
    refusals, models = [], likeliest(path, list(_KINDS))
    # Relays that are named and given no orbit are a replay's, though a scenario has that key too.
    if replay.Settings in models and _RELAYS.search(read_text(path, MIB)):
        models.sort(key=lambda model: model is not replay.Settings)
    for model in models:
        try:
            return _KINDS[model](path)
        except InputError as error:
            refusals.append(error)
    raise refusals[0]
