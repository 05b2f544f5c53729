"""Section IV: the cases that the paper ran, and the inputs that it leaves open."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ground.analysis.studies.baseline import cases
from ground.analysis.studies.baseline.cases import STANDARD, Case, neighbour
from ground.analysis.studies.baseline.solutions import (
    b_plane,
    likely_errors_km,
    quiet_error_km,
    sigma_km,
    unmapped_sigma_km,
)
from ground.analysis.studies.study import Chart, Curve, Part, Row
from sim_env.base.epochs import DAY_S, to_ns

HISTORY = "position.svg"
CHARTS = {HISTORY: Chart("Position, as the data come in", "Days from entry", "1σ, km")}
_WITH_DOR, _WITHOUT_DOR = "Goldstone-Canberra", "Goldstone-Canberra, no DOR"
_CASES = {
    _WITH_DOR: STANDARD,
    _WITHOUT_DOR: replace(STANDARD, dor_ns=None),
    **{f"1000 km {way}": Case(neighbour(1000, way)) for way in cases.AZIMUTHS_DEG},
    **{f"{km} km east": Case(neighbour(km, "east")) for km in (500, 1)},
}
# The covariance and the error, in kilometres.
_STATED = {
    _WITH_DOR: (30, 20),
    _WITHOUT_DOR: (56, 30),
    "1000 km east": (83, 60),
    "1 km east": (100, 75),
}
_DAYS = (89, 86, 80, 70, 60, 45, 30)
_PERCENTILES = (5, 50, 95)
_TIGHT_M_S = 0.01

_UNMAPPED = (
    "No reading of the bias or the prior reaches the paper's figure. But its filter holds the "
    "state at the start, and as described it adds process noise there without mapping it back. "
    "The row that does the same comes near here, though not for 1000 km east."
)
_BIAS = (
    "The figure turns on two things that the paper leaves open: whose the range bias is, and where "
    "process noise enters. The rows for the other readings fall on both sides of it. Ranges from "
    "two hemispheres give declination as far as their biases are known."
)
_ONE_SITE = (
    "Range and Doppler come from the two ends of the baseline. That is why a short baseline does "
    "worse, here and in the paper, than Goldstone-Canberra does with no DOR at all."
)
_NOTES = {_WITH_DOR: _UNMAPPED, _WITHOUT_DOR: _BIAS}


def _covariance(name: str, _rng: np.random.Generator, _runs: int) -> Part:
    case, paper = _CASES[name], _STATED.get(name, (None,))[0]
    history = [sigma_km(case, cases.ARRIVAL_NS - to_ns(day * DAY_S)) for day in _DAYS]
    row = Row(f"{name}: σ", "km", paper, sigma_km(case), _NOTES.get(name, _ONE_SITE))
    return Part([row], {HISTORY: [Curve(name, [-day for day in _DAYS], history)]})


def _error(name: str, rng: np.random.Generator, runs: int) -> Part:
    case = _CASES[name]
    low_km, median_km, high_km = np.percentile(likely_errors_km(case, rng), _PERCENTILES).tolist()
    drawn = (
        "The paper's is a single draw. Ours is the median that our covariance implies, and nine "
        f"draws in ten fall between {low_km:.0f} and {high_km:.0f} km."
    )
    quiet_km = math.sqrt(np.mean([quiet_error_km(case, rng) ** 2 for _ in range(runs)]))
    quiet = (
        "The paper may have left process noise out of its true path. This is the root mean square "
        f"of {runs} simulated solutions that do so."
    )
    return Part(
        [
            Row(f"{name}: error", "km", _STATED[name][1], median_km, drawn),
            Row(f"{name}: error, quiet truth", "km", None, quiet_km, quiet),
        ]
    )


def _comparisons(_rng: np.random.Generator, _runs: int) -> Part:
    east_km = sigma_km(_CASES["1000 km east"])
    shared = [
        sigma_km(replace(_CASES[f"1000 km {way}"], bias="shared")) for way in ("east", "north-east")
    ]
    twice = (
        "The paper has both about twice as good as east. One site measures declination worst, and "
        "north-east reaches only 0.7 as far north. The gain also turns on the range bias: with "
        f"one for both ends, north-east's is {shared[0] / shared[1]:.1f}."
    )
    rows = [
        Row(
            f"1000 km: σ east over σ {way}",
            "",
            2,
            east_km / sigma_km(_CASES[f"1000 km {way}"]),
            twice,
        )
        for way in ("north", "north-east")
    ]
    shortest = [sigma_km(Case(neighbour(1, way))) for way in cases.AZIMUTHS_DEG]
    idle = "The paper finds the directions alike at 1 km, and asks whether DOR does anything there."
    unaided = sigma_km(replace(_CASES["1 km east"], dor_ns=None))
    most, usual = (
        len(cases.dor_track(station, cadence).epochs_ns)
        for station, cadence in (
            (_CASES["1000 km east"].station, cases.TWICE_A_DAY),
            (STANDARD.station, STANDARD.cadence),
        )
    )
    rows += [
        Row("1 km: worst direction over best", "", 1, max(shortest) / min(shortest), idle),
        Row("1 km east, no DOR: σ", "km", None, unaided, idle),
        Row(
            "DOR points, twice a day over twice a week", "", 7, most / usual, f"{most} and {usual}."
        ),
    ]
    return Part(rows)


def b_plane_rows(name: str, case: Case) -> list[Row]:
    note = "1σ at Mars from the data up to E-30 days. The paper leaves the B-plane to later work."
    t_m, r_m, time_s = b_plane(case).sigmas.tolist()
    return [
        Row(f"{name}: B·T", "km", None, t_m / 1000, note),
        Row(f"{name}: B·R", "km", None, r_m / 1000, note),
        Row(f"{name}: arrival", "s", None, time_s, note),
    ]


def _at_mars(_rng: np.random.Generator, _runs: int) -> Part:
    return Part([row for name in _NOTES for row in b_plane_rows(name, _CASES[name])])


def _readings(name: str, _rng: np.random.Generator, _runs: int) -> Part:
    case = _CASES[name]
    note = (
        "The same σ with one open input read another way. Otherwise each station has a constant "
        f"range bias, velocity starts at {case.velocity_m_s:g} m/s, stations walk 1 mm an update, "
        "and process noise acts when it occurs."
    )
    sigmas_km = {
        "one bias for both ends": sigma_km(replace(case, bias="shared")),
        "a new bias each pass": sigma_km(replace(case, bias="pass")),
        f"velocity known to {100 * _TIGHT_M_S:g} cm/s": sigma_km(
            replace(case, velocity_m_s=_TIGHT_M_S)
        ),
        "stations still": sigma_km(replace(case, stations_walk=False)),
        "process noise unmapped": unmapped_sigma_km(case),
    }
    return Part([Row(f"{name}: σ, {how}", "km", None, km, note) for how, km in sigmas_km.items()])


PARTS: list[Callable[[np.random.Generator, int], Part]] = [
    *(partial(_covariance, name) for name in _CASES),
    *(partial(_error, name) for name in _STATED),
    _comparisons,
    _at_mars,
    *(partial(_readings, name) for name in _STATED),
]
