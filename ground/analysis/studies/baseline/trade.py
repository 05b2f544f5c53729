"""Section III.C: the whole trade, which the paper sets out and does not run, in the B-plane."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ground.analysis.studies.baseline import cases
from ground.analysis.studies.baseline.cases import STANDARD, Case, neighbour
from ground.analysis.studies.baseline.findings import b_plane_rows
from ground.analysis.studies.baseline.solutions import b_plane
from ground.analysis.studies.study import Chart, Curve, Part, Row

LENGTHS_KM = (2000, 1000, 500, 100, 10, 1)
WEIGHTS_NS = (5.0, 1.0, 0.1)
CADENCES = (cases.DAILY, cases.TWICE_A_DAY)
CHARTS = {
    f"trade-{way}.svg": Chart(
        f"The B-plane ellipse, with a baseline {way} from Goldstone",
        "Length of the baseline, km",
        "Semi-major axis, 1σ, km",
        logarithmic_x=True,
    )
    for way in cases.AZIMUTHS_DEG
}

_LIKE_FOR_LIKE = (
    "north-east"  # where the paper also asks for the standard case's weight and cadence
)


def _plans(way: str) -> Iterator[tuple[str, Case]]:
    """Each named, with the standard case's station still in it."""
    for weight_ns in WEIGHTS_NS:
        for cadence in CADENCES:
            yield (
                f"{weight_ns:g} ns {cadence}",
                replace(STANDARD, dor_ns=weight_ns, cadence=cadence),
            )
    if way == _LIKE_FOR_LIKE:
        yield f"{STANDARD.dor_ns:g} ns {STANDARD.cadence}", STANDARD
    yield "no DOR", replace(STANDARD, dor_ns=None)


def _semi_major_km(case: Case) -> float:
    return b_plane(case).ellipse()[0] / 1000


def _sweep(way: str, label: str, plan: Case, _rng: np.random.Generator, _runs: int) -> Part:
    swept = {km: replace(plan, station=neighbour(km, way)) for km in LENGTHS_KM}
    rows = [
        row for km, case in swept.items() for row in b_plane_rows(f"{km} km {way}, {label}", case)
    ]
    axes_km = {km: _semi_major_km(case) for km, case in swept.items()}
    goal_km = _semi_major_km(STANDARD)
    note = (
        "The shortest of the lengths whose B-plane ellipse has a semi-major axis no longer than "
        f"Goldstone-Canberra's, {goal_km:.1f} km. A dash means none."
    )
    shortest = min((km for km, axis_km in axes_km.items() if axis_km <= goal_km), default=None)
    rows.append(Row(f"Enough {way}, {label}", "km", None, shortest, note))
    curve = Curve(label, list(axes_km), list(axes_km.values()), reference=plan.dor_ns is None)
    return Part(rows, {f"trade-{way}.svg": [curve]})


def _still(_rng: np.random.Generator, _runs: int) -> Part:
    """The finest DOR is limited by the stations' process noise, so it is shown without that too."""
    plan = replace(STANDARD, dor_ns=min(WEIGHTS_NS), cadence=cases.TWICE_A_DAY, stations_walk=False)
    return _sweep("north", f"{plan.dor_ns:g} ns {plan.cadence}, stations still", plan, _rng, _runs)


def _standard(_rng: np.random.Generator, _runs: int) -> Part:
    ends_km = min(LENGTHS_KM), max(LENGTHS_KM)
    level = Curve("Goldstone-Canberra", ends_km, [_semi_major_km(STANDARD)] * 2, reference=True)
    return Part([], {file: [level] for file in CHARTS})


PARTS: list[Callable[[np.random.Generator, int], Part]] = [
    *(partial(_sweep, way, *plan) for way in cases.AZIMUTHS_DEG for plan in _plans(way)),
    _still,
    _standard,
]
