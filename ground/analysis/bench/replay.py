"""The ten-hour replay, from files to the entry point, beside Orekit's Kalman estimator."""

from functools import partial

import numpy as np

from ground.analysis.bench.approach import Approach
from ground.analysis.bench.contest import Contest, Peer, Trial, clock_s
from ground.analysis.bench.peers import orekit, orekit_kalman
from ground.formats.states import GOAL_M
from ground.harness.replay.flight import fly, plan
from sim_env.base.epochs import format_epoch
from sim_env.base.vectors import Array

_NOTES = {
    False: (
        "From the same three files to the entry epoch. Ours is `replay`, refinement included, "
        "with a 4×4 field and the orbiter's ephemeris. Orekit's KalmanEstimator makes one pass "
        "and must integrate the orbiter; it is given the whole true field, with which it comes "
        "nearest to our error."
    ),
    True: "The same, with Orekit's quickest set-up that passes: its field cut to degree 16.",
}


def _trial(began_s: float, position_m: Array, approach: Approach) -> Trial:
    return Trial(clock_s() - began_s, float(np.linalg.norm(position_m - approach.world.target[:3])))


def _ours(approach: Approach) -> Trial:
    began_s = clock_s()
    at = format_epoch(approach.world.entry_ns)
    result = fly(plan(*approach.paths, approach.settings, at=at)).result
    return _trial(began_s, result.entry.state[:3], approach)


def contest(approach: Approach, *, rough: bool) -> Contest:
    tuning, world = orekit_kalman.ROUGH if rough else orekit_kalman.EXACT, approach.world

    def theirs() -> Trial:
        began_s = clock_s()
        position_m = orekit_kalman.navigate(approach.paths, world.field, tuning, world.entry_ns)
        return _trial(began_s, position_m, approach)

    peer = Peer("Orekit", partial(orekit.warmed, theirs))
    return Contest("s", partial(_ours, approach), peer, "m", GOAL_M, _NOTES[rough])
