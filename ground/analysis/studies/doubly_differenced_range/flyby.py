"""The covariance of the flyby distance (section V, and figures 4 and 5)."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag

from ground.analysis.studies.doubly_differenced_range import inputs, mission, schedule
from ground.analysis.studies.doubly_differenced_range.mission import DAY_NS, ENCOUNTER_NS, GALILEO
from ground.analysis.studies.study import Chart, Curve, Part, Row
from ground.analysis.studies.truth import HOUR_S
from ground.od import dsn
from ground.od.estimation.parameters import Uncertain
from ground.od.models.sites import COORDINATES, coordinate_directions
from sim_env.base.epochs import to_ns
from sim_env.base.orbits import rtn_to_inertial
from sim_env.base.vectors import Array, length, unit

FLYBY, SOURCES = "flyby.svg", "consider.svg"
_CUTOFF_AXIS = "Data cut-off, days from encounter"
CHARTS = {
    FLYBY: Chart("Uncertainty of the flyby distance", _CUTOFF_AXIS, "1σ, km"),
    SOURCES: Chart(
        "What the considered errors add to the flyby distance",
        _CUTOFF_AXIS,
        "1σ, km",
        logarithmic=True,
    ),
}
EPHEMERIS, STATIONS, LANDER = "ephemeris", "stations", "lander"
CONVENTIONAL, DESCRIBED, MARS = "Conventional", "Lander, as described", "Mars estimated"
BOTH, AT_ONCE = "Mars and lander estimated", "Simultaneous ranges"
CUTOFF_DAYS = range(-65, 0)
QUOTED_DAY = -25

_QUOTED = CUTOFF_DAYS.index(QUOTED_DAY)
_DRAWN = [
    *((case, source) for case in (CONVENTIONAL, DESCRIBED) for source in (EPHEMERIS, STATIONS)),
    (MARS, LANDER),
    (MARS, STATIONS),
]
_MARS_NAMES = ("mars.x", "mars.y", "mars.z")
_KM_M = 1000.0
_GOAL_KM, _REQUIRED_KM = 10.0, 25.0
_BETTER_EPHEMERIS = 25 / 40
_VLBI_M = 0.3
# Early enough that Mars's gravity, which couples the path to its ephemeris, has not yet acted.
_BEFORE_DEFLECTION_NS = ENCOUNTER_NS - DAY_NS // 4


def conventional() -> list[dsn.Track]:
    """Doppler each hour from any station in view, and a range each day from Goldstone."""
    model = mission.model()
    doppler = [
        dsn.schedule(model, dsn.Doppler(station, GALILEO), inputs.DOPPLER_M_S, HOUR_S)
        for station in mission.STATIONS
    ]
    ranging = dsn.Range(mission.GOLDSTONE, GALILEO)
    return [*dsn.in_turn(doppler), dsn.schedule(model, ranging, inputs.RANGE_M, HOUR_S, pass_s=0)]


def differenced(*, simultaneous: bool = False) -> list[dsn.Track]:
    """Table 2's points: 13 minutes apart, or as if all four ranges came at the hand-over."""
    tracks = {each: schedule.listed(each) for each in schedule.TABLE_2}
    if not simultaneous:
        return list(tracks.values())
    return [
        dsn.Track(
            dsn.DoublyDifferencedRange(*baseline, GALILEO, mission.VIKING.name),
            track.epochs_ns - to_ns(schedule.HAND_OVER_BEFORE_TAG_S),
            track.sigma,
        )
        for baseline, track in tracks.items()
    ]


def _vlbi() -> list[dsn.Track]:
    """On the same baselines and dates."""
    return [
        dsn.Track(dsn.Dor(*each, GALILEO), schedule.listed(each).epochs_ns, _VLBI_M)
        for each in schedule.TABLE_2
    ]


def _sites(sites: Sequence[str], sigmas_m: dict[str, float]) -> tuple[tuple[str, ...], Array]:
    names = tuple(f"{site}.{axis}" for site in sites for axis in sigmas_m)
    return names, np.diag(np.tile(np.square(list(sigmas_m.values())), len(sites)))


def parameters(*estimated: str, ephemeris_scale: float = 1.0) -> list[Uncertain]:
    """Table 3, with all but Galileo considered, unless named in `estimated`.

    Mars's error is a fixed offset, on the axes of its orbit at the encounter.
    """
    axes = rtn_to_inertial(dsn.planet_state("MARS", ENCOUNTER_NS))[:3, :3]
    root = ephemeris_scale * axes * list(inputs.EPHEMERIS_M.values())
    groups = {
        EPHEMERIS: (_MARS_NAMES, root @ root.T),
        STATIONS: _sites(mission.STATIONS, inputs.STATION_M),
        LANDER: _sites([mission.VIKING.name], inputs.LANDER_M),
    }
    return [
        *dsn.state_parameters(GALILEO, inputs.STATE_M, inputs.STATE_M_S),
        *(dsn.Correlated(name, *each, name not in estimated) for name, each in groups.items()),
        dsn.Parameter("mars.gm", inputs.MARS_GM_M3_S2, consider=True),
    ]


def _history(tracks: list[dsn.Track], uncertain: list[Uncertain]) -> list[dsn.Solution]:
    cutoffs_ns = [ENCOUNTER_NS + day * DAY_NS for day in CUTOFF_DAYS]
    return list(dsn.sequence(mission.model(), tracks, uncertain, cutoffs_ns))


def distance(solution: dsn.Solution) -> dsn.Estimate:
    """In kilometres."""
    return solution.periapsis_radius(GALILEO, ENCOUNTER_NS).mapped(np.eye(1) / _KM_M)


def _sigmas_km(history: list[dsn.Solution], source: str | None = None) -> Array:
    found = map(distance, history)
    return np.concatenate([each.budget[source] if source else each.sigmas for each in found])


def _position_km(solution: dsn.Solution, centre: str) -> float:
    return float(length(solution.state(GALILEO, _BEFORE_DEFLECTION_NS, centre).sigmas[:3])) / _KM_M


def days_under(sigmas_km: Array, limit_km: float) -> float | None:
    """For how many days before the encounter the uncertainty stays under a limit."""
    staying = np.logical_and.accumulate(sigmas_km[::-1] < limit_km)
    return float(staying.sum()) if staying.any() else None


def _conventional_rows(alone: list[dsn.Solution], vlbi: dsn.Solution) -> list[Row]:
    quoted = alone[_QUOTED]
    flyby = distance(quoted)
    return [
        Row(
            "Conventional: heliocentric position",
            "km",
            35,
            _position_km(quoted, "SUN"),
            f"The root sum square of three axes. It is {_position_km(alone[-1], 'SUN'):.0f} km "
            "with the data to E-1 day; the paper names no cut-off.",
        ),
        Row(
            "Conventional: position about Mars, over",
            "km",
            50,
            _position_km(quoted, "MARS"),
            "The paper's is a bound, from 35 km and the 40 km in track. Ours also has Table 3's "
            "70 km out of plane.",
        ),
        Row(
            "Conventional: flyby distance",
            "km",
            40,
            float(flyby.sigmas[0]),
            f"Nearly all is Mars's ephemeris: noise gives {flyby.formal_sigmas[0]:.1f} km, and "
            f"the stations {flyby.budget[STATIONS][0]:.1f} km.",
        ),
        Row(
            "VLBI and a better ephemeris: flyby distance",
            "km",
            25,
            float(distance(vlbi).sigmas[0]),
            "Table 3's ephemeris scaled to 25 km in track, and DOR of 30 cm on Table 2's dates. "
            "We have no quasar, and estimate the stations in its place.",
        ),
    ]


def _correlation(solution: dsn.Solution) -> float:
    """Its size, between the lander's longitude and Mars's place along its track."""
    found = solution.parameters([*_MARS_NAMES, *(f"{mission.VIKING.name}.{x}" for x in "xyz")])
    in_track = unit(dsn.planet_state("MARS", ENCOUNTER_NS)[3:])
    east = coordinate_directions(mission.VIKING)[COORDINATES.index("longitude")]
    pair = found.mapped(block_diag(in_track, east))
    return float(abs(pair.covariance[0, 1]) / pair.sigmas.prod())


def _notes(cases: dict[str, list[dsn.Solution]]) -> dict[str, str]:
    quoted = {case: distance(history[_QUOTED]) for case, history in cases.items()}
    _, best_aim_m, _ = cases[DESCRIBED][_QUOTED].b_plane(GALILEO, ENCOUNTER_NS).ellipse()
    turn_deg = 360 * schedule.SEGMENT_S / mission.MARS_DAY_S
    return {
        DESCRIBED: "Only Galileo's state is estimated, as in section V. That filter believes "
        "Mars's place, and Doppler and range already give it the flyby distance to "
        f"{quoted[CONVENTIONAL].formal_sigmas[0]:.1f} km, so the lander gets almost no weight. No "
        f"other aim point does better than {best_aim_m / _KM_M:.0f} km.",
        MARS: f"Mars turns {turn_deg:.1f}° between the lander's two ranges, so the lander's own "
        f"error does not cancel: it gives {quoted[MARS].budget[LANDER][0]:.0f} km.",
        BOTH: "Estimating the lander too helps little. Its longitude biases every point alike, "
        "much as Mars's error in track does, and the two estimates stay correlated by "
        f"{_correlation(cases[BOTH][_QUOTED]):.2f}.",
        AT_ONCE: "Mars estimated, and the four ranges taken at one instant, so that the lander's "
        "error cancels. Only this case meets the paper's bound of 10 km, and its factor of 4 is "
        "40 km over that bound. The curve falls in steps: it crosses 10 km with the run of 63-14 "
        "that starts at E-38 days, and the run at E-25 adds little.",
    }


def _lander_rows(cases: dict[str, list[dsn.Solution]]) -> list[Row]:
    alone_km = float(distance(cases[CONVENTIONAL][_QUOTED]).sigmas[0])
    rows = []
    for case, note in _notes(cases).items():
        sigmas_km = _sigmas_km(cases[case])
        sigma_km, days = float(sigmas_km[_QUOTED]), days_under(sigmas_km, _GOAL_KM)
        rows += [
            Row(f"{case}: flyby distance", "km", _GOAL_KM, sigma_km, note),
            Row(f"{case}: gain", "", 4, alone_km / sigma_km, note),
            Row(f"{case}: days under 10 km", "d", -QUOTED_DAY, days, note),
        ]
    required = days_under(_sigmas_km(cases[BOTH]), _REQUIRED_KM)
    note = "The mission required 20 to 25 km."
    return [*rows, Row(f"{BOTH}: days under 25 km", "d", None, required, note)]


def covariance(_rng: np.random.Generator, _runs: int) -> Part:
    usual = conventional()
    in_turn, at_once = usual + differenced(), usual + differenced(simultaneous=True)
    cases = {
        CONVENTIONAL: _history(usual, parameters()),
        DESCRIBED: _history(in_turn, parameters()),
        MARS: _history(in_turn, parameters(EPHEMERIS)),
        BOTH: _history(in_turn, parameters(EPHEMERIS, LANDER)),
        AT_ONCE: _history(at_once, parameters(EPHEMERIS)),
    }
    vlbi = dsn.analyse(
        mission.model(),
        usual + _vlbi(),
        parameters(STATIONS, ephemeris_scale=_BETTER_EPHEMERIS),
        ENCOUNTER_NS + QUOTED_DAY * DAY_NS,
    )
    days = list(CUTOFF_DAYS)
    limits = (("Required", _REQUIRED_KM), ("The paper's claim", _GOAL_KM))
    curves = {
        FLYBY: [Curve(case, days, _sigmas_km(each).tolist()) for case, each in cases.items()]
        + [Curve(label, [days[0], days[-1]], [km] * 2, reference=True) for label, km in limits],
        SOURCES: [
            Curve(f"{case}: {source}", days, _sigmas_km(cases[case], source).tolist())
            for case, source in _DRAWN
        ],
    }
    return Part(_conventional_rows(cases[CONVENTIONAL], vlbi) + _lander_rows(cases), curves)
