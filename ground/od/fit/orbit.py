"""What `od` returns, and its scoring against a truth that the fit never saw."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ground.formats.brief import brief
from ground.formats.states import Ephemeris
from ground.od import dsn
from ground.od.fit.fitting import Fit
from ground.od.fit.prediction import state_at
from ground.od.fit.problem import CRAFT, budgeted
from ground.od.fit.trust import Doubt, doubts_of
from ground.od.models.b_plane import encounter
from ground.od.models.light_time import Flags
from ground.od.models.measurements import label
from ground.od.models.planets import Epochs
from sim_env.base.epochs import NS_PER_S, format_epoch
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array

# Any later, drag and the field above degree 4 would move the hyperbola by more than its covariance.
_OSCULATES_BEFORE_NS = 3600 * NS_PER_S


def _nees(error: Array, covariance: Array) -> float:
    return float(error @ np.linalg.solve(covariance, error))


@brief
@dataclass(frozen=True)
class OrbitState:
    """About Mars, on ICRF axes, in m and m/s. `error` is the state less the truth, if known."""

    epoch_ns: int
    state: Array
    covariance: Array
    error: Array | None = None

    @property
    def epoch(self) -> str:
        return format_epoch(self.epoch_ns)

    @property
    def sigma3_m(self) -> float:
        return 3 * float(np.sqrt(np.linalg.eigvalsh(self.covariance[:3, :3])[-1]))

    @property
    def error_m(self) -> float | None:
        return None if self.error is None else float(np.linalg.norm(self.error[:3]))

    @property
    def nees(self) -> float | None:
        """Of the position, with 3 degrees of freedom."""
        return None if self.error is None else _nees(self.error[:3], self.covariance[:3, :3])

    @property
    def state_nees(self) -> float | None:
        """Of position and velocity, with 6."""
        return None if self.error is None else _nees(self.error, self.covariance)

    def summary(self) -> dict[str, object]:
        scores = {"error_m": self.error_m, "nees": self.nees, "state_nees": self.state_nees}
        return {
            "epoch": self.epoch,
            "state": self.state.tolist(),
            "covariance": self.covariance.tolist(),
            "sigma3_m": self.sigma3_m,
            **({} if self.error is None else scores),
        }


@brief
@dataclass(frozen=True)
class BPlane:
    """Of the hyperbola that osculates at `epoch_ns`. `covariance` is of B·T, B·R and the time."""

    arrival_ns: int  # at the entry radius, or else at periapsis
    epoch_ns: int
    b_t_m: float
    b_r_m: float
    time_to_periapsis_s: float
    covariance: Array
    ellipse_sigma3_m: tuple[float, float]
    ellipse_angle_deg: float  # of the major axis, from T toward R
    error: Array | None = None

    @property
    def arrival(self) -> str:
        return format_epoch(self.arrival_ns)

    @property
    def epoch(self) -> str:
        return format_epoch(self.epoch_ns)

    @property
    def error_m(self) -> float | None:
        return None if self.error is None else float(np.linalg.norm(self.error[:2]))

    @property
    def nees(self) -> float | None:
        """Of B·T, B·R and the time, with 3 degrees of freedom."""
        return None if self.error is None else _nees(self.error, self.covariance)

    def summary(self) -> dict[str, object]:
        return {
            "arrival": self.arrival,
            "epoch": self.epoch,
            "b_t_m": self.b_t_m,
            "b_r_m": self.b_r_m,
            "time_to_periapsis_s": self.time_to_periapsis_s,
            "covariance": self.covariance.tolist(),
            "ellipse_sigma3_m": list(self.ellipse_sigma3_m),
            "ellipse_angle_deg": self.ellipse_angle_deg,
            **({} if self.error is None else {"error_m": self.error_m, "nees": self.nees}),
        }


@brief
@dataclass(frozen=True)
class LinkResiduals:
    """Observed less computed, in `unit`: about the prior, and about the solution."""

    link: str
    unit: str
    epochs_ns: Epochs
    before: Array
    after: Array
    sigmas: Array
    used: Flags

    def summary(self) -> dict[str, object]:
        used = int(self.used.sum())
        return {
            "link": self.link,
            "unit": self.unit,
            "used": used,
            "rejected": len(self.used) - used,
            "rms": rms(self.after[self.used]),
            "rms_sigmas": rms((self.after / self.sigmas)[self.used]),
        }


def rms(values: Array) -> float:
    return float(np.sqrt(values @ values / max(len(values), 1)))


@brief
@dataclass(frozen=True)
class Orbit:
    """A fit that did not converge has its doubt, and nothing else.

    `parameters` gives each constant's offset from its nominal value, and the σ of that.
    """

    reasons: Sequence[Doubt]
    warnings: Sequence[str]
    solution: OrbitState | None = None
    b_plane: BPlane | None = None
    residuals: Sequence[LinkResiduals] = ()
    parameters: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    iterations: int = 0

    @property
    def valid(self) -> bool:
        return not self.reasons

    @property
    def doubts(self) -> list[str]:
        return [each.name for each in self.reasons]

    @property
    def used(self) -> int:
        return sum(int(each.used.sum()) for each in self.residuals)

    @property
    def rejected(self) -> int:
        return sum(len(each.used) for each in self.residuals) - self.used

    @property
    def rms_sigmas(self) -> float:
        scaled = ((each.after / each.sigmas)[each.used] for each in self.residuals)
        return rms(np.concatenate([np.zeros(0), *scaled]))

    def summary(self) -> dict[str, object]:
        """The object that `--json` prints."""
        return {
            "valid": self.valid,
            "doubts": self.doubts,
            "reasons": [each.cause for each in self.reasons],
            "solution": self.solution.summary() if self.solution else None,
            "b_plane": self.b_plane.summary() if self.b_plane else None,
            "used": self.used,
            "rejected": self.rejected,
            "rms_sigmas": self.rms_sigmas,
            "iterations": self.iterations,
            "residuals": [each.summary() for each in self.residuals],
            "parameters": [
                {"name": name, "offset": offset, "sigma": sigma}
                for name, (offset, sigma) in self.parameters.items()
            ],
            "warnings": list(self.warnings),
        }


def _true_state(truth: Ephemeris | None, epoch_ns: int) -> Array | None:
    state = truth.states([epoch_ns])[0] if truth else None
    return None if state is None or np.isnan(state).any() else state


def _b_plane(solution: dsn.Solution, arrival_ns: int, truth: Ephemeris | None) -> BPlane | None:
    epoch_ns = max(arrival_ns - _OSCULATES_BEFORE_NS, solution.model.start_ns)
    try:
        found, error = solution.b_plane(CRAFT, epoch_ns), None
        if (state := _true_state(truth, epoch_ns)) is not None:
            error = found.value - encounter(state, epoch_ns)[:3]
    except InputError:  # a bound orbit has no B-plane
        return None
    major_m, minor_m, angle_deg = found.ellipse()
    b_t_m, b_r_m, time_s = found.value.tolist()
    ellipse_m = 3 * major_m, 3 * minor_m
    return BPlane(
        arrival_ns, epoch_ns, b_t_m, b_r_m, time_s, found.covariance, ellipse_m, angle_deg, error
    )


def _residuals(solution: dsn.Solution) -> list[LinkResiduals]:
    """Counts of several lengths on one link are listed together."""
    by_link = defaultdict(list)
    for each in solution.residuals:
        columns = each.track.epochs_ns, each.before, each.after, each.track.sigmas, each.used
        by_link[label(each.track.link), each.track.link.unit].append(columns)
    return [
        LinkResiduals(*names, *map(np.concatenate, zip(*parts, strict=True)))
        for names, parts in sorted(by_link.items())
    ]


def orbit_of(fit: Fit, epoch_ns: int, truth: Ephemeris | None, warnings: Sequence[str]) -> Orbit:
    solution, warnings = fit.solution, [*warnings, *fit.warnings]
    found = state_at(solution, epoch_ns, fit.problem.settings)
    true_state = _true_state(truth, epoch_ns)
    if truth and true_state is None:
        unscored = f"{truth.source}: no state at {format_epoch(epoch_ns)}, so no error is given"
        warnings = [*warnings, unscored]
    error = None if true_state is None else found.vector - true_state
    names = sorted(each.name for each in budgeted(fit.problem) if not each.process)
    constants = solution.parameters(names, solution.model.end_ns)
    return Orbit(
        reasons=doubts_of(fit),
        warnings=warnings,
        solution=OrbitState(epoch_ns, found.vector, np.asarray(found.covariance), error),
        b_plane=None if fit.arrival_ns is None else _b_plane(solution, fit.arrival_ns, truth),
        residuals=_residuals(solution),
        parameters={
            name: (float(offset), float(sigma))
            for name, offset, sigma in zip(names, constants.value, constants.sigmas, strict=True)
        },
        iterations=solution.iterations,
    )
