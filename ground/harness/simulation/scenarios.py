"""Reads a scenario that is to be flown, with the checks that only the navigator's limits can give.

The world takes any [filter], and any number of events.
"""

from collections.abc import Mapping
from pathlib import Path

from pydantic import field_validator

from ground.formats.scenario_file import load_scenario
from ground.harness.limits import FilterTable, refuse_too_many_events
from sim_env.scenario.keys import Event, Scenario


class _Flyable(Scenario):
    filter: FilterTable = FilterTable()  # type: ignore[assignment]

    @field_validator("events")
    @classmethod
    def _fit_on_board(cls, events: list[Event]) -> list[Event]:
        refuse_too_many_events([place for place, event in enumerate(events) if event.announced])
        return events


def load_flyable(source: str | Path, overrides: Mapping[str, object] | None = None) -> Scenario:
    return load_scenario(source, overrides, stricter=_Flyable)
