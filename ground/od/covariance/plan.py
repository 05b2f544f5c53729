"""What the file of a covariance analysis may say. docs/od.md gives each key's meaning."""

import math
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ground.formats.toml_file import TomlFile, read_toml, validated
from ground.od.estimation.parameters import PASS_GAP_S
from ground.od.models.measurements import COUNT_S
from ground.od.models.planets import PLANET_GM_M3_S2
from ground.od.models.sites import MARS_RADIUS_M, STATION_MASK_DEG
from sim_env.base.tables import Section, Triple

_SOLID_M = {"SUN": 6.957e8, "MARS": 0.9 * MARS_RADIUS_M}

Name = Annotated[str, Field(pattern=r"^\w[\w -]*$", max_length=40)]
Positive = Annotated[float, Field(gt=0)]
Span = Annotated[float, Field(ge=1e-3, le=1e9)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Angle = Annotated[float, Field(ge=-360, le=360)]
Radius = Annotated[float, Field(ge=0.9 * MARS_RADIUS_M, le=1e10)]

_COUNTED = ("count_s", "uplink_hz", "turnarounds")
# For each kind of measurement: how many stations, and the other keys that it needs and allows.
KINDS = {
    "range": (1, (), ()),
    "doppler": (1, (), _COUNTED),
    "three_way_range": (2, (), ()),
    "three_way_doppler": (2, (), _COUNTED),
    "dor": (2, (), ()),
    "differenced_range": (2, (), ()),
    "doubly_differenced_range": (2, ("lander",), ("delays_s",)),
    "bent_pipe_range": (1, ("orbiter",), ()),
    "bent_pipe_doppler": (1, ("orbiter",), _COUNTED),
}


class Arc(Section):
    start: str
    end: str


class GivenState(Section):
    epoch: str
    origin: Literal["SUN", "MARS"]
    position_m: Triple
    velocity_m_s: Triple

    @model_validator(mode="after")
    def _is_in_space(self) -> Self:
        if math.hypot(*self.position_m) < _SOLID_M[self.origin]:
            raise ValueError(f"position_m lies inside {self.origin}; is it in kilometres?")
        return self


class Transfer(Section):
    launch: str
    periapsis: str = "E"
    periapsis_radius_m: Radius
    b_angle_deg: Angle = 0.0


class Orbit(Section):
    semi_major_axis_m: Radius
    eccentricity: float = Field(0.0, ge=0, lt=1)
    inclination_deg: float = Field(ge=0, le=180)
    node_deg: Angle = 0.0
    periapsis_deg: Angle = 0.0
    true_anomaly_deg: Angle = 0.0

    @model_validator(mode="after")
    def _clears_mars(self) -> Self:
        if self.semi_major_axis_m * (1 - self.eccentricity) <= MARS_RADIUS_M:
            raise ValueError("the periapsis lies inside Mars")
        return self


class Impulse(Section):
    name: Name
    epoch: str
    delta_v_m_s: Triple = Field([0.0, 0.0, 0.0])


class Craft(Section):
    name: Name
    state: GivenState | None = None
    transfer: Transfer | None = None
    orbit: Orbit | None = None
    centre: Literal["SUN", "MARS"] | None = None
    area_to_mass_m2_kg: float = Field(0.0, ge=0, le=100)
    planets: list[str] = Field(list(PLANET_GM_M3_S2))
    manoeuvres: list[Impulse] = Field([])

    @model_validator(mode="after")
    def _has_one_trajectory(self) -> Self:
        if [self.state, self.transfer, self.orbit].count(None) != 2:
            raise ValueError("give one of state, transfer and orbit")
        return self


class Antenna(Section):
    name: Name
    position_m: Triple | None = None
    latitude_deg: Latitude | None = None
    longitude_deg: Angle | None = None
    height_m: float = Field(0.0, ge=-1e3, le=1e4)
    mask_deg: Latitude = STATION_MASK_DEG

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        geodetic = self.model_fields_set & {"latitude_deg", "longitude_deg", "height_m"}
        if geodetic and (self.position_m or None in (self.latitude_deg, self.longitude_deg)):
            raise ValueError("give position_m, or both latitude_deg and longitude_deg")
        if self.position_m and not 6.3e6**2 < sum(x * x for x in self.position_m) < 6.4e6**2:
            raise ValueError("position_m is not on Earth's surface, in metres")
        return self


class Landed(Section):
    name: Name
    latitude_deg: Latitude
    longitude_deg: Angle
    radius_m: float = Field(MARS_RADIUS_M, ge=3.3e6, le=3.5e6)
    mask_deg: Latitude = 0.0


class Tracking(Section):
    kind: str
    stations: list[str]
    target: str
    lander: str | None = None
    orbiter: str | None = None
    sigma: Positive
    interval_s: Span
    count_s: float = Field(COUNT_S, ge=1e-3, le=7200)
    uplink_hz: Positive | None = None
    turnarounds: list[Positive] = Field([])
    delays_s: list[Annotated[float, Field(ge=-7200, le=7200)]] = Field(
        [0.0] * 4, min_length=4, max_length=4
    )
    start: str | None = None
    end: str | None = None
    pass_s: float | None = Field(None, ge=0)
    every_s: Span | None = None

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        if self.kind not in KINDS:
            raise ValueError(f"unknown kind {self.kind!r}; there are {', '.join(KINDS)}")
        count, needed, allowed = KINDS[self.kind]
        if len(self.stations) != count:
            raise ValueError(f"{self.kind} needs {count} in stations, not {len(self.stations)}")
        for key in ("lander", "orbiter", "delays_s", *_COUNTED):
            if key in needed and key not in self.model_fields_set:
                raise ValueError(f"{self.kind} needs the key {key}")
            if key in self.model_fields_set and key not in (*needed, *allowed):
                raise ValueError(f"{self.kind} has no use for {key}")
        transponders = 3 if self.orbiter else 1
        if (self.uplink_hz or self.turnarounds) and not (
            self.uplink_hz and len(self.turnarounds) == transponders
        ):
            raise ValueError(f"a sigma in hertz needs uplink_hz, and {transponders} in turnarounds")
        if "count_s" in allowed and self.count_s > self.interval_s:
            raise ValueError(f"counts of {self.count_s:g} s would overlap at this interval_s")
        return self


class Unknowns(Section):
    names: list[str] = Field(min_length=1)
    sigma: Positive | None = None
    consider: bool = False
    step_s: Span | None = None
    per_pass: bool = False
    pass_gap_s: Span = PASS_GAP_S
    correlation_s: float = Field(0.0, ge=0)
    walk_per_root_s: float = Field(0.0, ge=0)

    @model_validator(mode="after")
    def _changes_one_way(self) -> Self:
        if self.step_s and self.per_pass:
            raise ValueError("give step_s or per_pass, not both")
        if (self.correlation_s or self.walk_per_root_s) and not (self.step_s or self.per_pass):
            raise ValueError("a parameter that changes needs step_s or per_pass")
        if "pass_gap_s" in self.model_fields_set and not self.per_pass:
            raise ValueError("pass_gap_s needs per_pass")
        return self


class WantedState(Section):
    spacecraft: str
    epoch: str
    centre: Literal["SUN", "EARTH", "MARS"] = "MARS"


class Wanted(Section):
    cutoffs: list[str] = Field(["E"], min_length=1, max_length=1000)
    b_planes: list[str] = Field([])
    states: list[WantedState] = Field([])


class Plan(Section):
    format_version: Literal[1] = 1
    arc: Arc
    spacecraft: list[Craft] = Field([])
    stations: list[Antenna] = Field([])
    landers: list[Landed] = Field([])
    tracking: list[Tracking] = Field(min_length=1)
    parameters: list[Unknowns] = Field(min_length=1)
    results: Wanted = Wanted()


def read_plan(path: str | Path) -> tuple[Plan, TomlFile]:
    file, table = read_toml(path, Plan, "analysis", "examples/covariance.toml is a start")
    return validated(Plan, table, file), file
