"""From a prior, observations and the epochs that were asked for, to an orbit."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from ground.formats.ccsds.opm import Opm
from ground.formats.options import epoch_option
from ground.formats.states import ENTRY_RADIUS_M, Ephemeris, refuse_inside_mars
from ground.od import dsn
from ground.od.fit import fitting
from ground.od.fit.namesakes import fit_with_either_antenna
from ground.od.fit.observations import Observations
from ground.od.fit.orbit import Orbit, orbit_of
from ground.od.fit.problem import CRAFT, Problem
from ground.od.fit.settings import Settings
from ground.od.fit.trust import doubts_of
from sim_env.base.constants import AU_M
from sim_env.base.epochs import DAY_S, NS_PER_S, format_epoch, is_relative, to_s
from sim_env.base.errors import InputError

_AFTER_ENTRY_NS = 60 * NS_PER_S  # allowed, since an entry epoch is known only to seconds
_NEAREST_SUN_M = AU_M / 10
_LONGEST_DAYS = 730  # from the prior to any epoch: longer than any cruise to Mars


def _check_reach(prior: Opm, epoch_ns: int, what: str, source: str | Path | None) -> None:
    if (days := abs(to_s(epoch_ns - prior.state.epoch_ns)) / DAY_S) > _LONGEST_DAYS:
        cause = f"{what}, {format_epoch(epoch_ns)}, is {days:,.0f} days from the prior's epoch"
        raise InputError(f"{cause}, and the limit is {_LONGEST_DAYS}", source)


def _manoeuvres(prior: Opm, first_ns: int) -> tuple[dsn.Manoeuvre, ...]:
    burns = []
    for number, burn in enumerate(prior.burns, 1):
        if burn.epoch_ns + burn.duration_ns < min(first_ns, prior.state.epoch_ns):
            continue
        if burn.delta_v_m_s is None or burn.epoch_ns <= prior.state.epoch_ns:
            cause = (
                "`od` models a manoeuvre only if it comes after the state's epoch, is on inertial "
                "axes and is short enough to be an impulse"
            )
            raise InputError(cause, prior.source, burn.line)
        x, y, z = burn.delta_v_m_s.tolist()
        burns.append(dsn.Manoeuvre(f"burn{number}", burn.epoch_ns, (x, y, z)))
    return tuple(burns)


def problem_of(prior: Opm, found: Observations, settings: Settings) -> Problem:
    try:
        if prior.centre == "MARS":
            refuse_inside_mars(prior.state)
    except InputError as error:
        raise InputError(error.cause, prior.source, prior.state.line) from None
    if prior.centre == "SUN" and np.linalg.norm(prior.state.vector[:3]) < _NEAREST_SUN_M:
        cause = "the position is within 0.1 au of the Sun; check CENTER_NAME and the units"
        raise InputError(cause, prior.source, prior.state.line)
    span_ns = fitting.span_ns(found)
    for epoch_ns in span_ns:
        _check_reach(prior, epoch_ns, "a measurement", found.passes[0].place.source)
    pressure_m2_kg, burns = prior.surfaces.pressure_m2_kg, _manoeuvres(prior, span_ns[0])
    return Problem([], prior.state, pressure_m2_kg, [], settings, prior.centre, burns)


def _fit(found: Observations, given: Problem) -> fitting.Fit:
    """The arc holds all the data, even those too near Mars to be used, and no epoch asked for."""
    return fit_with_either_antenna(found, replace(given, epochs_ns=[fitting.span_ns(found)[1]]))


def determine(
    found: Observations,
    problem: Problem,
    prior: Opm,
    options: Mapping[str, str],
    truth: Ephemeris | None,
) -> Orbit:
    """`options` are the epochs that were given, by flag."""
    whole = None
    if relative := [flag for flag, text in options.items() if is_relative(text)]:
        whole = _fit(found, problem)
        if whole.arrival_ns is None:
            doubts = doubts_of(whole)
            advice = f"the fit is not valid: {doubts[0].cause}" if doubts else "give a date"
            raise InputError(
                f"the orbit has no arrival at Mars to count from; {advice}", relative[0]
            )
    entry_ns = whole.arrival_ns if whole else None
    epochs_ns = {flag: epoch_option(flag, text, entry_ns) for flag, text in options.items()}
    if "--until" in epochs_ns and epochs_ns["--until"] < fitting.span_ns(found)[1]:
        found, whole = fitting.until(found, epochs_ns["--until"]), None
        if not found.passes:
            raise InputError("no measurement comes before this epoch", "--until")
    at_ns = epochs_ns.get("--at", fitting.span_ns(found)[1])
    _check_reach(prior, at_ns, "this epoch", "--at")
    _manoeuvres(prior, at_ns)
    whole = whole or _fit(found, problem)
    if (arrival_ns := whole.arrival_ns) and at_ns > arrival_ns + _AFTER_ENTRY_NS:
        lowest_m = np.linalg.norm(whole.solution.model.state(CRAFT, arrival_ns + NS_PER_S)[:3])
        if lowest_m < ENTRY_RADIUS_M:
            raise InputError(f"the vehicle enters the air at {format_epoch(arrival_ns)}", "--at")
    return orbit_of(whole, at_ns, truth, found.warnings)
