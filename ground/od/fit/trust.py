"""Reasons to doubt a fit that has converged. Chance alone gives each under once in 10⁵ fits."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from ground.od import dsn
from ground.od.fit.fitting import Fit
from ground.od.fit.problem import CRAFT, budgeted
from ground.od.models.measurements import label

_CHANCE = 1e-6
_TOLERATED_RMS = 1.3  # a weight is never known better
_MOST_EDITED, _FEWEST_EDITED = 0.2, 3  # as a share of a link's data, and as a number
_STRAINED_SIGMAS = 6.0
_ADVICE = "check the weights, the stations, the data's sign and any manoeuvre"


class Doubt(NamedTuple):
    """`name` is unsettled, misfit, edited, ambiguous, strained or prior."""

    name: str
    cause: str


def _residuals(solution: dsn.Solution, advice: str) -> Iterator[Doubt]:
    by_label = defaultdict(list)
    for each in solution.residuals:
        by_label[label(each.track.link)].append((each.after / each.track.sigmas, each.used))
    poor_fits, edits = {}, {}
    for name, parts in by_label.items():
        scaled, used = map(np.concatenate, zip(*parts, strict=True))
        count, squares = used.sum(), float(np.sum(scaled[used] ** 2))
        if count and squares > max(chdtri(count, _CHANCE), _TOLERATED_RMS**2 * count):
            rms = np.sqrt(squares / count)
            poor_fits[rms] = f"the residuals of {name} are {rms:.3g} σ rms"
        if (edited := len(used) - count) >= max(_FEWEST_EDITED, _MOST_EDITED * len(used)):
            edits[edited] = f"{edited} of the {len(used)} values of {name} were left out as wild"
    if poor_fits:
        yield Doubt("misfit", f"{poor_fits[max(poor_fits)]}; {advice}")
    if edits:
        yield Doubt("edited", edits[max(edits)])


def _strain(fit: Fit) -> Iterator[Doubt]:
    """An error that the model lacks may fit well, by moving some parameter far off."""
    solution, sigmas = fit.solution, {each.name: each.sigma for each in budgeted(fit.problem)}
    largest = np.abs(solution.vectors).max(axis=0)
    pairs = zip(solution.layout.names, largest, strict=True)
    shifts = {name: size / sigmas[name] for name, size in pairs if name in sigmas}
    if shifts and (shift := max(shifts.values())) > _STRAINED_SIGMAS:
        name = max(shifts, key=shifts.__getitem__)
        yield Doubt("strained", f"{name} had to move by {shift:.3g} times its a priori σ")


def _prior(fit: Fit) -> Iterator[Doubt]:
    prior = fit.problem.prior
    if prior.covariance is not None:
        found = fit.solution.state(CRAFT, prior.epoch_ns, fit.problem.origin)
        change = found.value - prior.vector
        squares = change @ np.linalg.solve(prior.covariance + found.covariance, change)
        if squares > chdtri(len(change), _CHANCE):
            yield Doubt("prior", f"the solution lies {np.sqrt(squares):.3g} σ from the prior")


def doubts_of(fit: Fit) -> list[Doubt]:
    """Where a cause is known, the first doubt of the fit itself names it."""
    likely = fit.cause.text if fit.cause else fit.misread
    doubts = [*_residuals(fit.solution, likely or _ADVICE), *_strain(fit), *_prior(fit)]
    if likely and doubts and doubts[0].name != "misfit":
        doubts[0] = Doubt(doubts[0].name, f"{doubts[0].cause}; {likely}")
    if not doubts and fit.cause and fit.cause.mislabelled:
        # A short arc and a loose prior let the orbit take up the whole of such an offset.
        doubts.append(Doubt("prior", f"the prior disagrees with the data: {fit.cause.text}"))
    ambiguities = [
        f"nothing else places {name} within its RANGE_MODULUS" for name in fit.unresolved
    ]
    if cause := "; ".join(filter(None, [*ambiguities[:1], fit.misread])):
        doubts.insert(0, Doubt("ambiguous", cause))
    return doubts
