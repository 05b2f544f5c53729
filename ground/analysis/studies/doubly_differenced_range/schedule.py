"""When two stations can range to both Galileo and the lander, and which views Table 2 lists."""

import functools

import numpy as np

from ground.analysis.studies.doubly_differenced_range import mission
from ground.analysis.studies.doubly_differenced_range.mission import (
    CANBERRA,
    DAY_NS,
    GOLDSTONE,
    MADRID,
)
from ground.od import dsn
from ground.od.models.planets import Epochs
from sim_env.base.epochs import parse_epoch

Baseline = tuple[str, str]

SIGMA_M = 2.0
SEGMENT_S = 13 * 60.0
# In segments: the lander from each station, then Galileo from each. Section III takes them in that
# order. In a hand-over the setting station finishes with both before the rising one begins.
SECTION_III, HAND_OVER = (0, 1, 2, 3), (1, 2, 0, 3)
HAND_OVER_BEFORE_TAG_S = 1.5 * SEGMENT_S  # a point is tagged at its last range
# The setting station comes first. Days of each month of 1984, as printed.
TABLE_2: dict[Baseline, dict[int, tuple[int, ...]]] = {
    (CANBERRA, MADRID): {4: (14, 15, 16, 17, 18), 5: (17, 18, 20, 21, 22)},
    (MADRID, GOLDSTONE): {
        3: (22, 23, 24, 25, 26),
        4: (25, 26, 27, 29, 30),
        5: (1, 27, 29, 30, 31),
        6: (1, 2),
    },
    (GOLDSTONE, CANBERRA): {3: (29, 30, 31), 4: (1, 2, 3, 5, 6), 5: (4, 6, 7, 8, 9, 10, 11, 23)},
}
_VISIBILITY_STEP_S = 300.0


def name(baseline: Baseline) -> str:
    return "-".join(station.removeprefix("DSS-") for station in baseline)


def midnights_ns(baseline: Baseline) -> Epochs:
    """The start of each of its dates in Table 2."""
    dates = (f"1984-{m:02}-{day:02}" for m, days in TABLE_2[baseline].items() for day in days)
    return np.array([parse_epoch(date) for date in dates])


@functools.cache
def views(baseline: Baseline, order: tuple[int, int, int, int] = HAND_OVER) -> dsn.Track:
    """One point in the middle of each span in which all four ranges can be taken."""
    first, second, third, fourth = (SEGMENT_S * (slot - max(order)) for slot in order)
    link = dsn.DoublyDifferencedRange(
        *baseline, mission.GALILEO, mission.VIKING.name, (first, second, third, fourth)
    )
    return dsn.schedule(mission.model(), link, SIGMA_M, _VISIBILITY_STEP_S, pass_s=0)


def listed(baseline: Baseline, order: tuple[int, int, int, int] = HAND_OVER) -> dsn.Track:
    """The views that fall on its dates in Table 2."""
    track = views(baseline, order)
    since_ns = track.epochs_ns[:, None] - midnights_ns(baseline)
    return track.only(np.any((since_ns >= 0) & (since_ns < DAY_NS), axis=1))
