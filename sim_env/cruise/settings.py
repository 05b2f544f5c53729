"""What may be said of a cruise. Every error is 1σ, and a range is half the signal's path."""

from pydantic import Field

from sim_env.base.tables import Table

NOISE_COUNT_S = 60.0  # the count for which Doppler noise is stated


class Errors(Table):
    """The error budget that the world draws from."""

    range_noise_m: float = Field(1.0, ge=1e-3, le=1e6, description="White, on each range")
    doppler_noise_m_s: float = Field(
        1e-4, ge=1e-6, le=1e3, description="White, over 60 s; it falls as the root of the count"
    )
    dor_noise_s: float = Field(1.2e-10, ge=1e-12, le=1e-3, description="White, on each DOR")
    range_bias_m: float = Field(2.0, ge=0, le=1e6, description="A station's, new in each pass")
    transponder_bias_m: float = Field(1.0, ge=0, le=1e6, description="In all ranges alike")
    three_way_range_bias_m: float = Field(
        15.0, ge=0, le=1e6, description="From the clocks of two stations, new in each pass"
    )
    three_way_doppler_bias_m_s: float = Field(
        1.5e-5, ge=0, le=1e3, description="From their frequencies, new in each pass"
    )
    dor_bias_s: float = Field(
        1e-10, ge=0, le=1e-3, description="Left by the quasar's calibration, new in each session"
    )
    troposphere_m: float = Field(0.02, ge=0, le=10, description="At the zenith, new in each pass")
    ionosphere_m: float = Field(0.02, ge=0, le=100, description="The same, at X band")
    station_m: float = Field(0.03, ge=0, le=1e4, description="Its place, on each axis")
    pole_rad: float = Field(5e-9, ge=0, le=1e-4, description="Earth's pole, on each axis")
    ut1_s: float = Field(1e-4, ge=0, le=1, description="Earth's angle")
    mars_position_m: float = Field(200.0, ge=0, le=1e7, description="Its ephemeris, on each axis")
    mars_velocity_m_s: float = Field(2e-5, ge=0, le=10, description="The same for velocity")
    solar_pressure: float = Field(0.1, ge=0, le=1, description="As a share of the force")
    acceleration_m_s2: float = Field(
        2e-9, ge=0, le=1e-5, description="Of leaks, heat and thrusters, on each axis"
    )
    acceleration_time_s: float = Field(
        172_800.0, ge=3600, le=1e9, description="Its correlation time"
    )
    zenith_delay_m: float = Field(
        2.1, ge=0, le=10, description="The troposphere's mean, which the ground knows"
    )


class Cruise(Errors):
    """The DSN's tracking of the cruise, and its errors"""

    arc_days: float = Field(28.0, ge=1, le=55, description="Tracked before the approach starts")
    continuous_days: float = Field(
        7.0, ge=0, le=55, description="The last days have no gaps; the others one pass each"
    )
    mask_deg: float = Field(10.0, ge=5, le=45, description="No station tracks lower")
    count_s: float = Field(600.0, ge=10, le=3600, description="Of each Doppler; counts touch")
    range_every_s: float = Field(1800.0, ge=60, le=86_400, description="Between ranges")
    dor_every_days: int = Field(
        2, ge=0, le=55, description="Between sessions, on the two baselines in turn; 0 is none"
    )
    prior_position_m: float = Field(
        50_000.0, gt=0, le=1e7, description="What the ground knows at the arc's start"
    )
    prior_velocity_m_s: float = Field(0.05, gt=0, le=100, description="The same for velocity")
