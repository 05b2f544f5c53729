"""What a scenario may say. Defaults are the `mro` case, mostly after Mogensen (2007)."""

import itertools
import math
import sys
from typing import Annotated, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from sim_env.base.epochs import DAY_S, parse_epoch, to_ns
from sim_env.base.tables import THREE, Section, Triple, refusal
from sim_env.cruise.settings import Cruise
from sim_env.dynamics.trajectory import Surfaces

VEHICLE = "vehicle"  # as the body of an event

Seed = Annotated[int, Field(ge=0, lt=2**256)]
PositionSigmas = Annotated[list[Annotated[float, Field(gt=0, le=1e6)]], THREE]
VelocitySigmas = Annotated[list[Annotated[float, Field(gt=0, le=1e3)]], THREE]

# The orbiter must stay where the exponential atmosphere lets it keep flying.
_LOWEST_PERIAPSIS_M = 3_550_000.0
# These keep the round trip within a few steps of the integrator, which the light time needs.
_HIGHEST_ENTRY_M, _FASTEST_ENTRY_M_S = 1e8, 5e4
_LIGHTEST_M2_KG = 100.0  # a bare solar sail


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

    file: str = Field("", description="SHADR or ICGEM, relative to this file; empty is built in")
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


class Vehicle(Spacecraft):
    """The approaching spacecraft"""


class Prior(Section):
    """What the vehicle is told of its state at the start; the error is drawn from this"""

    position_sigma_m: float = Field(10_000.0, gt=0, description="1σ on each axis")
    velocity_sigma_m_s: float = Field(0.1, gt=0, description="1σ on each axis")


class Orbiter(Spacecraft):
    """The relay orbiter: osculating elements at the start, in the Mars equator frame"""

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


class Event(Section):
    """An impulse at a set time, such as a vent or a separation"""

    before_entry_s: float = Field(description="When, in true time")
    body: str = Field(VEHICLE, description='"vehicle", or the orbiter\'s name')
    sigma_m_s: float = Field(ge=0, le=10, description="1σ of the true impulse, on each axis")
    delta_v_m_s: Annotated[list[Annotated[float, Field(ge=-100, le=100)]], THREE] = Field(
        [0.0, 0.0, 0.0], description="Its mean, on ICRF axes"
    )
    announced: bool = Field(True, description="Whether the navigator is told the keys above")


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


class Scenario(Section):
    format_version: Literal[1] = Field(1, description="Version of this file's format")
    description: str = Field("", description="One line for the list of scenarios")
    seed: Seed = Field(0, description="Draws every error and all noise")
    approach: Approach = Approach()
    gravity: Gravity = Gravity()
    vehicle: Vehicle = Vehicle()
    prior: Prior = Prior()
    orbiter: Orbiter = Orbiter()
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

    @field_validator("events")
    @classmethod
    def _happen_in_flight(cls, events: list[Event], info: ValidationInfo) -> list[Event]:
        approach, orbiter = info.data.get("approach"), info.data.get("orbiter")
        for index, event in enumerate(events):
            if approach and not 0 < to_ns(event.before_entry_s) < to_ns(approach.duration_s):
                cause = (
                    f"{event.before_entry_s:g} s is outside the arc; it must be more than 0 "
                    f"and less than approach.duration_s, {approach.duration_s:g} s"
                )
                raise refusal(cause, index, "before_entry_s")
            if orbiter and event.body not in (VEHICLE, orbiter.name):
                cause = f"unknown body {event.body!r}; there are {VEHICLE!r} and {orbiter.name!r}"
                raise refusal(cause, index, "body")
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
