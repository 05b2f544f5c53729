"""`od`: the ground's orbit determination from DSN tracking."""

from collections.abc import Mapping
from pathlib import Path

from ground.formats.ccsds.oem import read_oem
from ground.formats.ccsds.opm import read_opm
from ground.formats.ccsds.tdm_observables import read_observables
from ground.formats.options import epoch_option
from ground.od.estimation.estimator import DivergenceError
from ground.od.fit.determination import (
    determine,
    problem_of,
)
from ground.od.fit.observations import observations_of
from ground.od.fit.orbit import Orbit
from ground.od.fit.settings import load_settings
from ground.od.fit.trust import Doubt
from ground.reports import folder
from ground.reports.orbit.files import ORBIT_FILES, of_orbit


def od(
    tracking: str | Path,
    prior: str | Path,
    *,
    at: str | None = None,
    until: str | None = None,
    truth: str | Path | None = None,
    settings: str | Path | None = None,
    overrides: Mapping[str, object] | None = None,
    out: str | Path | None = None,
    force: bool = False,
) -> Orbit:
    """Fit a TDM's range, Doppler and DOR, from a prior OPM about Mars or the Sun.

    The state is given about Mars at the epoch `at`, by default the end of the data. Data after
    `until` are ignored. In `E-6h` and the like, E is the arrival that all the data give. `truth`,
    an OEM, only scores the result. `settings` is a TOML file of weights, conventions and stations,
    and `overrides` sets its keys. A fit that cannot be trusted is returned with `valid` false.
    """
    chosen = load_settings(settings, overrides or {})
    options = {flag: text for flag, text in (("--at", at), ("--until", until)) if text is not None}
    for flag, text in options.items():
        epoch_option(flag, text, 0)
    start = read_opm(prior, centres=("MARS", "SUN"))
    found = observations_of(observables := read_observables(tracking), start.name, chosen)
    true_path = None if truth is None else read_oem(truth, with_covariance=False)
    problem = problem_of(start, found, chosen)
    found.warnings.extend([*start.warnings, *(true_path.warnings if true_path else ())])
    if {*observables.time_systems, *start.time_systems} >= {"TT", "TDB"}:
        cause = (
            "TT and TDB are both used, and differ by up to 1.7 ms; a fit cannot check the labels"
        )
        found.warnings.append(f"{tracking}, {prior}: {cause}")
    if start.state.covariance is None:
        found.warnings.append(f"{prior}: no covariance, so the state is only a first guess")
    if not problem.pressure_m2_kg:
        found.warnings.append(f"{prior}: no MASS, SOLAR_RAD_AREA and _COEFF, so no solar pressure")
    claim = None
    if out is not None:
        inputs = [path for path in (tracking, prior, truth, settings) if path]
        claim = folder.prepare(out, ORBIT_FILES, inputs, command="od", force=force)
    try:
        orbit = determine(found, problem, start, options, true_path)
    except DivergenceError as error:
        if claim:
            claim.clear()
        unwritten = [] if out is None else [f"{out}: nothing is written, as there is no solution"]
        return Orbit([Doubt("unsettled", error.cause)], [*found.warnings, *unwritten])
    if claim:
        claim.write(of_orbit(orbit, start))
    return orbit
