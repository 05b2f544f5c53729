"""Fits the series of a TDM, in as many rounds as their reduction needs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ground.od import dsn
from ground.od.estimation.estimator import DivergenceError
from ground.od.fit.arrival import arrival_ns, coming_arrival_ns
from ground.od.fit.diagnosis import Cause, likely_cause
from ground.od.fit.near_mars import NEAR_M, near_ns
from ground.od.fit.observations import Observations, Pass
from ground.od.fit.problem import Problem, model_of, solve
from ground.od.fit.reduction import Reduced, reduce
from ground.od.fit.weights import sigma_of, tracks_of
from ground.od.models.measurements import label
from sim_env.base.epochs import NS_PER_S, format_epoch, to_ns
from sim_env.base.errors import InputError

_ARRIVAL_MARGIN_NS = 600 * NS_PER_S
_MOST_ROUNDS = 3
_SAME_SIGMAS = 0.02  # a reduction that moves no value by more needs no further fit
_RESOLVED_SIGMAS = 4.0  # within half a modulus
_MUTED = 1e3  # an unresolved range's sigma, over its modulus


@dataclass(frozen=True)
class Fit:
    """`unresolved` are the links whose ranges the other data could not place within a modulus.

    `misread` says why some data may be twice or half what they should be. `cause` is what would
    explain the prefit residuals.
    """

    problem: Problem
    solution: dsn.Solution
    arrival_ns: int | None
    unresolved: Sequence[str] = ()
    misread: str = ""
    cause: Cause | None = None
    warnings: Sequence[str] = ()


def _half_count_ns(series: Pass) -> int:
    return to_ns(series.link.count_s / 2) if isinstance(series.link, dsn.Doppler) else 0


def span_ns(found: Observations) -> tuple[int, int]:
    """From the start of the first count to the end of the last."""
    return (
        min(int(each.epochs_ns[0]) - _half_count_ns(each) for each in found.passes),
        max(int(each.epochs_ns[-1]) + _half_count_ns(each) for each in found.passes),
    )


def until(found: Observations, cutoff_ns: int) -> Observations:
    """What had been measured by then. A count is known only once it has ended."""
    kept = []
    for each in found.passes:
        if (ended := each.epochs_ns + _half_count_ns(each) <= cutoff_ns).any():
            kept.append(replace(each, epochs_ns=each.epochs_ns[ended], values=each.values[ended]))
    return replace(found, passes=kept)


def _with(problem: Problem, reduced: Sequence[Reduced]) -> Problem:
    parts = ((each.link, each.epochs_ns, each.values) for each in reduced)
    return replace(problem, tracks=tracks_of(parts, problem.settings))


def _unambiguous(problem: Problem, reduced: Sequence[Reduced]) -> dsn.Solution:
    """The fit to all but the ambiguous ranges."""
    ambiguous = [each for each in reduced if each.modulus_m]
    muted = [
        dsn.Track(each.link, each.epochs_ns[:1], _MUTED * each.modulus_m, each.values[:1])
        for each in ambiguous[:1]
    ]
    others = _with(problem, [each for each in reduced if not each.modulus_m]).tracks
    return solve(replace(problem, tracks=[*others, *muted]))


def _unresolved(solution: dsn.Solution, reduced: Sequence[Reduced]) -> list[str]:
    """The links that it leaves ambiguous."""
    unresolved = set()
    for each in (each for each in reduced if each.modulus_m):
        computed = dsn.observe(solution.model, each.link, each.epochs_ns[:1])
        sigma_m = solution.mapped(int(computed.sensed_ns[0]), computed.values, computed.partials)
        if _RESOLVED_SIGMAS * sigma_m.sigmas[0] > each.modulus_m / 2:
            unresolved.add(label(each.link))
    return sorted(unresolved)


def _misread(reduced: Sequence[Reduced]) -> str:
    return next((each.doubt for each in reduced if each.doubt), "")


def _same(problem: Problem, old: Sequence[Reduced], new: Sequence[Reduced]) -> bool:
    return all(
        np.abs(a.values - b.values).max() < _SAME_SIGMAS * sigma_of(a.link, problem.settings)
        for a, b in zip(old, new, strict=True)
    )


def fit_observations(found: Observations, given: Problem) -> Fit:
    """`given` has no tracks yet. Its arc is drawn out to the arrival, for the B-plane."""
    asked_ns, settings = [*given.epochs_ns, *span_ns(found)], given.settings
    schedule = [dsn.Track(each.link, each.epochs_ns, 1.0) for each in found.passes]
    problem = replace(given, tracks=schedule, epochs_ns=asked_ns)
    model = model_of(problem)
    if (cutoff_ns := near_ns(model)) is not None and cutoff_ns < span_ns(found)[1]:
        cause = (
            f"from {format_epoch(cutoff_ns)} the prior is within {NEAR_M / 1000:,.0f} km of Mars, "
            "where the model's gravity is too coarse"
        )
        if not (far := until(found, cutoff_ns)).passes:
            raise InputError(f"no data can be used: {cause}")
        return replace(fit_observations(far, given), warnings=[f"later data are not used: {cause}"])
    reduced = reduce(found, model, settings)
    plain = [each for each in reduced if not each.modulus_m]
    likely = None if _misread(plain) else likely_cause(_with(problem, plain))
    misread, unresolved = _misread(reduced), list[str]()
    try:
        if any(each.modulus_m for each in reduced):
            rough = _unambiguous(problem, reduced)
            model, reduced = rough.model, reduce(found, rough.model, settings)
            # A fit to misread data would only confirm their reading.
            misread, unresolved = _misread([*plain, *reduced]), _unresolved(rough, reduced)
        fit = _in_rounds(found, problem, model, reduced)
    except DivergenceError as error:
        causes = error.cause, likely.text if likely else "", misread
        raise DivergenceError("; ".join(filter(None, causes))) from None
    return replace(fit, unresolved=unresolved, misread=misread, cause=likely)


def _in_rounds(
    found: Observations, problem: Problem, model: dsn.Model, reduced: Sequence[Reduced]
) -> Fit:
    """Fit, and reduce the data anew about each solution, until neither changes."""
    asked_ns, settings = problem.epochs_ns, problem.settings
    exact = not any(each.modulus or each.unit in ("RU", "Hz") for each in found.passes)
    expected_ns = coming_arrival_ns(model)
    for _ in range(_MOST_ROUNDS):
        reach_ns = [] if expected_ns is None else [expected_ns + _ARRIVAL_MARGIN_NS]
        problem = replace(_with(problem, reduced), epochs_ns=[*asked_ns, *reach_ns])
        solution = solve(problem)
        arrives_ns = arrival_ns(solution.model)
        expected_ns = arrives_ns or coming_arrival_ns(solution.model)
        before, reduced = reduced, reduced if exact else reduce(found, solution.model, settings)
        if expected_ns == arrives_ns and _same(problem, before, reduced):
            break
    return Fit(problem, solution, arrives_ns)
