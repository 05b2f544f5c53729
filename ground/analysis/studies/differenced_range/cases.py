"""The paper's three ways to spend four hours, at each declination."""

from dataclasses import dataclass

import numpy as np

from ground.analysis.studies.differenced_range import closed_form
from ground.analysis.studies.differenced_range.closed_form import Accuracy, Pass
from ground.analysis.studies.differenced_range.stations import (
    ATLANTIC,
    PACIFIC,
    Pair,
    between,
    name_of,
)
from ground.od.dsn import LIGHT_M_S

METRES_PER_NS = LIGHT_M_S * 1e-9
GOOD_NS, POOR_NS = 1.7, 10.0
PACIFIC_ALONE, ATLANTIC_ALONE, BOTH = name_of(PACIFIC), name_of(ATLANTIC), "Both"
LOWEST_DEG = {PACIFIC_ALONE: -20, ATLANTIC_ALONE: -20, BOTH: -15}
HIGHEST_DEG = 20

_FOUR_HOURS_DEG = 30.0
# The declinations at which the text states Madrid and Goldstone's half-width, and those widths.
_ATLANTIC_WIDTHS_DEG = (-20.0, -15.0, 5.0), (6.0, 15.0, 30.0)


@dataclass(frozen=True)
class Case:
    """`plan` is one of `LOWEST_DEG`. The bias and the two angles have these a priori sigmas."""

    plan: str
    declination_deg: float
    bias_ns: float
    angles_nrad: float = np.inf

    @property
    def bias_m(self) -> float:
        return self.bias_ns * METRES_PER_NS

    @property
    def half_widths_deg(self) -> dict[Pair, float]:
        if self.plan == BOTH:
            return {PACIFIC: _FOUR_HOURS_DEG / 2, ATLANTIC: _FOUR_HOURS_DEG / 2}
        if self.plan == PACIFIC_ALONE:
            return {PACIFIC: _FOUR_HOURS_DEG}
        return {ATLANTIC: float(np.interp(self.declination_deg, *_ATLANTIC_WIDTHS_DEG))}

    @property
    def passes(self) -> list[Pass]:
        return [Pass(between(pair), width) for pair, width in self.half_widths_deg.items()]

    def closed_form(self, repeats: int = 1) -> Accuracy:
        priors = self.bias_m, self.angles_nrad
        return closed_form.accuracy(self.passes, self.declination_deg, *priors, repeats)


def declinations_deg(plan: str, step_deg: float) -> list[float]:
    """Over the range that the paper plots."""
    count = round((HIGHEST_DEG - LOWEST_DEG[plan]) / step_deg)
    return [LOWEST_DEG[plan] + index * step_deg for index in range(count + 1)]
