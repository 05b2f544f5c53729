"""Declination and right ascension: Figs. 5, 6 and 8, and what the text says of them."""

import dataclasses
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ground.analysis.studies.differenced_range import closed_form, numerical
from ground.analysis.studies.differenced_range.cases import (
    ATLANTIC_ALONE,
    BOTH,
    GOOD_NS,
    PACIFIC_ALONE,
    POOR_NS,
    Case,
    declinations_deg,
)
from ground.analysis.studies.differenced_range.closed_form import Accuracy
from ground.analysis.studies.study import Chart, Curve, Part, Row

_STEMS = {PACIFIC_ALONE: "canberra-goldstone", ATLANTIC_ALONE: "madrid-goldstone", BOTH: "both"}
_ANGLES = {"δ": "declination", "α": "right ascension"}
_FILES = {
    (plan, symbol): f"{stem}-{angle.replace(' ', '-')}.svg"
    for plan, stem in _STEMS.items()
    for symbol, angle in _ANGLES.items()
}
CHARTS = {
    file: Chart(
        f"{'Both baselines' if plan == BOTH else plan}: {_ANGLES[symbol]}",
        "Declination, deg",
        "1σ, nrad",
        logarithmic=(plan, symbol) == (ATLANTIC_ALONE, "δ"),
    )
    for (plan, symbol), file in _FILES.items()
}
_TABULATED_DEG = (0, 5, 10, 20)
_LINE_STEP_DEG, _POINT_STEP_DEG = 0.25, 2.5
_NEAR_ZERO_DEG = 5
_ORIENTATION_NRAD = math.hypot(10, 10)  # Earth's and the baseline's, which act alike


def _angles(found: Accuracy) -> dict[str, float]:
    return {"δ": found.declination_nrad, "α": found.right_ascension_nrad}


def _swept(plan: str, bias_ns: float, step_deg: float) -> list[Case]:
    return [Case(plan, each, bias_ns) for each in declinations_deg(plan, step_deg)]


def _plan(plan: str, _rng: np.random.Generator, _runs: int) -> Part:
    rows, differences = [], []
    curves: dict[str, list[Curve]] = {_FILES[plan, symbol]: [] for symbol in _ANGLES}
    for bias_ns in (GOOD_NS, POOR_NS):
        for each in _TABULATED_DEG:
            rows += [
                Row(
                    f"{plan}, {bias_ns:g} ns, δ = {each}°: σ{symbol}",
                    "nrad",
                    None,
                    nrad,
                    "The paper has only a plot.",
                )
                for symbol, nrad in _angles(Case(plan, each, bias_ns).closed_form()).items()
            ]
        points = {case: numerical.accuracy(case) for case in _swept(plan, bias_ns, _POINT_STEP_DEG)}
        line = {case: case.closed_form() for case in _swept(plan, bias_ns, _LINE_STEP_DEG)}
        for case, found in points.items():
            ratios = np.divide(dataclasses.astuple(found), dataclasses.astuple(line[case]))
            differences.append(100 * float(np.abs(ratios - 1).max()))
        for symbol in _ANGLES:
            for source, results in (("Estimator", points), ("Closed form", line)):
                x = [case.declination_deg for case in results]
                y = [_angles(found)[symbol] for found in results.values()]
                label = f"{source}, {bias_ns:g} ns"
                curves[_FILES[plan, symbol]].append(
                    Curve(label, x, y, reference=results is line, points_only=results is points)
                )
    compared = (
        f"The largest difference in σδ, σα or the bias's σ, for both biases and every "
        f"{_POINT_STEP_DEG:g}° of declination. The estimator has light time, a moving Earth and a "
        "whole number of points."
    )
    rows.append(
        Row(f"{plan}: estimator against closed form", "%", None, max(differences), compared)
    )
    return Part(rows, curves)


def _every_angle(cases: list[Case]) -> list[float]:
    return [nrad for case in cases for nrad in _angles(case.closed_form()).values()]


def _headlines(_rng: np.random.Generator, _runs: int) -> Part:
    good, poor = (_swept(PACIFIC_ALONE, ns, _LINE_STEP_DEG) for ns in (GOOD_NS, POOR_NS))
    away = [case for case in good if abs(case.declination_deg) >= _NEAR_ZERO_DEG]
    both = _swept(BOTH, GOOD_NS, _LINE_STEP_DEG)
    spanned = "Of either angle, at any declination that the paper plots."
    aside = f"The paper sets aside a few degrees about zero, and we take {_NEAR_ZERO_DEG}."
    mirrored = (
        "The paper's integral is about an hour angle of 90°, but Table 1's DSS 63-14 is in view "
        "at 270°, where its part along the axis counts with the other sign. The estimator agrees "
        "with 270°."
    )
    level = Case(BOTH, 0, GOOD_NS)
    at_90 = [
        dataclasses.replace(each, baseline=dataclasses.replace(each.baseline, side=1))
        for each in level.passes
    ]
    as_printed = closed_form.accuracy(at_90, 0, level.bias_m).declination_nrad
    one, two = f"{PACIFIC_ALONE}, {GOOD_NS:g} ns", f"{BOTH}, {GOOD_NS:g} ns"
    figures = [
        (f"{one}: best", 30, min(_every_angle(good)), spanned),
        (f"{one}: worst", 90, max(_every_angle(good)), spanned),
        (f"{one}: worst away from δ = 0", 80, max(_every_angle(away)), aside),
        (f"{PACIFIC_ALONE}, {POOR_NS:g} ns: best", 30, min(_every_angle(poor)), spanned),
        (f"{PACIFIC_ALONE}, {POOR_NS:g} ns: worst", 400, max(_every_angle(poor)), spanned),
        (f"{two}: worst", 90, max(_every_angle(both)), mirrored),
        (f"{two}: worst, with both passes about 90°", 90, as_printed, mirrored),
    ]
    return Part([Row(name, "nrad", paper, nrad, note) for name, paper, nrad, note in figures])


def _beyond_the_model(_rng: np.random.Generator, _runs: int) -> Part:
    tilted = (
        "From the estimator, with 10 nrad each of Earth's and the baseline's orientation "
        "considered about every axis, and a 1.7 ns bias; the most at any declination. The paper's "
        "10% is what adding them in squares to its best figure gives. But DSS 43-14 alone reads "
        "declination from its length across the axis, which a tilt changes, and that magnifies "
        "the error by about cot δ. A tilt hardly changes that length for DSS 63-14, and Both "
        "starts from larger figures, so those two lose less."
    )
    rows = []
    for plan in _STEMS:
        losses = [
            100 * (worse / nrad - 1)
            for case in _swept(plan, GOOD_NS, _NEAR_ZERO_DEG)
            for nrad, worse in zip(
                _angles(numerical.accuracy(case)).values(),
                _angles(numerical.accuracy(case, orientation_nrad=_ORIENTATION_NRAD)).values(),
                strict=True,
            )
        ]
        rows.append(Row(f"{plan}: loss to orientation errors", "%", 10, max(losses), tilted))
    best = min(_every_angle(_swept(PACIFIC_ALONE, GOOD_NS, _NEAR_ZERO_DEG)))
    squares = 100 * (math.hypot(best, _ORIENTATION_NRAD) / best - 1)
    rows.append(Row(f"{PACIFIC_ALONE}: the same, added in squares", "%", 10, squares, tilted))
    shifted = (
        "From the estimator, over the whole view above 10°. Away from the equator that view is not "
        "centred on an hour angle of 90°, as the closed form's is."
    )
    for bias_ns in (GOOD_NS, POOR_NS):
        case = Case(PACIFIC_ALONE, _TABULATED_DEG[-1], bias_ns)
        name = f"{case.plan}, {bias_ns:g} ns, δ = {case.declination_deg}°, real view"
        rows += [
            Row(f"{name}: σ{symbol}", "nrad", None, nrad, shifted)
            for symbol, nrad in _angles(numerical.accuracy(case, in_view=True)).items()
        ]
    return Part(rows)


PARTS: list[Callable[[np.random.Generator, int], Part]] = [
    _headlines,
    *(partial(_plan, plan) for plan in _STEMS),
    _beyond_the_model,
]
