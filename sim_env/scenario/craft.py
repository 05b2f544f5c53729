"""A scenario's keys for the vehicle and the relays: their bodies, orbits and equipment."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from sim_env.base.tables import THREE, Section
from sim_env.dynamics.trajectory import Surfaces

VEHICLE = "vehicle"  # as the body of an event

PositionSigmas = Annotated[list[Annotated[float, Field(gt=0, le=1e6)]], THREE]
VelocitySigmas = Annotated[list[Annotated[float, Field(gt=0, le=1e3)]], THREE]

# The orbiter must stay where the exponential atmosphere lets it keep flying.
_LOWEST_PERIAPSIS_M = 3_550_000.0
_LIGHTEST_M2_KG = 100.0  # a bare solar sail


class Spacecraft(Section):
    mass_kg: float = Field(3400.0, gt=0, description="Mass")
    area_m2: float = Field(12.5, ge=0, description="Cross-section, to air and to sunlight")
    drag_coefficient: float = Field(2.2, ge=0, description="0 leaves drag out")
    pressure_coefficient: float = Field(1.3, ge=0, description="0 leaves solar pressure out")
    drag_error: float = Field(0.3, ge=0, le=1, description="1σ of ln(true drag / predicted drag)")
    pressure_error: float = Field(0.1, ge=0, le=1, description="The same for solar pressure")
    impulses: int = Field(0, ge=0, le=100, description="Unannounced, at any time, in any direction")
    impulse_m_s: float = Field(0.001, ge=0, le=10, description="The magnitude of each")

    @model_validator(mode="after")
    def _is_no_lighter_than_a_sail(self) -> Self:
        for key in ("drag_coefficient", "pressure_coefficient"):
            m2_kg = getattr(self, key) * self.area_m2 / self.mass_kg
            if m2_kg > _LIGHTEST_M2_KG:
                raise ValueError(
                    f"{key} times area_m2 over mass_kg is {m2_kg:g} m²/kg, "
                    f"above the limit of {_LIGHTEST_M2_KG:g}"
                )
        return self

    @property
    def surfaces(self) -> Surfaces:
        per_mass = self.area_m2 / self.mass_kg
        return Surfaces(self.drag_coefficient * per_mass, self.pressure_coefficient * per_mass)

    def true_surfaces(self, rng: np.random.Generator) -> Surfaces:
        drag, pressure = np.exp(rng.normal(0, [self.drag_error, self.pressure_error]))
        return Surfaces(self.surfaces.drag_m2_kg * drag, self.surfaces.pressure_m2_kg * pressure)


class Vehicle(Spacecraft):
    """The approaching spacecraft"""


class Orbiter(Spacecraft):
    """A relay orbiter: osculating elements at the start, in the Mars equator frame"""

    mass_kg: float = Field(1225.0, gt=0, description="Mass")
    area_m2: float = Field(36.0, ge=0, description="Cross-section, to air and to sunlight")
    impulse_m_s: float = Field(0.003, ge=0, le=10, description="The magnitude of each")
    name: str = Field(
        "ORBITER",
        pattern=r"^[A-Za-z0-9_-]+( [A-Za-z0-9_-]+)*$",
        max_length=40,
        description="In events, and in the files of --out",
    )
    drag_orbit_error: float = Field(
        0.0, ge=0, le=1, description="As drag_error and on top of it, but new on each orbit"
    )
    semi_major_axis_m: float = Field(3_684_000.0, gt=0, le=5e7, description="Semi-major axis")
    eccentricity: float = Field(0.010, ge=0, lt=1, description="Eccentricity")
    inclination_deg: float = Field(93.0, ge=0, le=180, description="Inclination")
    node_deg: float = Field(278.0, description="Longitude of the ascending node")
    periapsis_deg: float = Field(270.0, description="Argument of periapsis")
    true_anomaly_deg: float = Field(0.0, description="True anomaly")
    position_sigma_m: PositionSigmas = Field(
        [10.0, 100.0, 40.0], description="Ephemeris error at the start: radial, along, across"
    )
    velocity_sigma_m_s: VelocitySigmas = Field(
        [0.1, 0.01, 0.04], description="The same for velocity"
    )
    antenna_m: Annotated[list[Annotated[float, Field(ge=-100, le=100)]], THREE] = Field(
        [0.0, 0.0, 0.0], description="From the centre of mass: radial, along, across"
    )
    antenna_sigma_m: float = Field(0.0, ge=0, le=10, description="1σ of the truth, on each axis")
    transponder_delay_s: float = Field(0.0, ge=0, le=1e-3, description="From uplink to return")
    transponder_delay_sigma_s: float = Field(0.0, ge=0, le=1e-4, description="1σ of the truth")
    silent_before_entry_s: float = Field(0.0, ge=0, description="Silent from then on; 0 is never")
    ephemeris_factor: float = Field(1.0, ge=0, le=100, description="True error over that claimed")
    update_before_entry_s: float = Field(
        0.0, ge=0, description="When a fresh ephemeris goes up; 0 is never"
    )
    update_sigma_factor: float = Field(
        0.3, ge=1e-3, le=1, description="Its σ at the start, over the first one's"
    )

    @field_validator("name")
    @classmethod
    def _is_not_the_vehicle_s(cls, name: str) -> str:
        if name.lower() == VEHICLE:
            raise ValueError(f"{name!r} stands for the approaching spacecraft")
        return name

    @model_validator(mode="after")
    def _clears_the_atmosphere(self) -> Self:
        periapsis_m = self.semi_major_axis_m * (1 - self.eccentricity)
        if periapsis_m < _LOWEST_PERIAPSIS_M:
            raise ValueError(
                f"semi_major_axis_m and eccentricity put periapsis {periapsis_m:.0f} m from "
                f"Mars's centre, below the limit of {_LOWEST_PERIAPSIS_M:.0f} m"
            )
        return self


class Event(Section):
    """An impulse at a set time, such as a vent or a separation"""

    before_entry_s: float = Field(description="When, in true time")
    body: str = Field(VEHICLE, description='"vehicle", or a relay\'s name')
    sigma_m_s: float = Field(ge=0, le=10, description="1σ of the true impulse, on each axis")
    delta_v_m_s: Annotated[list[Annotated[float, Field(ge=-100, le=100)]], THREE] = Field(
        [0.0, 0.0, 0.0], description="Its mean, on ICRF axes"
    )
    announced: bool = Field(True, description="Whether the navigator is told the keys above")


class Attitude(Section):
    """The vehicle spins about +z, with Earth along -z"""

    spin_rpm: float = Field(2.0, ge=-10, le=10, description="Spin rate")
    bias_sigma_deg: float = Field(0.05, ge=0, le=5, description="Fixed knowledge error, per axis")
    noise_sigma_deg: float = Field(0.01, ge=0, le=5, description="White knowledge error, per axis")
    spin_bias_sigma_deg: float = Field(0.0, ge=0, le=5, description="Fixed error of the spin angle")
    spin_noise_sigma_deg: float = Field(0.0, ge=0, le=5, description="Its white error")


class Antennas(Section):
    """Three right-hand circular patches, 120° apart; the one that faces the orbiter is in use"""

    radius_m: float = Field(1.5, ge=0, description="Phase centre from the spin axis")
    height_m: float = Field(-0.5, description="Phase centre from the centre of mass, along +z")
    tilt_deg: float = Field(50.0, ge=0, lt=90, description="Boresight from -z")
    gain_dbic: float = Field(1.0, ge=-30, le=30, description="On boresight")
    half_power_deg: float = Field(60.0, ge=5, lt=90, description="Angle at which gain is halved")
    place_sigma_m: float = Field(0.0, ge=0, le=1, description="Each phase centre's error, per axis")


class Oscillator(Section):
    """The vehicle's oscillator: tag = t + offset + rate · (t - start)"""

    offset_sigma_s: float = Field(0.0, ge=0, le=0.1, description="1σ of the time tags at the start")
    rate_sigma: float = Field(0.0, ge=0, le=1e-5, description="1σ of its fractional frequency")
