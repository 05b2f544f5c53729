"""What the ground estimator makes of a case."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from ground.analysis.studies.baseline import cases
from ground.analysis.studies.baseline.cases import CRAFT, CUTOFF_NS, START_NS, Case
from ground.od import dsn
from ground.od.estimation import srif
from sim_env.base.epochs import to_ns
from sim_env.base.vectors import Array, length

_DRAWS = 20_000


def _analysed(case: Case, end_ns: int) -> dsn.Solution:
    model = cases.model_of(case.station, end_ns)
    return dsn.analyse(
        model, cases.tracks_of(case), cases.parameters_of(case), min(end_ns, CUTOFF_NS)
    )


@functools.cache
def _position_factor_km(case: Case, epoch_ns: int) -> Array:
    return _analysed(case, epoch_ns).state(CRAFT, epoch_ns).formal_root[:3] / 1000


def sigma_km(case: Case, epoch_ns: int = CUTOFF_NS) -> float:
    """Of the position at an epoch, from the data until then."""
    return float(np.linalg.norm(_position_factor_km(case, epoch_ns)))


def likely_errors_km(case: Case, rng: np.random.Generator) -> Array:
    """Many draws of the position's error at the cut-off, in a world just as the filter assumes."""
    root = _position_factor_km(case, CUTOFF_NS)
    return length(rng.standard_normal((_DRAWS, root.shape[1])) @ root.T)


@functools.cache
def b_plane(case: Case) -> dsn.Estimate:
    """From the data up to the cut-off, with process noise all the way to Mars."""
    return _analysed(case, cases.ARRIVAL_NS).b_plane(CRAFT)


def quiet_error_km(case: Case, rng: np.random.Generator) -> float:
    """Of one simulated solution at the cut-off, where the true path has no process noise."""
    model = cases.model_of(case.station)
    velocity = model.craft(CRAFT).state_names[3:]
    drawn = [each for each in cases.steady_parameters(case) if each.name not in velocity]
    truth = model.with_offsets({each.name: rng.normal(0.0, each.sigma) for each in drawn})
    tracks = dsn.simulate(truth, cases.tracks_of(case), rng)
    (solution,) = dsn.sequence(model, tracks, cases.parameters_of(case), [CUTOFF_NS])
    miss = solution.state(CRAFT, CUTOFF_NS).value - truth.state(CRAFT, CUTOFF_NS)
    return float(length(miss[:3])) / 1000


def _columns(partials: dict[str, Array], names: Sequence[str], rows: int) -> Array:
    return np.column_stack([partials.get(name, np.zeros(rows)) for name in names])


def unmapped_sigma_km(case: Case) -> float:
    """With the process noise added to the velocity at the start, and not to that of the moment.

    The paper's filter holds the state at the start, and its text adds eq. 3.7 with no mapping back
    to there. Each noise step then counts as if it had acted from the first day.
    """
    model, parameters = cases.model_of(case.station), cases.steady_parameters(case)
    names, tracks = [each.name for each in parameters], cases.tracks_of(case)
    rows = np.vstack(
        [
            _columns(dsn.observe(model, t.link, t.epochs_ns).partials, names, len(t.epochs_ns))
            / t.sigma
            for t in tracks
        ]
    )
    steps = (np.concatenate([track.epochs_ns for track in tracks]) - START_NS) // to_ns(
        cases.STEP_S
    )
    walks = {each.name: each.process.walk_per_root_s for each in parameters if each.process}
    for name in model.craft(CRAFT).state_names[3:]:
        walks[name] = math.sqrt(cases.ACCELERATION_M2_S3)
    change = srif.Change(
        indices=np.array([names.index(name) for name in walks]),
        decay=np.ones(len(walks)),
        sigma=np.sqrt(cases.STEP_S) * np.array(list(walks.values())),
        coupling=np.zeros((len(names), len(walks))),
    )
    info = srif.Information(
        np.diag([1 / each.sigma for each in parameters]), np.zeros((len(names), 1))
    )
    for step in range(steps.max() + 1):
        mine = rows[steps == step]
        info = srif.predict(srif.update(info, mine, np.zeros((len(mine), 1))), change)[0]
    position = _columns(model.state_partials(CRAFT, CUTOFF_NS), names, 6)[:3]
    return float(np.linalg.norm(position @ srif.solve(info)[1])) / 1000
