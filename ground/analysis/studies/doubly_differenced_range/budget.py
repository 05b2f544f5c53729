"""Table 1's error budget, and the one measurement that appendix A sets against it."""

import math

import numpy as np

from ground.analysis.studies.doubly_differenced_range import inputs, mission
from ground.analysis.studies.doubly_differenced_range.inputs import TABLE_1_CM
from ground.analysis.studies.study import Chart, Curve, Part, Row
from ground.od.dsn import LIGHT_M_S, planet_state
from sim_env.base.constants import MARS_GM_M3_S2
from sim_env.base.epochs import parse_epoch
from sim_env.base.vectors import length

BUDGET = "budget.svg"
CHARTS = {BUDGET: Chart("Error of one doubly differenced range", "Elevation, deg", "1σ, cm")}

_TABLE_ELEVATION_DEG = 25.0
_ATMOSPHERE = ("troposphere", "ionosphere")
_LOW_ELEVATION_DEG = 10.0
_RANGES = 4
_CM_PER_M = 100.0
# Madrid's residuals less Goldstone's on 28 June 1980.
_ORBITER_OFFSET_M, _LANDER_OFFSET_M = 13.5, 10.1
_S_BAND_DOWNLINK_HZ = 2.295e9
_TEST_NS = parse_epoch("1980-06-28")


def _slope(elevation_deg: float) -> float:
    """A flat layer's delay goes as 1 / sin e. Two near rays differ by its slope."""
    elevation = math.radians(elevation_deg)
    return math.cos(elevation) / math.sin(elevation) ** 2


def atmosphere_cm(elevation_deg: float) -> float:
    """An upper bound below 25°, where the layers' curvature flattens the slope."""
    tabled_cm = math.hypot(*(TABLE_1_CM[source] for source in _ATMOSPHERE))
    return tabled_cm * _slope(elevation_deg) / _slope(_TABLE_ELEVATION_DEG)


def total_cm(elevation_deg: float = _TABLE_ELEVATION_DEG) -> float:
    others_cm = (size for source, size in TABLE_1_CM.items() if source not in _ATMOSPHERE)
    return math.hypot(*others_cm, atmosphere_cm(elevation_deg))


def table(_rng: np.random.Generator, _runs: int) -> Part:
    thermal_cm = TABLE_1_CM["thermal noise"]
    share = thermal_cm / total_cm()
    rows = [
        Row("Budget: root sum square", "cm", 222, total_cm(), "Of Table 1's eight terms."),
        Row(
            "Budget: thermal noise's share",
            "%",
            90,
            100 * share,
            f"Of the standard deviation. Its share of the variance is {100 * share**2:.0f}%.",
        ),
        Row(
            f"Budget: at {_LOW_ELEVATION_DEG:.0f}° of elevation",
            "cm",
            None,
            total_cm(_LOW_ELEVATION_DEG),
            "Troposphere and ionosphere scaled from 25° by the slope of 1/sin(elevation), at both "
            "stations. It is an upper bound.",
        ),
    ]
    degrees = np.arange(_LOW_ELEVATION_DEG, 41.0).tolist()
    curves = [
        Curve("All terms", degrees, [total_cm(each) for each in degrees]),
        Curve("Troposphere and ionosphere", degrees, [atmosphere_cm(each) for each in degrees]),
        Curve("Thermal noise", [degrees[0], degrees[-1]], [thermal_cm] * 2, reference=True),
    ]
    return Part(rows, {BUDGET: curves})


def _widest_orbit_deg() -> float:
    """From Earth at the test, the major axis of an orbit that takes one Martian day."""
    axis_m = np.cbrt(MARS_GM_M3_S2 * (mission.MARS_DAY_S / math.tau) ** 2)
    apart = planet_state("MARS", _TEST_NS) - planet_state("EARTH", _TEST_NS)
    return math.degrees(2 * axis_m / length(apart[:3]))


def experiment(_rng: np.random.Generator, _runs: int) -> Part:
    residual_m = _ORBITER_OFFSET_M - _LANDER_OFFSET_M
    unpublished = "A result of the Viking tracking data, which the paper does not print."
    rows = [
        Row("1980 test: station offset, orbiter", "m", _ORBITER_OFFSET_M, None, unpublished),
        Row("1980 test: station offset, lander", "m", _LANDER_OFFSET_M, None, unpublished),
        Row("1980 test: Doppler residuals, under", "mHz", 10, None, unpublished),
        Row("1980 test: orbiter's position, under", "km", 10, None, unpublished),
        Row(
            "1980 test: doubly differenced residual",
            "m",
            3.4,
            residual_m,
            f"The two offsets' difference: {_CM_PER_M * residual_m / total_cm():.1f}σ of Table 1.",
        ),
        Row(
            "1980 test: scatter of one range, under",
            "m",
            1,
            TABLE_1_CM["thermal noise"] / _CM_PER_M / math.sqrt(_RANGES),
            "Table 1's thermal noise, shared equally among four ranges.",
        ),
        Row(
            "1980 test: angle to the orbiter, under",
            "deg",
            0.1,
            _widest_orbit_deg(),
            "The paper's is a bound. Ours is the most for an orbit of one Martian day.",
        ),
        Row(
            "1980 test: lander's position",
            "m",
            300,
            math.hypot(*inputs.LANDER_M.values()),
            "The root sum square of Table 3's three axes.",
        ),
        Row(
            "1980 test: Doppler weight",
            "mHz",
            15,
            1e3 * 2 * inputs.DOPPLER_M_S * _S_BAND_DOWNLINK_HZ / LIGHT_M_S,
            "Section V's 1 mm/s, two-way at 2295 MHz.",
        ),
    ]
    return Part(rows)
