"""The viewing opportunities (Table 2 and figure 2), and the angles at them (figure 3)."""

import math

import numpy as np

from ground.analysis.studies.doubly_differenced_range import mission, schedule
from ground.analysis.studies.doubly_differenced_range.mission import CANBERRA, GOLDSTONE, MADRID
from ground.analysis.studies.doubly_differenced_range.schedule import TABLE_2, Baseline
from ground.analysis.studies.study import Chart, Curve, Part, Row
from ground.analysis.studies.truth import HOUR_S
from ground.od.models.planets import Epochs
from sim_env.base.constants import AU_M
from sim_env.base.epochs import to_ns
from sim_env.base.vectors import Array, dot, length, unit

VIEWS = "opportunities.svg"
CHARTS = {
    VIEWS: Chart(
        "Table 2's opportunities, by the lander's time of day",
        mission.DAYS_AXIS,
        "Local solar time at the lander, h",
    )
}
# A baseline's views come back after about 34 days, so a longer gap than this ends a run.
_RUN_GAP_DAYS = 5
_OFFSETS_DEG = {(CANBERRA, MADRID): 4, (MADRID, GOLDSTONE): 12, (GOLDSTONE, CANBERRA): 60}


def solar_time_h(epochs_ns: Epochs) -> Array:
    """At the lander, where noon is 12 h."""
    model = mission.model()
    axes = model.planets.mars_axes(model.planets.seconds(epochs_ns))
    outward = model.state(mission.VIKING.name, epochs_ns, "SUN")[:, :3]
    midnight_deg = np.degrees(np.arctan2(dot(axes[:, 1], outward), dot(axes[:, 0], outward)))
    return np.asarray((mission.VIKING.longitude_deg - midnight_deg) % 360 / 15)


def _runs_of(epochs_ns: Epochs) -> list[Epochs]:
    gaps = np.flatnonzero(np.diff(epochs_ns) > _RUN_GAP_DAYS * mission.DAY_NS)
    return np.split(epochs_ns, gaps + 1)


def _views_between(baseline: Baseline, earliest_h: float, latest_h: float) -> Epochs:
    epochs_ns = schedule.views(baseline).epochs_ns
    hours = solar_time_h(epochs_ns)
    return epochs_ns[(hours >= earliest_h) & (hours <= latest_h)]


def _curve(baseline: Baseline) -> Curve:
    days: list[float] = []
    hours: list[float] = []
    for run_ns in _runs_of(schedule.listed(baseline).epochs_ns):
        days += [*mission.days_from_encounter(run_ns).tolist(), math.nan]
        hours += [*solar_time_h(run_ns).tolist(), math.nan]
    return Curve(f"DSS {schedule.name(baseline)}", days, hours)


def calendar(_rng: np.random.Generator, _runs: int) -> Part:
    printed = {each: schedule.midnights_ns(each) for each in TABLE_2}
    total, first_ns = sum(map(len, printed.values())), min(map(min, printed.values()))
    found = {each: schedule.listed(each).epochs_ns for each in TABLE_2}
    hours = solar_time_h(np.concatenate(list(found.values())))
    timely = [_views_between(each, hours.min(), hours.max()) for each in TABLE_2]
    in_view = sum(int((schedule.views(each).epochs_ns >= first_ns).sum()) for each in TABLE_2)
    runs_ns = [run for each in found.values() for run in _runs_of(each)]
    skipped = sum(round(np.ptp(run) / mission.DAY_NS) + 1 - len(run) for run in runs_ns)
    rows = [
        Row(
            "Opportunities: by geometry alone",
            "",
            total,
            in_view,
            "From 22 March, when Table 2 starts. The lander's heat and power limited it further, "
            f"by a rule that the paper omits: its points all lie between {hours.min():.0f} and "
            f"{hours.max():.0f} h of the lander's day.",
        ),
        Row(
            "Opportunities: at Table 2's hours",
            "",
            total,
            sum(int((each >= first_ns).sum()) for each in timely),
            f"Only the views centred in those hours. The table also skips {skipped} single days "
            "inside its runs, and not every run fills the whole span of hours.",
        ),
        Row(
            "Opportunities: days in a row on one baseline",
            "d",
            8,
            float(np.median([len(run) for each in timely for run in _runs_of(each)])),
            "The median run of views in those hours.",
        ),
        *(
            Row(
                f"Table 2: dates of {schedule.name(each)} in view",
                "",
                len(printed[each]),
                len(found[each]),
                "The one that fails is 14-43 on 23 May, when the lander faces away from Earth. "
                "It follows five dates of 43-63, which has a view that day: a likely misprint.",
            )
            for each in TABLE_2
        ),
        Row(
            "Table 2: dates in view, in section III's order",
            "",
            total,
            sum(len(schedule.listed(each, schedule.SECTION_III).epochs_ns) for each in TABLE_2),
            "With both lander ranges first, Galileo sinks under Canberra's mask of 6° too early "
            "for 43-63. So we take Galileo, lander, lander, Galileo, with one hand-over.",
        ),
        Row(
            "Mars's day",
            "h",
            24 + 37 / 60 + 23 / HOUR_S,
            mission.MARS_DAY_S / HOUR_S,
            "It is sidereal.",
        ),
    ]
    return Part(rows, {VIEWS: [_curve(each) for each in TABLE_2]})


def offset_deg(baseline: Baseline) -> float:
    """From B to the baseline in the B-plane, within ±90°: the median of its points in Table 2."""
    model, epochs_ns = mission.model(), schedule.listed(baseline).epochs_ns
    axes = mission.b_plane_axes(mission.periapsis())
    first, second = (model.state(station, epochs_ns)[:, :3] for station in baseline)
    along_t, along_r = axes @ (first - second).T
    aim_t, aim_r = axes @ mission.periapsis()[:3]
    turn_deg = np.degrees(np.arctan2(along_r, along_t) - math.atan2(aim_r, aim_t))
    return float(np.median((turn_deg + 90) % 180 - 90))


def _elevations_deg(baseline: Baseline) -> Array:
    """[station, point], at the hand-over between the lander's two ranges."""
    epochs_ns = schedule.listed(baseline).epochs_ns - to_ns(schedule.HAND_OVER_BEFORE_TAG_S)
    elevation = mission.model().elevation_deg
    return np.array([elevation(station, mission.VIKING.name, epochs_ns) for station in baseline])


def angles(_rng: np.random.Generator, _runs: int) -> Part:
    model, lander = mission.model(), mission.VIKING.name
    epochs_ns = np.concatenate([schedule.listed(each).epochs_ns for each in TABLE_2])
    craft, mars = (
        model.state(each, epochs_ns, "EARTH")[:, :3] for each in (mission.GALILEO, lander)
    )
    apart_deg = np.degrees(np.arccos(dot(unit(craft), unit(mars))))
    range_au = length(mars) / AU_M
    heights = {each: _elevations_deg(each) for each in TABLE_2}
    elevations_deg = np.hstack(list(heights.values()))
    medians = ", ".join(f"{np.median(h):.0f}° on {schedule.name(b)}" for b, h in heights.items())
    offsets = {each: offset_deg(each) for each in _OFFSETS_DEG}
    between_deg = abs(offsets[CANBERRA, MADRID] - offsets[MADRID, GOLDSTONE])
    rows = [
        Row(
            "Angle between Galileo and the lander",
            "deg",
            5,
            float(apart_deg.mean()),
            f"The mean over Table 2's points, of {apart_deg.min():.1f}° to {apart_deg.max():.1f}°.",
        ),
        Row(
            "Distance to Mars",
            "au",
            0.7,
            float(range_au.mean()),
            f"The mean over Table 2's points, of {range_au.min():.2f} to {range_au.max():.2f} au.",
        ),
        Row(
            "Elevation of Mars",
            "deg",
            25,
            float(elevations_deg.mean()),
            f"The mean. Only 14-43 shares so high a view: the medians are {medians}.",
        ),
        Row(
            "Elevation at the lower station",
            "deg",
            12.5,
            float(np.median(elevations_deg.min(axis=0))),
            "The median over Table 2's points. The paper has 10° to 15°.",
        ),
        *(
            Row(
                f"Offset of {schedule.name(each)} from the flyby direction",
                "deg",
                paper,
                abs(offsets[each]),
                f"In the B-plane. While in view, 43-63 and 63-14 lie {between_deg:.0f}° apart, so "
                "no aim point puts them within 4° and 12° of one direction.",
            )
            for each, paper in _OFFSETS_DEG.items()
        ),
    ]
    return Part(rows)
