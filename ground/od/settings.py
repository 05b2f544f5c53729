"""What a user may tell `od`: the error budget, the conventions of the TDM, and more stations."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BaseModel, Field, model_validator

from ground.dsn.estimator import EDIT_SIGMAS, MAX_ITERATIONS
from sim_env.cruise.settings import Errors
from sim_env.toml_file import TomlFile, read_toml, validated

Considered = Literal["stations", "earth", "mars", "solar_pressure"]
_EARTH_RADII_M = 6.3e6, 6.4e6


class Site(BaseModel):
    """A station, by its Earth-fixed position or by its WGS 84 coordinates."""

    model_config = Errors.model_config

    position_m: Annotated[list[float], Field(min_length=3, max_length=3)] | None = None
    latitude_deg: float | None = Field(None, ge=-90, le=90)
    longitude_deg: float | None = Field(None, ge=-180, le=360)
    height_m: float = Field(0.0, ge=-500, le=9000)
    zenith_delay_m: float | None = Field(None, ge=0, le=10)

    @model_validator(mode="after")
    def _is_one_place_on_earth(self) -> Self:
        angles = [self.latitude_deg, self.longitude_deg]
        if angles.count(None) != (2 if self.position_m else 0):
            raise ValueError("give either position_m, or latitude_deg and longitude_deg")
        if self.position_m:
            radius_m = sum(part * part for part in self.position_m) ** 0.5
            if not _EARTH_RADII_M[0] < radius_m < _EARTH_RADII_M[1]:
                raise ValueError(f"position_m is {radius_m:.0f} m from Earth's centre")
        return self


class Settings(Errors):
    """A sigma of 0 leaves its parameter out."""

    format_version: Literal[1] = 1
    consider: list[Considered] = Field([], description="Counted in the covariance, not estimated")
    acceleration_step_s: float = Field(
        43_200.0, ge=600, le=1e9, description="The filter holds each acceleration so long"
    )
    centre: Literal["MARS", "SUN"] = Field("MARS", description="Of the equations of motion")
    round_trip: bool | None = Field(
        None, description="Whether RANGE in km or s, and DOPPLER, are of the whole path or of half"
    )
    ut1_minus_utc_s: float = Field(0.0, ge=-1, le=1, description="At the arc's start")
    pole_x_rad: float = Field(0.0, ge=-1e-5, le=1e-5, description="Polar motion")
    pole_y_rad: float = Field(0.0, ge=-1e-5, le=1e-5, description="Polar motion")
    burn_error: float = Field(0.02, ge=0, le=1, description="On each axis, over the burn's size")
    burn_error_m_s: float = Field(0.002, ge=0, le=10, description="And at any size")
    edit_sigmas: float = Field(EDIT_SIGMAS, ge=2, description="Larger residuals are left out")
    max_iterations: int = Field(MAX_ITERATIONS, ge=1, le=100)
    stations: dict[str, Site] = Field({})


def load_settings(path: str | Path | None, overrides: Mapping[str, object]) -> Settings:
    if path is None:
        return validated(Settings, {}, TomlFile(), overrides)
    file, table = read_toml(path, Settings, "settings", "leave --settings out for the defaults")
    return validated(Settings, table, file, overrides)
