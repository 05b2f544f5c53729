"""Simulated seconds per second at each level of the world. These rows have no peer."""

import math
from functools import partial

from ground.analysis.bench.contest import PACE, Contest, Trial, clock_s
from ground.harness.simulation.flight import plan, simulate

# How much of the approach each level flies, in words and as `until`.
SPANS = {
    "counts": ("ten hours", None),
    "dumps": ("first three hours", "E-7h"),
    "baseband": ("first ten minutes", "E-590min"),
    "if": ("first 40 s", "E-35960s"),
}
_LIMIT_SIGMAS = 4.0  # an honest covariance leaves the truth further out once in 900 flights


def _fly(level: str, until: str | None) -> Trial:
    began_s = clock_s()
    result = simulate(plan(level=level, until=until)).result
    seconds, entry = clock_s() - began_s, result.entry
    tracked = entry.nees is not None and entry.counts_used > entry.counts_rejected
    return Trial(seconds / result.simulated_s, math.sqrt(entry.nees or 0) if tracked else math.inf)


def contest(level: str) -> Contest:
    span, until = SPANS[level]
    note = f"`run` over the {span} of `mro`, with the building of its world."
    return Contest(PACE, partial(_fly, level, until), None, "σ", _LIMIT_SIGMAS, note)
