"""`scenarios`: lists the built-in scenarios, or writes one out in full."""

from pathlib import Path

from ground.formats.scenario_file import built_in_names, load_scenario
from ground.formats.toml_file import to_toml
from ground.harness.simulation.scenarios import load_flyable


def scenarios() -> dict[str, str]:
    """Each built-in scenario's name and description."""
    return {name: load_scenario(name).description for name in built_in_names()}


def scenario_toml(scenario: str | Path) -> str:
    """Every key of a built-in scenario or a file, with its meaning, as TOML that `run` reads."""
    return to_toml(load_flyable(scenario)) + "\n"
