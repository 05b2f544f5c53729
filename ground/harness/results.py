"""What a flight returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ground.formats.brief import brief
from ground.formats.states import Ephemeris, State
from ground.harness import telemetry
from ground.harness.findings import Findings
from ground.harness.listening import Listening, read_listening
from ground.harness.telemetry import LiveEstimate, ReceiverReport
from sim_env.base.epochs import NS_PER_S
from sim_env.base.vectors import Array
from sim_env.link.reading import Count
from sim_env.scenario.keys import Link

# The last moment at which a targeting burn can still be made.
DECISION_BEFORE_ENTRY_NS = 3600 * NS_PER_S


@brief
@dataclass(frozen=True)
class Prediction(telemetry.Forecast):
    """With a truth at its epoch: the distance from it, and that error squared in σ² (ideally 3)."""

    error_m: float | None = None
    nees: float | None = None

    def summary(self) -> dict[str, object]:
        scores = {} if self.error_m is None else {"error_m": self.error_m, "nees": self.nees}
        return {
            "epoch": self.epoch,
            "state": self.state.tolist(),
            "covariance": self.covariance.tolist(),
            "sigma3_m": self.sigma3_m,
            **scores,
            "b_plane_m": self.b_plane_m and list(self.b_plane_m),
            "flight_path_angle_rad": self.flight_path_angle_rad,
            "valid": self.valid,
            "doubts": list(self.doubts),
        }


@brief
@dataclass(frozen=True)
class Source:
    """What one source of data gives: at the end, and from the data up to E-1 h."""

    entry: Prediction
    decision: Prediction

    def summary(self) -> dict[str, object]:
        return {"entry": self.entry.summary(), "decision": self.decision.summary()}


@dataclass(frozen=True)
class Burn:
    """What guidance made of one chance. `verdict` is `fired`, or why it was not."""

    epoch: str
    verdict: str
    delta_v_m_s: float
    predicted_miss_m: float


@brief
@dataclass(frozen=True)
class Delivery:
    """The true vehicle against the target at the entry epoch, and the burns' total size."""

    miss_m: float
    b_plane_miss_m: float | None
    delta_v_m_s: float
    burns: list[Burn]


@dataclass(frozen=True)
class Scene:
    """What the reports draw beside the telemetry. `counts` are a simulation's, locked or not."""

    truth: Ephemeris | None
    orbiter: Ephemeris
    counts: Sequence[Count] = ()
    target: State | None = None
    burns: Sequence[tuple[int, Array]] = ()  # each one's epoch, and the Δv that was commanded
    occulting_radius_m: float = Link().occulting_radius_m  # a replay's files do not give one
    other_relays: Sequence[Ephemeris] = ()  # `orbiter` is relay 1, and these are 2 and 3

    @property
    def relays(self) -> list[Ephemeris]:
        return [self.orbiter, *self.other_relays]


@brief
@dataclass(frozen=True)
class Result:
    """`packets` holds every reply of the flight software, in order."""

    entry: Prediction
    decision: Prediction | None
    backend: str
    packets: Sequence[bytes]
    simulated_s: float
    wall_s: float
    warnings: Sequence[str]
    level: str = "counts"
    delivery: Delivery | None = None
    deadline_misses: int | None = None  # only when paced
    interruption: str | None = None  # why it was cut short; `entry` is then the last estimate
    sources: Mapping[str, Source] = field(default_factory=dict)  # `ground`, `electra`, `both`
    findings: Findings | None = None  # unless it was cut short
    assumed: str | None = None  # by a replay, of the errors that were not stated: typical or quiet
    settings: str | None = None  # the file that stated the others

    @property
    def valid(self) -> bool:
        return self.entry.valid

    @property
    def telemetry_sha256(self) -> str:
        return telemetry.digest(self.packets)

    def estimates(self) -> list[LiveEstimate]:
        return telemetry.read_estimates(self.packets)

    def receiver_reports(self) -> list[ReceiverReport]:
        return telemetry.read_receiver_reports(self.packets)

    def listening(self) -> list[Listening]:
        """For each of several relays. It is empty with one, or if the flight was cut short."""
        names = [relay.name for relay in self.findings.relays] if self.findings else []
        return read_listening(self.packets, names) if names[1:] else []

    def summary(self) -> dict[str, object]:
        """The object that `--json` prints."""
        listening = [asdict(relay) for relay in self.listening()]
        sources = {name: source.summary() for name, source in self.sources.items()}
        return {
            "valid": self.valid,
            "counts_used": self.entry.counts_used,
            "counts_rejected": self.entry.counts_rejected,
            "telemetry_sha256": self.telemetry_sha256,
            "simulated_s": self.simulated_s,
            "wall_s": self.wall_s,
            "backend": self.backend,
            "level": self.level,
            "entry": self.entry.summary(),
            **({"decision": self.decision.summary()} if self.decision else {}),
            **({"delivery": asdict(self.delivery)} if self.delivery else {}),
            **({"findings": self.findings.summary()} if self.findings else {}),
            **({"listening": listening} if listening else {}),
            **({"assumed": self.assumed, "settings": self.settings} if self.assumed else {}),
            **({"sources": sources} if sources else {}),
            **({} if self.deadline_misses is None else {"deadline_misses": self.deadline_misses}),
            **({"interrupted": True, "cause": self.interruption} if self.interruption else {}),
            "warnings": list(self.warnings),
        }


@dataclass(frozen=True)
class Flight:
    """A result with all that its files and plots need. `inputs` makes a simulation's files for
    `replay`, by name.
    """

    result: Result
    scene: Scene
    vehicle: str
    commands: Sequence[bytes]
    inputs: Callable[[], dict[str, str | bytes]] = dict


# Writes a flight's files, and returns their folder.
Save = Callable[[Flight], str | Path]
