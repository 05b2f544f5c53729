"""Flies both filters through the cases of section 5.5."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ground.analysis.studies.filter import ekf, problems
from ground.analysis.studies.truth import ballistics
from ground.formats.scenario_file import load_scenario
from ground.harness.results import Prediction, Result
from ground.harness.simulation.flight import plan, simulate
from sim_env.base.epochs import to_s
from sim_env.base.vectors import Array, length
from sim_env.world import World, build_world

# The paper finds α by trial and gives no value. In m²/s³.
ALPHAS = np.array([1e-12, 1e-8, 1e-6, 1e-4, 1e-2])
# 1σ on each axis, in m and m/s. The first two are the paper's, and the last is that of `run`.
PRIORS = {"large": (1e6, 1e3), "small": (1e4, 1e2), "tight": (1e4, 0.1)}
_KEEP_EVERY = 12
_SEEDS = 2**31


@dataclass(frozen=True)
class Case:
    orbiter: str
    node_deg: float
    prior: str

    @property
    def name(self) -> str:
        return f"{self.orbiter.upper()} {self.node_deg:g}°, {self.prior} prior"

    def overrides(self, seed: int) -> dict[str, object]:
        position_m, velocity_m_s = PRIORS[self.prior]
        return {
            "seed": seed,
            "orbiter.node_deg": self.node_deg,
            "prior.position_sigma_m": position_m,
            "prior.velocity_sigma_m_s": velocity_m_s,
        }


@dataclass(frozen=True)
class Track:
    """The position's error and its largest 3σ, [run, α, epoch]; infinite after a breakdown."""

    error_m: Array
    sigma3_m: Array


@dataclass(frozen=True)
class Trial:
    """`linear_m2` and `unbroken_m2` are covariances on the true path, [α, epoch, 3, 3].

    `live_m` is [epoch, 2]: the error and 3σ of our navigator's answers in the first run.
    """

    case: Case
    time_s: Array
    linear_m2: Array
    unbroken_m2: Array
    its_world: Track
    our_world: Track
    ours: list[Prediction]
    live_m: Array


def sigma3_m(covariance_m2: Array) -> Array:
    """Along the longest axis."""
    sound = np.asarray(np.isfinite(covariance_m2).all(axis=(-1, -2)))
    variances = np.linalg.eigvalsh(np.where(sound[..., None, None], covariance_m2, 0.0))
    return np.where(sound, 3 * np.sqrt(variances[..., -1].clip(0)), np.inf)


def _live_m(result: Result, world: World, time_s: Array) -> Array:
    by_time = {to_s(each.epoch_ns - world.start_ns): each for each in result.estimates()}
    live_m = np.full((len(time_s), 2), np.nan)
    for k, when_s in enumerate(time_s.tolist()):
        if answer := by_time.get(when_s):
            error = answer.state - world.vehicle.states([answer.epoch_ns])[0]
            live_m[k] = length(error[:3]), answer.sigma3_m
    return live_m


def fly(cases: Sequence[Case], rng: np.random.Generator, runs: int) -> list[Trial]:
    """Every case has the same seeds, and both filters the same truth, passes and prior errors."""
    seeds = rng.integers(_SEEDS, size=runs).tolist()
    worlds = [
        build_world(load_scenario(case.orbiter, case.overrides(seed)))
        for case in cases
        for seed in seeds
    ]
    real = [problems.in_our_world(world) for world in worlds]
    matched = problems.in_its_world(real, worlds[0], rng)
    linear = [problems.without_errors(problem) for problem in matched[::runs]]
    groups = real, matched, linear, [problems.without_gaps(problem) for problem in linear]
    history = ekf.estimate(
        [problem for group in groups for problem in group],
        ALPHAS,
        ballistics(worlds[0]),
        worlds[0].scenario.receiver.count_time_s,
        _KEEP_EVERY,
    )
    # A norm beyond the range of a double is a breakdown too.
    with np.errstate(over="ignore"):
        error_m = np.nan_to_num(length(history.error_m), nan=np.inf, posinf=np.inf)
    claimed_m = sigma3_m(history.covariance_m2)

    def track(first: int) -> Track:
        own = np.s_[first : first + runs]
        return Track(error_m[own], claimed_m[own])

    linear_m2, unbroken_m2 = np.split(history.covariance_m2[len(real) + len(matched) :], 2)
    trials = []
    for index, case in enumerate(cases):
        plans = (plan(case.orbiter, overrides=case.overrides(seed)) for seed in seeds)
        results = [simulate(planned).result for planned in plans]
        trials.append(
            Trial(
                case=case,
                time_s=history.time_s,
                linear_m2=linear_m2[index],
                unbroken_m2=unbroken_m2[index],
                its_world=track(len(real) + index * runs),
                our_world=track(index * runs),
                ours=[result.entry for result in results],
                live_m=_live_m(results[0], worlds[index * runs], history.time_s),
            )
        )
    return trials
