"""What a covariance analysis gives. It does not import the estimator, which is slow to load."""

import json
from dataclasses import asdict, dataclass

from ground.formats.brief import brief
from sim_env.base.vectors import Array


@dataclass(frozen=True, eq=False)
class Knowledge:
    """`formal_sigmas` and each considered parameter's `budget` sum in squares to `sigmas`."""

    epoch: str
    value: Array
    covariance: Array
    sigmas: Array
    formal_sigmas: Array
    budget: dict[str, Array]


@dataclass(frozen=True)
class EncounterKnowledge:
    """`knowledge` is of B·T and B·R in metres, and of the seconds from its epoch to periapsis."""

    spacecraft: str
    knowledge: Knowledge
    semi_major_m: float
    semi_minor_m: float
    angle_deg: float
    periapsis_radius_m: float
    periapsis_sigma_m: float


@dataclass(frozen=True)
class StateKnowledge:
    spacecraft: str
    centre: str
    knowledge: Knowledge


@dataclass(frozen=True)
class Cutoff:
    """What the data up to `epoch` give."""

    epoch: str
    count: int
    b_planes: list[EncounterKnowledge]
    states: list[StateKnowledge]
    parameter_sigmas: dict[str, float]


@dataclass(frozen=True)
class Scheduled:
    link: str
    target: str
    count: int


@brief
@dataclass(frozen=True)
class Covariance:
    end: str
    tracking: list[Scheduled]
    cutoffs: list[Cutoff]
    warnings: list[str]

    def summary(self) -> dict[str, object]:
        """The object that `--json` prints."""
        return dict(json.loads(json.dumps(asdict(self), default=lambda array: array.tolist())))
