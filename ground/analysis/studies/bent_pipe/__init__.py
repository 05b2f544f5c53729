"""Pollmeier (1995): Doppler and range from Earth through an orbiter to a lander, and back."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ground.analysis.studies.bent_pipe import chain, operations, sensitivity, separation
from ground.analysis.studies.study import Part

# Nothing here is drawn at random, so the number has no effect.
RUNS = 2
PREFACE = (
    "A coherent link from Earth through a Mars orbiter to a lander and back, against Pollmeier "
    "(1995). The paper gives a near-polar orbit of 3775 km and a lander at 30° N, but no date, "
    "node, mask, weight or prior. We take a circular, sun-synchronous 2 pm orbit for 30 days from "
    "15 March 1998, and masks of 10°. A gain is the bent pipe's peak partial derivative over that "
    "of direct tracking."
)
CHARTS = sensitivity.CHARTS | separation.CHARTS | operations.CHARTS
_MONTH_DAYS = 30


def parts(days: int) -> list[Callable[[np.random.Generator, int], Part]]:
    flown = (sensitivity.gains, separation.first_pass, separation.long_arc, operations.passes)
    return [chain.frequencies, *(partial(work, days) for work in flown)]


PARTS = parts(_MONTH_DAYS)
