"""What a settings file may say: all that a project knows of a flight's errors beforehand."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, field_validator

from flight.packets.layouts import CLOCK, EVENT, RELAY
from ground.formats.toml_file import TomlFile, read_toml, validated
from ground.harness.limits import FilterTable, held_by, refuse_too_many_events
from sim_env.base.epochs import parse_epoch
from sim_env.base.tables import Table


class ClockTable(Table):
    """The oscillator of the craft that counts, which also drives its time tags"""

    offset_sigma_s: Annotated[float, held_by(CLOCK, "offset_sigma")] = Field(
        0.0, description="1σ of the time tags, at the prior's epoch"
    )
    rate_sigma: Annotated[float | None, held_by(CLOCK, "rate_sigma")] = Field(
        None, description="1σ of its fractional frequency"
    )


class OneWayTable(Table):
    """One-way tracking: the relay's oscillator against the vehicle's"""

    offset_sigma: float | None = Field(
        None, ge=0, le=1e-6, description="1σ of their fractional difference in frequency"
    )
    drift_sigma_per_day: float = Field(1e-10, ge=0, le=1e-6, description="1σ of its drift")
    allan_deviation: float = Field(1e-12, ge=0, le=1e-8, description="Of each, at 1 s")
    time_dilation: bool = Field(True, description="False only for data simulated without it")


class RelayTable(Table):
    """An orbiter that returns the carrier"""

    name: str = Field(description="The OEM's OBJECT_NAME, or the TDM's participant")
    antenna_m: Annotated[list[float] | None, held_by(RELAY, "antenna")] = Field(
        None, description="From the centre of mass: radial, along, across"
    )
    antenna_sigma_m: Annotated[float | None, held_by(RELAY, "antenna_sigma")] = Field(
        None, description="1σ of that, on each axis"
    )
    transponder_delay_s: Annotated[float | None, held_by(RELAY, "delay")] = Field(
        None, description="From uplink to return"
    )
    drag_m2_kg: Annotated[float | None, held_by(RELAY, "drag")] = Field(
        None, description="Drag coefficient times area over mass"
    )
    drag_sigma: Annotated[float | None, held_by(RELAY, "drag_sigma")] = Field(
        None, description="1σ of the drag in its ephemeris, as a share"
    )


class EventTable(Table):
    """An announced impulse"""

    epoch: str = Field(description="TDB, unless it ends in Z or UTC")
    body: str = Field(description='"vehicle", or a relay\'s name')
    sigma_m_s: Annotated[float, held_by(EVENT, "sigma")] = Field(description="1σ on each axis")
    delta_v_m_s: Annotated[list[float], held_by(EVENT, "delta_v")] = Field(
        [0.0, 0.0, 0.0], description="Its mean, on ICRF axes"
    )

    @field_validator("epoch")
    @classmethod
    def _is_an_epoch(cls, text: str) -> str:
        parse_epoch(text)
        return text


class Settings(Table):
    """A key that is None was not stated, and `assume` decides it."""

    format_version: Literal[1] = Field(1, description="Version of this file's format")
    assume: Literal["typical", "quiet"] = Field(
        "typical", description='Errors that are not stated: "typical" in size, or "quiet" for none'
    )
    counts_apart: bool | None = Field(None, description="Whether counts that never touch are meant")
    clock: ClockTable = ClockTable()
    one_way: OneWayTable = OneWayTable()
    relays: list[RelayTable] = Field([], description="Or give [[relays]] tables")
    events: list[EventTable] = Field([], description="Or give [[events]] tables")
    filter: FilterTable = FilterTable()

    @field_validator("events")
    @classmethod
    def _fit_on_board(cls, events: list[EventTable]) -> list[EventTable]:
        refuse_too_many_events(range(len(events)))
        return events


def read_settings(path: str | Path) -> tuple[TomlFile, Settings]:
    file, table = read_toml(path, Settings, "settings", "leave --settings out for a typical flight")
    return file, validated(Settings, table, file)
