"""What a user may tell `od`: the error budget, the conventions of the TDM, and more stations."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ground.formats.toml_file import TomlFile, read_toml, validated
from ground.od.estimation.estimator import EDIT_SIGMAS, MAX_ITERATIONS
from sim_env.base.tables import Table

Considered = Literal["stations", "earth", "mars", "solar_pressure"]
DOPPLER_NOISE_COUNT_S = 60.0
_EARTH_RADII_M = 6.3e6, 6.4e6


def _sigma(default: float, most: float) -> Any:
    return Field(default, ge=0, le=most)


class Site(Table):
    """A station, by its Earth-fixed position or by its WGS 84 coordinates."""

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


class Apriori(Table):
    """The 1σ of each error that the fit allows for. A range is half the signal's path."""

    # White noise. Doppler's is over DOPPLER_NOISE_COUNT_S, and falls as the root of the count.
    range_noise_m: Annotated[float, Field(ge=1e-3, le=1e6)] = 1.0
    doppler_noise_m_s: Annotated[float, Field(ge=1e-6, le=1e3)] = 1e-4
    dor_noise_s: Annotated[float, Field(ge=1e-12, le=1e-3)] = 1.2e-10
    # Biases. All but the transponder's are new in each pass.
    range_bias_m: float = _sigma(2.0, 1e6)
    transponder_bias_m: float = _sigma(1.0, 1e6)
    three_way_range_bias_m: float = _sigma(15.0, 1e6)
    three_way_doppler_bias_m_s: float = _sigma(1.5e-5, 1e3)
    dor_bias_s: float = _sigma(1e-10, 1e-3)
    # Media at the zenith, also new in each pass.
    troposphere_m: float = _sigma(0.02, 10)
    ionosphere_m: float = _sigma(0.02, 100)
    # The platforms, on each axis.
    station_m: float = _sigma(0.03, 1e4)
    pole_rad: float = _sigma(5e-9, 1e-4)
    ut1_s: float = _sigma(1e-4, 1)
    mars_position_m: float = _sigma(200.0, 1e7)
    mars_velocity_m_s: float = _sigma(2e-5, 10)
    # Forces: a share of the solar radiation pressure, and a Gauss-Markov acceleration.
    solar_pressure: float = _sigma(0.1, 1)
    acceleration_m_s2: float = _sigma(2e-9, 1e-5)
    acceleration_time_s: Annotated[float, Field(ge=3600, le=1e9)] = 172_800.0
    zenith_delay_m: float = Field(2.1, ge=0, le=10, description="The troposphere's known mean")


class Settings(Apriori):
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
