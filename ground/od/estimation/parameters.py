"""Estimated and consider parameters: their a priori sigmas and their process noise."""

import math
from dataclasses import dataclass

import numpy as np

from ground.od.models.forces import STATE
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array

PASS_GAP_S = 3 * 3600.0


@dataclass(frozen=True)
class Process:
    """A parameter that holds its value for `step_s`, or for a pass if that is None, then changes.

    It is white by default, first-order Gauss-Markov with `correlation_s`, and a random walk with
    `walk_per_root_s`. A pass ends when no data depend on the parameter for `pass_gap_s`.
    """

    step_s: float | None = None
    correlation_s: float = 0.0
    walk_per_root_s: float = 0.0
    pass_gap_s: float = PASS_GAP_S

    def change(self, sigma: float, elapsed_s: float) -> tuple[float, float]:
        """The decay factor over this time, and the sigma of the process noise."""
        if self.walk_per_root_s:
            return 1.0, self.walk_per_root_s * math.sqrt(elapsed_s)
        ratio = elapsed_s / self.correlation_s if self.correlation_s else math.inf
        return math.exp(-ratio), sigma * math.sqrt(-math.expm1(-2 * ratio))


@dataclass(frozen=True)
class Parameter:
    """A parameter with its a priori sigma, which is infinite if nothing is known.

    A consider parameter is not estimated, but its error counts in every covariance.
    """

    name: str
    sigma: float = math.inf
    consider: bool = False
    process: Process | None = None

    def __post_init__(self) -> None:
        if not self.sigma > 0:
            raise InputError(f"the sigma of {self.name} must be positive")
        if math.isinf(self.sigma) and (self.consider or self.process):
            raise InputError(f"{self.name} is considered or stochastic, so it needs a sigma")
        if not (process := self.process):
            return
        spans_s = (process.pass_gap_s, 1.0 if process.step_s is None else process.step_s)
        rates = (process.correlation_s, process.walk_per_root_s)
        if not all(0 < s < math.inf for s in spans_s) or not all(0 <= r < math.inf for r in rates):
            raise InputError(f"the process of {self.name} needs positive, finite numbers")
        if all(rates):
            raise InputError(f"{self.name} cannot be both a random walk and Gauss-Markov")


@dataclass(frozen=True, eq=False)
class Correlated:
    """Constant parameters with a full a priori covariance. `label` names them in a budget."""

    label: str
    names: tuple[str, ...]
    covariance: Array
    consider: bool = False

    def root(self) -> Array:
        covariance = np.asarray(self.covariance, dtype=float)
        try:
            if covariance.shape != (len(self.names),) * 2 or not np.isfinite(covariance).all():
                raise np.linalg.LinAlgError
            return np.asarray(np.linalg.cholesky((covariance + covariance.T) / 2), dtype=float)
        except np.linalg.LinAlgError:
            raise InputError(
                f"the covariance of {self.label} must be positive definite, "
                f"with {len(self.names)} rows"
            ) from None


Uncertain = Parameter | Correlated


def state_parameters(
    owner: str, position_m: float = math.inf, velocity_m_s: float = math.inf, consider: bool = False
) -> list[Parameter]:
    """The state of a spacecraft at its epoch, or of "mars" at the end of the arc."""
    sigmas = [position_m] * 3 + [velocity_m_s] * 3
    return [Parameter(f"{owner}.{a}", s, consider) for a, s in zip(STATE, sigmas, strict=True)]


def vector_parameters(
    prefix: str, sigma: float, consider: bool = False, process: Process | None = None
) -> list[Parameter]:
    """`prefix` with x, y and z after it: such as "DSS-14.", "mars.", "sc.a" or "sc.tcm1.dv"."""
    return [Parameter(prefix + axis, sigma, consider, process) for axis in "xyz"]


def white_acceleration(craft: str, density_m2_s3: float, step_s: float) -> list[Parameter]:
    """White noise of this spectral density on each axis, as its mean over each step."""
    return vector_parameters(
        f"{craft}.a", math.sqrt(density_m2_s3 / step_s), False, Process(step_s)
    )
