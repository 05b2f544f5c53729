"""A number that two antennas have borne: the date chooses, unless only the other one fits.

A simulation may well fly today's antennas at an earlier date.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ground.od import dsn
from ground.od.estimation.estimator import DivergenceError
from ground.od.fit.fitting import Fit, fit_observations
from ground.od.fit.network import stations_of
from ground.od.fit.observations import Observations
from ground.od.fit.problem import Problem
from ground.od.fit.trust import doubts_of
from ground.od.models.antennas import RENUMBERED_NS

_ERAS_NS = {"present": RENUMBERED_NS, "former": RENUMBERED_NS - 1}


def _places_m(problem: Problem) -> dict[str, tuple[float, float, float]]:
    return {s.name: s.position_m for s, _ in stations_of(problem.dates_ns, problem.settings)}


def _other_fits(found: Observations, given: Problem) -> Iterator[Fit]:
    """Those that are valid with the antennas of another era, each with its warning."""
    schedule = [dsn.Track(each.link, each.epochs_ns, 1.0) for each in found.passes]
    dated = _places_m(replace(given, tracks=schedule))
    for era, epoch_ns in _ERAS_NS.items():
        other = replace(given, tracks=schedule, antennas_ns=epoch_ns)
        warnings = [
            f"{name} is taken as the {era} antenna of that number, "
            f"{np.linalg.norm(np.subtract(place_m, dated[name])):.0f} m from the one of the "
            "tracking's date, with which the data do not fit"
            for name, place_m in _places_m(other).items()
            if place_m != dated[name]
        ]
        with contextlib.suppress(DivergenceError):
            if warnings and not doubts_of(fit := fit_observations(found, other)):
                yield replace(fit, warnings=[*fit.warnings, *warnings])


def fit_with_either_antenna(found: Observations, given: Problem) -> Fit:
    try:
        fit = fit_observations(found, given)
    except DivergenceError:
        if other := next(_other_fits(found, given), None):
            return other
        raise
    return next(_other_fits(found, given), fit) if doubts_of(fit) else fit
