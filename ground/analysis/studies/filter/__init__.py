"""Chapter 5 of Mogensen (2007): the paper's Doppler filter beside our navigator."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ground.analysis.studies.filter import findings, trials
from ground.analysis.studies.study import Part, joined

# The paper reports covariances, and no repeated runs. Two seeds of each case take a minute.
RUNS = 2
PREFACE = (
    "The paper's extended Kalman filter (EKF) beside our navigator, after chapter 5 of Mogensen "
    "(2007). A case is an orbiter, its node and a prior: large is 1000 km and 1 km/s, small is 10 "
    "km and 100 m/s, and tight, which is not the paper's, is 10 km and 0.1 m/s. 'Its world' has "
    "just the EKF's own forces and noise; 'our world' is the one that `run` flies. Figures are for "
    "the position at entry: errors are root mean squares over the runs, and 3σ is along the "
    "longest axis. The paper gives neither its process noise α nor the orbiter's prior, and its "
    "Doppler variance (Table 5.2) goes negative. So the EKF gets our orbiter prior, the variance "
    "of our own counts, and whichever α does best in hindsight."
)
CHARTS = findings.CHARTS
_NODES_DEG = (180.0, 225.0, 270.0)


def _papers_cases(orbiter: str) -> list[trials.Case]:
    return [
        trials.Case(orbiter, node, prior) for prior in ("small", "large") for node in _NODES_DEG
    ]


def compare(cases: list[trials.Case], rng: np.random.Generator, runs: int) -> Part:
    return joined(findings.of_trial(trial) for trial in trials.fly(cases, rng, runs))


PARTS: list[Callable[[np.random.Generator, int], Part]] = [
    partial(compare, [findings.NOMINAL, *_papers_cases("mro")]),
    partial(compare, _papers_cases("mto")),
]
