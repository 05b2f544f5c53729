"""The rows and curves of one case."""

import math

import numpy as np

from ground.analysis.studies.filter.trials import ALPHAS, Case, Track, Trial, sigma3_m
from ground.analysis.studies.study import Chart, Curve, Part, Row
from ground.analysis.studies.truth import TIME_AXIS, hours_from_entry
from sim_env.base.vectors import Array

NOMINAL = Case("mro", 278.0, "tight")
_FAVOURABLE, _EDGE_ON = Case("mro", 180.0, "small"), Case("mro", 270.0, "small")
# Of `ALPHAS`, the one whose covariance behaves as section 5.5.2 describes.
_PAPER_LIKE = ALPHAS.tolist().index(1e-4)
_STATED_SIGMA_M = 10_000

AXES, TUNING = "covariance-by-axis.svg", "tuning.svg"
_HISTORIES = {NOMINAL: "errors-tight.svg", _FAVOURABLE: "errors-small.svg"}
CHARTS = {
    **{
        file: Chart(f"Position error and 3σ in the first run: {case.name}", TIME_AXIS, "m", True)
        for case, file in _HISTORIES.items()
    },
    AXES: Chart(
        f"The EKF's linear covariance: MRO, small prior, α = {ALPHAS[_PAPER_LIKE]:.0e} m²/s³",
        TIME_AXIS,
        "1σ, m",
        True,
    ),
    TUNING: Chart(
        f"Entry error against process noise: {_FAVOURABLE.name}",
        "log₁₀ of α in m²/s³",
        "RMS error or 3σ, m",
        True,
    ),
}

_LINEAR = (
    f"The EKF's covariance along the true path of its own world, with α = {ALPHAS[0]:.0e} m²/s³: "
    "what the Doppler could give if linearising cost nothing."
)
_LIKE = (
    "Section 5.5.2 has the covariance grow and come back to about its initial 10 km, with y, the "
    f"approach direction, hardly changing. Of our α, {ALPHAS[_PAPER_LIKE]:.0e} m²/s³ behaves so. "
    "That is an inference about the paper's tuning, and no check of it."
)
_GAPS = (
    f"The linear 3σ, with α = {ALPHAS[0]:.0e} m²/s³, over that with no gap in the Doppler. The "
    "paper calls the effect negligible."
)


def _rms(values: Array) -> Array:
    """Over the runs."""
    return np.asarray(np.hypot.reduce(values, axis=0) / math.sqrt(len(values)))


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _best_alpha(track: Track) -> int:
    return int(_rms(track.error_m[..., -1]).argmin())


def _ekf_rows(name: str, world: str, track: Track) -> list[Row]:
    best = _best_alpha(track)
    error_m, claimed_m = (_rms(each[:, best, -1]) for each in (track.error_m, track.sigma3_m))
    note = f"The least error comes with α = {ALPHAS[best]:.0e} m²/s³."
    if not error_m <= claimed_m < math.inf:
        note += " Even so the EKF has diverged: its error is beyond its own 3σ."
    return [
        Row(f"{name}: EKF error, {world}", "m", None, _finite(float(error_m)), note),
        Row(f"{name}: EKF 3σ, {world}", "m", None, _finite(float(claimed_m)), note),
    ]


def _our_error_m(trial: Trial) -> float:
    """An entry that the truth never reaches has no score, and counts as a breakdown."""
    return float(_rms(np.array([math.inf if x.error_m is None else x.error_m for x in trial.ours])))


def _our_rows(trial: Trial) -> list[Row]:
    name, valid = trial.case.name, sum(entry.valid for entry in trial.ours)
    claimed_m = float(_rms(np.array([entry.sigma3_m for entry in trial.ours])))
    note = (
        "The fixed-point flight software, on phase counts with light time and spin, and with no "
        f"tuning by case. Valid in {valid} of {len(trial.ours)} runs."
    )
    return [
        Row(f"{name}: our error, our world", "m", None, _finite(_our_error_m(trial)), note),
        Row(f"{name}: our 3σ, our world", "m", None, claimed_m, note),
    ]


def _axis_sigmas_m(trial: Trial) -> Array:
    """[3, epoch]."""
    return np.asarray(np.sqrt(np.einsum("kii->ik", trial.linear_m2[_PAPER_LIKE])))


def _stated_rows(trial: Trial) -> list[Row]:
    """What section 5.5.2 says of MRO from the small prior."""
    name, alpha = trial.case.name, f"α = {ALPHAS[_PAPER_LIKE]:.0e}"
    largest_m = float(_axis_sigmas_m(trial)[:, -1].max())
    broken_m, unbroken_m = (sigma3_m(x[0, -1]) for x in (trial.linear_m2, trial.unbroken_m2))
    return [
        Row(f"{name}: largest 1σ of x, y, z, {alpha}", "m", _STATED_SIGMA_M, largest_m, _LIKE),
        Row(f"{name}: cost of occultations", "ratio", None, float(broken_m / unbroken_m), _GAPS),
    ]


def _history(trial: Trial) -> list[Curve]:
    hours = hours_from_entry(trial.time_s)
    its, ours = trial.its_world, trial.our_world
    return [
        Curve("EKF, its world", hours, its.error_m[0, _best_alpha(its)].tolist()),
        Curve("EKF, our world", hours, ours.error_m[0, _best_alpha(ours)].tolist()),
        Curve("Ours", hours, trial.live_m[:, 0].tolist()),
        Curve("3σ: EKF, its world", hours, its.sigma3_m[0, _best_alpha(its)].tolist(), True),
        Curve("3σ: EKF, our world", hours, ours.sigma3_m[0, _best_alpha(ours)].tolist(), True),
        Curve("3σ: ours", hours, trial.live_m[:, 1].tolist(), True),
    ]


def _tuning(trial: Trial) -> list[Curve]:
    powers = np.log10(ALPHAS).tolist()
    return [
        Curve("EKF, its world", powers, _rms(trial.its_world.error_m[..., -1]).tolist()),
        Curve("EKF, our world", powers, _rms(trial.our_world.error_m[..., -1]).tolist()),
        Curve("EKF's linear 3σ", powers, sigma3_m(trial.linear_m2[:, -1]).tolist(), True),
        Curve("Our error", powers, [_our_error_m(trial)] * len(powers), True),
    ]


def of_trial(trial: Trial) -> Part:
    case = trial.case
    linear_m = _finite(float(sigma3_m(trial.linear_m2[0, -1])))
    rows = [
        *(_stated_rows(trial) if (case.orbiter, case.prior) == ("mro", "small") else []),
        Row(f"{case.name}: EKF 3σ, linear", "m", None, linear_m, _LINEAR),
        *_ekf_rows(case.name, "its world", trial.its_world),
        *_ekf_rows(case.name, "our world", trial.our_world),
        *_our_rows(trial),
    ]
    curves = {_HISTORIES[case]: _history(trial)} if case in _HISTORIES else {}
    if case == _FAVOURABLE:
        curves[TUNING] = _tuning(trial)
    if case in (_FAVOURABLE, _EDGE_ON):
        curves[AXES] = [
            Curve(f"{axis}, node {case.node_deg:g}°", hours_from_entry(trial.time_s), y.tolist())
            for axis, y in zip("xyz", _axis_sigmas_m(trial), strict=True)
        ]
    return Part(rows, curves)
