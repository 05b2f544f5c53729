"""What a scenario may say. Defaults are the `mro` case, mostly after Mogensen (2007).

The tables of the craft, the radio and the network have their own files, and are gathered here.
"""

import itertools
import math
import sys
from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from sim_env.base.epochs import parse_epoch, to_ns
from sim_env.base.tables import Section, Triple, refusal
from sim_env.cruise.settings import Cruise
from sim_env.scenario.craft import (
    VEHICLE,
    Antennas,
    Attitude,
    Event,
    Orbiter,
    Oscillator,
    Spacecraft,
    Vehicle,
)
from sim_env.scenario.network import MAX_RELAYS, Network
from sim_env.scenario.radio import Ionosphere, Link, Receiver

__all__ = [
    "VEHICLE",
    "Antennas",
    "Approach",
    "Attitude",
    "Event",
    "Ionosphere",
    "Link",
    "Orbiter",
    "Receiver",
    "Scenario",
    "Spacecraft",
    "Vehicle",
]

Seed = Annotated[int, Field(ge=0, lt=2**256)]

# These keep the round trip within a few steps of the integrator, which the light time needs.
_HIGHEST_ENTRY_M, _FASTEST_ENTRY_M_S = 1e8, 5e4


class Approach(Section):
    """Where and when the vehicle meets the atmosphere"""

    entry_epoch: str = Field("2010-10-06T12:00:00", description="TDB, unless it ends in Z or UTC")
    duration_s: float = Field(36_000.0, ge=300, le=72_000, description="Flown before entry")
    position_m: Triple = Field(
        [2_509_459.003, 377_697.451, -2_442_509.568],
        description="At entry, in the Mars equator frame with the IAU node; sets the entry radius",
    )
    velocity_m_s: Triple = Field(
        [-1473.129134, 5335.713468, 1264.687130], description="At entry, in the same frame"
    )

    @field_validator("entry_epoch")
    @classmethod
    def _is_an_epoch(cls, text: str) -> str:
        parse_epoch(text)
        return text

    @model_validator(mode="after")
    def _is_an_entry(self) -> Self:
        if math.hypot(*self.position_m) > _HIGHEST_ENTRY_M:
            raise ValueError(f"position_m must lie within {_HIGHEST_ENTRY_M:g} m of Mars's centre")
        if math.hypot(*self.velocity_m_s) > _FASTEST_ENTRY_M_S:
            raise ValueError(f"velocity_m_s must not exceed {_FASTEST_ENTRY_M_S:g} m/s")
        if sum(r * v for r, v in zip(self.position_m, self.velocity_m_s, strict=True)) >= 0:
            raise ValueError("position_m and velocity_m_s must describe a descending vehicle")
        return self

    @property
    def entry_ns(self) -> int:
        return parse_epoch(self.entry_epoch)

    @property
    def start_ns(self) -> int:
        return self.entry_ns - to_ns(self.duration_s)


class Gravity(Section):
    """The true field"""

    file: str = Field("", description="A field's table, relative to this file; empty is built in")
    degree: int = Field(50, ge=0, description="Degree and order used; the built-in field has 50")
    seed: Seed = Field(0, description="Draws the built-in field above degree 4")
    redraw: bool = Field(False, description="Each seed of the scenario draws that anew")
    error_factor: float = Field(
        0.0, ge=0, le=1000, description="Error in the orbiter's prediction, over MRO95A's formal"
    )

    @field_validator("file")
    @classmethod
    def _can_name_a_file(cls, text: str) -> str:
        if "\0" in text:
            raise ValueError("a file's name cannot hold a NUL character")
        return text


class Prior(Section):
    """What the vehicle is told of its state at the start; the error is drawn from this"""

    position_sigma_m: float = Field(10_000.0, gt=0, description="1σ on each axis")
    velocity_sigma_m_s: float = Field(0.1, gt=0, description="1σ on each axis")


class Guidance(Section):
    """Burns that take the vehicle to the entry position at the entry epoch"""

    burns_before_entry_s: list[Annotated[float, Field(ge=60)]] = Field(
        [], max_length=4, description="When it may burn"
    )
    delivery_sigma3_m: list[Annotated[float, Field(ge=0, le=1e5)]] = Field(
        [0.0, 0.0], min_length=2, max_length=2, description="3σ of the ground's aim, along T and R"
    )
    delta_v_limit_m_s: float = Field(10.0, ge=0, le=1e3, description="No larger burn is made")
    size_error: float = Field(0.015, ge=0, le=1, description="1σ along the burn, over its size")
    direction_error_rad: float = Field(0.015, ge=0, le=1, description="1σ on each axis across it")
    fixed_error_m_s: float = Field(0.0015, ge=0, le=10, description="1σ on each axis, at any size")


class Dsn(Section):
    """The prior may come from simulated DSN tracking, and a later solution replace it in flight"""

    enabled: bool = Field(False, description="If so, [prior] only serves Electra alone, below")
    update: bool = Field(True, description="Whether there is a later solution")
    cut_off_before_entry_s: float = Field(21_600.0, gt=0, description="Its last data")
    uplink_before_entry_s: float = Field(14_400.0, gt=0, description="When it reaches the vehicle")
    compare: bool = Field(True, description="Also score the ground alone and Electra alone")

    @model_validator(mode="after")
    def _is_solved_before_it_is_sent(self) -> Self:
        if self.uplink_before_entry_s > self.cut_off_before_entry_s:
            raise ValueError("uplink_before_entry_s must not exceed cut_off_before_entry_s")
        return self


class Faults(Section):
    """Each is off by default, and strikes at random"""

    slips: int = Field(0, ge=0, le=10_000, description="Unflagged, of a half to three cycles")
    wild_counts: int = Field(0, ge=0, le=10_000, description="Each off by about 50 cycles")
    cn0_error_db: float = Field(0.0, ge=-30, le=30, description="Added to the C/N0 for an hour")
    tsys_factor: float = Field(1.0, gt=0, le=100, description="Multiplies the Tsys for an hour")
    outage_s: float = Field(0.0, ge=0, description="One stretch with no signal")
    ephemeris_factor: float = Field(1.0, ge=0, le=100, description="True error over that claimed")
    lost_packets: float = Field(0.0, ge=0, le=1, description="Share of the sensors' packets")
    doubled_packets: float = Field(0.0, ge=0, le=1, description="Share that comes twice")
    corrupt_packets: float = Field(0.0, ge=0, le=1, description="Share with a flipped bit")
    bit_flips: int = Field(0, ge=0, le=10_000, description="In the flight software's memory")
    resets: int = Field(0, ge=0, le=1000, description="Of its processor")
    checkpoint_every_s: float = Field(600.0, ge=1, description="While such a fault is to come")

    @property
    def misreports(self) -> bool:
        return self.cn0_error_db != 0 or self.tsys_factor != 1

    @property
    def on_board(self) -> bool:
        packets = self.lost_packets, self.doubled_packets, self.corrupt_packets
        return any((*packets, self.bit_flips, self.resets))


def _numbers(value: object) -> object:
    """One plain refusal, where pydantic would give one for each type of the union."""
    for number in value if isinstance(value, list) else [value]:
        is_finite = isinstance(number, int | float) and abs(number) <= sys.float_info.max
        if not is_finite or isinstance(number, bool):
            raise ValueError("it must be a finite number, or a list of them")
    return value


FilterValue = Annotated[int | float | list[int | float], BeforeValidator(_numbers)]


def _listed(names: Iterable[str]) -> str:
    return ", ".join(map(repr, names))


class Scenario(Section):
    format_version: Literal[1] = Field(1, description="Version of this file's format")
    description: str = Field("", description="One line for the list of scenarios")
    seed: Seed = Field(0, description="Draws every error and all noise")
    approach: Approach = Approach()
    gravity: Gravity = Gravity()
    vehicle: Vehicle = Vehicle()
    prior: Prior = Prior()
    orbiter: Orbiter | None = None
    relays: list[Orbiter] = Field(
        [], description="Or give up to three [[relays]] tables, in place of [orbiter]"
    )
    network: Network = Network()
    attitude: Attitude = Attitude()
    antennas: Antennas = Antennas()
    clock: Oscillator = Oscillator()
    ionosphere: Ionosphere = Ionosphere()
    link: Link = Link()
    receiver: Receiver = Receiver()
    guidance: Guidance = Guidance()
    faults: Faults = Faults()
    dsn: Dsn = Dsn()
    cruise: Cruise = Cruise()
    events: list[Event] = Field(
        [], max_length=100, description="Impulses at set times; or give [[events]] tables"
    )
    filter: dict[str, FilterValue] = Field({}, description="The navigator's parameters, by name")

    @model_validator(mode="before")
    @classmethod
    def _has_the_default_orbiter_without_relays(cls, table: object) -> object:
        if isinstance(table, dict) and table.get("orbiter") is None and not table.get("relays"):
            return {**table, "orbiter": Orbiter()}
        return table

    @field_validator("events")
    @classmethod
    def _happen_in_flight(cls, events: list[Event], info: ValidationInfo) -> list[Event]:
        approach = info.data.get("approach")
        for index, event in enumerate(events):
            if approach and not 0 < to_ns(event.before_entry_s) < to_ns(approach.duration_s):
                cause = (
                    f"{event.before_entry_s:g} s is outside the arc; it must be more than 0 "
                    f"and less than approach.duration_s, {approach.duration_s:g} s"
                )
                raise refusal(cause, index, "before_entry_s")
        return events

    @field_validator("guidance")
    @classmethod
    def _burns_in_flight(cls, guidance: Guidance, info: ValidationInfo) -> Guidance:
        times_s, approach = guidance.burns_before_entry_s, info.data.get("approach")
        if approach and max(times_s, default=0) >= approach.duration_s:
            raise ValueError("burns_before_entry_s must all be less than approach.duration_s")
        if any(b - a < 60 for a, b in itertools.pairwise(sorted(times_s))):
            raise ValueError("burns_before_entry_s must be at least 60 s apart")
        return guidance

    @field_validator("dsn")
    @classmethod
    def _updates_in_flight(cls, dsn: Dsn, info: ValidationInfo) -> Dsn:
        approach, guidance = info.data.get("approach"), info.data.get("guidance")
        if not (dsn.enabled and dsn.update and approach and guidance):
            return dsn
        if dsn.cut_off_before_entry_s > approach.duration_s:
            raise ValueError("cut_off_before_entry_s must not exceed approach.duration_s")
        if max(guidance.burns_before_entry_s, default=0) > dsn.cut_off_before_entry_s:
            raise ValueError("cut_off_before_entry_s must fall before the first burn")
        return dsn

    @model_validator(mode="after")
    def _has_one_orbiter_or_a_network(self) -> Self:
        names = [relay.name for relay in self.relays]
        if self.orbiter and names:
            cause = (
                f"give [orbiter] ({self.orbiter.name!r}) or [[relays]] ({_listed(names)}), not "
                "both; --set reaches one of the relays as relays.NAME.KEY"
            )
            raise refusal(cause, "orbiter")
        if len(names) > MAX_RELAYS:
            cause = f"there may be {MAX_RELAYS}, and these are {len(names)}: {_listed(names)}"
            raise refusal(cause, "relays", MAX_RELAYS)
        # In a CCSDS file, case does not count, and an underscore is a blank.
        words = [name.upper().replace("_", " ").split() for name in names]
        for place, name in enumerate(names):
            if words[place] in words[:place]:
                cause = f"two relays are named {name!r}, among {_listed(names)}"
                raise refusal(cause, "relays", place, "name")
        return self

    @model_validator(mode="after")
    def _names_only_its_own_craft(self) -> Self:
        names = [relay.name for relay in self.listed]
        for index, event in enumerate(self.events):
            if event.body not in (VEHICLE, *names):
                cause = f"unknown body {event.body!r}; there are {_listed([VEHICLE, *names])}"
                raise refusal(cause, "events", index, "body")
        for name in self.network.use:
            if name not in names:
                cause = f"unknown relay {name!r}; there are {_listed(names)}"
                raise refusal(cause, "network", "use")
        flown = [relay.name for relay in self.flown.values()]
        for name in self.network.schedule_relays:
            if name not in flown:
                cause = f"{name!r} is not among the relays that are flown, {_listed(flown)}"
                raise refusal(cause, "network", "schedule_relays")
        if self.link.one_way and len(flown) > 1:
            cause = f"one-way tracking takes one relay, not {_listed(flown)}; see network.use"
            raise refusal(cause, "link", "one_way")
        return self

    @model_validator(mode="after")
    def _sends_and_schedules_in_flight(self) -> Self:
        duration_s = self.approach.duration_s
        if max(self.network.schedule_before_entry_s, default=0) > duration_s:
            cause = f"no time may exceed approach.duration_s, {duration_s:g} s"
            raise refusal(cause, "network", "schedule_before_entry_s")
        for place, relay in enumerate(self.listed):
            if relay.update_before_entry_s >= duration_s:
                cause = f"it must be less than approach.duration_s, {duration_s:g} s"
                table: list[str | int] = ["orbiter"] if self.orbiter else ["relays", place]
                raise refusal(cause, *table, "update_before_entry_s")
        return self

    @property
    def listed(self) -> list[Orbiter]:
        """Every relay, whether it was given as [orbiter] or in [[relays]]."""
        return [self.orbiter] if self.orbiter else self.relays

    @property
    def flown(self) -> dict[int, Orbiter]:
        """Those in use, in the order of `listed` and by their places there."""
        use = self.network.use
        return {k: relay for k, relay in enumerate(self.listed) if not use or relay.name in use}

    @property
    def flown_events(self) -> list[Event]:
        """Without those of a relay that is not in use."""
        bodies = {VEHICLE, *(relay.name for relay in self.flown.values())}
        return [event for event in self.events if event.body in bodies]
