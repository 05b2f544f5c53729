"""What the data tell of their own bias (Fig. 7), in one pass and in a series."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ground.analysis.studies.differenced_range import numerical
from ground.analysis.studies.differenced_range.cases import (
    ATLANTIC_ALONE,
    METRES_PER_NS,
    PACIFIC_ALONE,
    POOR_NS,
    Case,
    declinations_deg,
)
from ground.analysis.studies.study import Chart, Curve, Part, Row

_FILES = {PACIFIC_ALONE: "canberra-goldstone-bias.svg", ATLANTIC_ALONE: "madrid-goldstone-bias.svg"}
CHARTS = {
    file: Chart(
        f"{plan}: the bias after one pass, from {POOR_NS:g} ns", "Declination, deg", "1σ, ns"
    )
    for plan, file in _FILES.items()
}
_PRIORS_NRAD = (100, 200, 500)
_LINE_STEP_DEG, _POINT_STEP_DEG = 0.25, 2.5
_GOAL_NRAD, _MOST_PASSES = 100, 100
_SERIES_DEG = (0, 1, 2, 3)


def _one_pass(plan: str, _rng: np.random.Generator, _runs: int) -> Part:
    blind = "At zero declination the bias cannot be told from declination, so it keeps its prior."
    helped = (
        f"With that prior on both angles, and {POOR_NS:g} ns on the bias. The paper has only a "
        "plot."
    )
    unaided_ns = Case(plan, 0, POOR_NS).closed_form().bias_m / METRES_PER_NS
    rows = [Row(f"{plan}, δ = 0°: bias, angles unknown", "ns", POOR_NS, unaided_ns, blind)]
    curves, differences = [], []
    for nrad in _PRIORS_NRAD:
        line = {
            each: Case(plan, each, POOR_NS, nrad).closed_form().bias_m / METRES_PER_NS
            for each in declinations_deg(plan, _LINE_STEP_DEG)
        }
        points = {
            each: numerical.accuracy(Case(plan, each, POOR_NS, nrad)).bias_m / METRES_PER_NS
            for each in declinations_deg(plan, _POINT_STEP_DEG)
        }
        differences += [100 * abs(ns / line[each] - 1) for each, ns in points.items()]
        rows.append(
            Row(f"{plan}, δ = 0°: bias, angles to {nrad} nrad", "ns", None, line[0], helped)
        )
        curves += [
            Curve(
                f"Estimator, angles to {nrad} nrad",
                list(points),
                list(points.values()),
                points_only=True,
            ),
            Curve(f"Closed form, {nrad} nrad", list(line), list(line.values()), reference=True),
        ]
    compared = (
        f"The largest difference, for the three priors and every {_POINT_STEP_DEG:g}° of "
        "declination."
    )
    name = f"{plan}, bias: estimator against closed form"
    return Part([*rows, Row(name, "%", None, max(differences), compared)], {_FILES[plan]: curves})


def passes_needed(declination_deg: float) -> int | None:
    """To know declination to `_GOAL_NRAD`, if the bias holds still from pass to pass."""
    case = Case(PACIFIC_ALONE, declination_deg, POOR_NS)
    counts = range(1, _MOST_PASSES + 1)
    return next((n for n in counts if case.closed_form(n).declination_nrad < _GOAL_NRAD), None)


def _series(_rng: np.random.Generator, _runs: int) -> Part:
    note = (
        f"The paper expects a series of passes to get under {_GOAL_NRAD} nrad near zero "
        f"declination, from a {POOR_NS:g} ns bias, and gives no count. Here bias and angles hold "
        "still. At zero itself no number of passes will do, as each repeats the same blind "
        "geometry."
    )
    return Part(
        [
            Row(
                f"{PACIFIC_ALONE}, δ = {each}°: passes to {_GOAL_NRAD} nrad",
                "",
                None,
                passes_needed(each),
                note,
            )
            for each in _SERIES_DEG
        ]
    )


PARTS: list[Callable[[np.random.Generator, int], Part]] = [
    *(partial(_one_pass, plan) for plan in _FILES),
    _series,
]
