"""A scenario's keys for the radio link: its two ends, and the medium between them."""

import math
from typing import Self

from pydantic import Field, model_validator

from sim_env.base.epochs import DAY_S
from sim_env.base.tables import Section


class Link(Section):
    """The two-way link; both radios have the same power and losses"""

    uplink_hz: float = Field(401_585_625.0, gt=0, description="Vehicle to orbiter")
    turnaround_numerator: int = Field(160, gt=0, description="Return over uplink frequency")
    turnaround_denominator: int = Field(147, gt=0, description="Return over uplink frequency")
    one_way: bool = Field(False, description="The orbiter only sends, from its own oscillator")
    offset_sigma: float = Field(
        1e-8, ge=0, le=1e-6, description="Then 1σ between the two frequencies"
    )
    drift_sigma_per_day: float = Field(
        1e-10, ge=0, le=1e-6, description="And of that offset's drift"
    )
    time_dilation: bool = Field(False, description="Then each oscillator keeps its proper time")
    power_w: float = Field(8.5, gt=0, description="Transmitted at each end")
    line_loss_db: float = Field(2.0, ge=0, le=100, description="At each end")
    polarisation_loss_db: float = Field(1.0, ge=0, le=100, description="On each leg")
    orbiter_gain_dbic: float = Field(3.5, ge=-30, le=60, description="Its antenna tracks us")
    orbiter_tsys_k: float = Field(526.0, gt=0, description="Orbiter's system noise temperature")
    tsys_k: float = Field(526.0, gt=0, description="The vehicle's, with cold sky in the beam")
    mars_brightness_k: float = Field(210.0, ge=0, description="Adds to it as Mars fills the beam")
    transponder_bandwidth_hz: float = Field(
        5.0, ge=1, le=50, description="The orbiter's loop, which passes on the uplink's noise"
    )
    allan_deviation: float = Field(
        1e-12,
        ge=0,
        le=1e-8,
        description="Each oscillator at 1 s, as white frequency noise",
    )
    occulting_radius_m: float = Field(
        3_446_000.0, gt=0, description="Rays below this are lost: Mars and 50 km of air"
    )

    @property
    def legs(self) -> int:
        return 1 if self.one_way else 2

    @property
    def clock_sigmas(self) -> tuple[float, ...]:
        """One-way: of the offset, its drift in 1/s, and both oscillators' white frequency noise."""
        sigmas = (
            self.offset_sigma,
            self.drift_sigma_per_day / DAY_S,
            math.sqrt(2) * self.allan_deviation,
        )
        return sigmas if self.one_way else ()

    @property
    def turnaround(self) -> float:
        return self.turnaround_numerator / self.turnaround_denominator

    @property
    def downlink_hz(self) -> float:
        return self.uplink_hz * self.turnaround_numerator / self.turnaround_denominator


class Receiver(Section):
    """The statistics of the counts"""

    count_time_s: float = Field(10.0, ge=1, le=60, description="Time between counts")
    acquire_dbhz: float = Field(21.0, description="Both legs need this C/N0 to lock")
    hold_dbhz: float = Field(15.0, ge=-20, description="Lock is lost when either falls below this")
    noise_floor_m: float = Field(0.002, ge=0, description="White noise that power does not reduce")
    noise_scale: float = Field(1.0, ge=0, description="True noise over what the radio claims")
    bias_deg_per_db: float = Field(
        0.1, ge=-1, le=1, description="Phase shift with signal level; calibrated on board"
    )
    cn0_sigma_db: float = Field(0.3, ge=0, le=10, description="Error of the reported C/N0")
    tsys_sigma_k: float = Field(5.0, ge=0, le=100, description="Error of the reported Tsys")

    @model_validator(mode="after")
    def _holds_what_it_acquires(self) -> Self:
        if self.hold_dbhz > self.acquire_dbhz:
            raise ValueError(
                f"hold_dbhz ({self.hold_dbhz:g}) must not exceed "
                f"acquire_dbhz ({self.acquire_dbhz:g})"
            )
        return self


class Ionosphere(Section):
    """A Chapman layer, which advances the carrier's phase"""

    peak_density_m3: float = Field(
        0.0, ge=0, le=1e13, description="Electrons under the Sun: 1.6e11 is usual, and 0 is none"
    )
    density_error: float = Field(0.3, ge=0, le=1, description="1σ of ln(true density / that)")
    peak_altitude_m: float = Field(127e3, ge=80e3, le=300e3, description="Under the Sun")
    scale_height_m: float = Field(12e3, ge=8e3, le=50e3, description="At the peak and below it")
    scale_height_growth: float = Field(
        0.06, ge=0, le=0.2, description="Its growth for each metre above the peak"
    )
    night_fraction: float = Field(0.03, ge=0, le=1, description="The peak at midnight over noon's")
