"""The ten-hour replay, from files to the entry point, beside Orekit's Kalman estimator."""

from functools import partial

import numpy as np

from ground.bench.approach import GOAL_M, Approach
from ground.bench.contest import Contest, Side, Trial, clock_s
from ground.bench.peers import orekit, orekit_kalman
from ground.commands.replay import replay
from sim_env.epochs import format_epoch
from sim_env.vectors import Array

_NOTE = (
    "Both read the same three files with our readers and predict to the entry epoch. Ours is "
    "`replay` on back end c, refinement included, with a 4×4 field and the orbiter's ephemeris. "
    "Orekit's KalmanEstimator makes one pass and must integrate the orbiter: {}. The JVM's "
    "start is left out."
)
_FIELDS = {
    "replay": (
        "it is given the whole true field, and comes nearest to our error",
        orekit_kalman.EXACT,
    ),
    "replay-rough": (
        "it is given the true field to degree 20, the quickest that still meets 300 m",
        orekit_kalman.ROUGH,
    ),
}


def _trial(began_s: float, position_m: Array, approach: Approach) -> Trial:
    return Trial(clock_s() - began_s, float(np.linalg.norm(position_m - approach.world.target[:3])))


def _ours(approach: Approach) -> Trial:
    began_s = clock_s()
    result = replay(*approach.paths, at=format_epoch(approach.world.entry_ns))
    return _trial(began_s, result.entry.state[:3], approach)


def contest(name: str, approach: Approach) -> Contest:
    (given, tuning), world = _FIELDS[name], approach.world

    def peer() -> Trial:
        began_s = clock_s()
        position_m = orekit_kalman.navigate(approach.paths, world.field, tuning, world.entry_ns)
        return _trial(began_s, position_m, approach)

    def open_peer() -> Side:
        orekit.warm(peer)
        return peer

    ours = partial(_ours, approach)
    return Contest(name, "s", ours, "Orekit", open_peer, "m", GOAL_M, _NOTE.format(given))
