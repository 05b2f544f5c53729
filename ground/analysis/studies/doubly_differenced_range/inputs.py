"""The figures that the paper assumes, which we take as they stand."""

import numpy as np

from ground.analysis.studies.doubly_differenced_range import mission, schedule
from ground.analysis.studies.study import Part, Row

TABLE_1_CM = {
    "station clock": 4.0,
    "station delay": 0.0,
    "thermal noise": 200.0,
    "waveform distortion": 88.0,
    "spacecraft delay": 28.0,
    "troposphere": 20.0,
    "ionosphere": 6.0,
    "solar wind": 15.0,
}
# Table 3. It names the lander's x twice, and we read the second as y.
STATE_M, STATE_M_S = 1e10, 1e5
EPHEMERIS_M = {"radial": 10e3, "in track": 40e3, "out of plane": 70e3}
STATION_M = {"longitude": 3.0, "spin_radius": 1.5, "z": 15.0}
LANDER_M = {"x": 10.0, "y": 40.0, "z": 300.0}
MARS_GM_M3_S2 = 0.1e9
# Section V.
DOPPLER_M_S, RANGE_M = 1e-3, 1e3


def listed(_rng: np.random.Generator, _runs: int) -> Part:
    figures = [
        *((f"Table 1, {source}", "cm", size) for source, size in TABLE_1_CM.items()),
        ("Table 3, Galileo's position", "m", STATE_M),
        ("Table 3, Galileo's velocity", "m/s", STATE_M_S),
        *((f"Table 3, Mars {axis}", "m", size) for axis, size in EPHEMERIS_M.items()),
        *((f"Table 3, station {a.replace('_', ' ')}", "m", size) for a, size in STATION_M.items()),
        *((f"Table 3, lander {axis}", "m", size) for axis, size in LANDER_M.items()),
        ("Table 3, Mars's GM", "m³/s²", MARS_GM_M3_S2),
        ("Doppler over 60 s", "m/s", DOPPLER_M_S),
        ("range", "m", RANGE_M),
        ("doubly differenced range", "m", schedule.SIGMA_M),
        ("ranging segment", "s", schedule.SEGMENT_S),
        ("cruise", "d", mission.CRUISE_DAYS),
        ("flyby altitude", "m", mission.ALTITUDE_M),
    ]
    note = "An assumption of the paper's that we take over. It is no check of either."
    return Part([Row(f"Input: {name}", unit, size, size, note) for name, unit, size in figures])
