"""What the navigator found out about a flight, from its answer to a survey."""

from dataclasses import dataclass

from flight.kalman.events import EITHER_BODY
from flight.packets import layouts
from flight.state import RELAY_BODY, VEHICLE_BODY
from ground.formats.brief import brief
from ground.formats.packets import read_fields
from ground.harness.commanding import Command
from ground.harness.session import Session
from ground.harness.telemetry import in_si
from sim_env.base.epochs import format_epoch
from sim_env.scenario.keys import VEHICLE

EITHER = "either"  # as the body of an impulse that the counts do not place on one craft


@dataclass(frozen=True)
class Impulse:
    """An unannounced one. `body` is "vehicle", the relay's name or "either"."""

    earliest_ns: int
    latest_ns: int
    body: str
    sigma_m_s: float  # what the navigator allows for it, on each axis

    @property
    def earliest(self) -> str:
        return format_epoch(self.earliest_ns)

    @property
    def latest(self) -> str:
        return format_epoch(self.latest_ns)

    def summary(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("earliest", "latest", "body", "sigma_m_s")}


@dataclass(frozen=True)
class RelayFindings:
    name: str
    ephemeris_inflation: float  # its σ as found, over its σ as claimed
    antenna_m: list[float]  # from its centre of mass: radial, along, across


@brief
@dataclass(frozen=True)
class Findings:
    """As of the flight's end. The impulses are in order of time."""

    impulses: list[Impulse]
    counts_masked: int
    prior_distance_sigmas: float  # of the solution, in six dimensions
    clock_offset_s: float  # time tags less true time, at the start
    clock_rate: float
    relays: list[RelayFindings]

    def summary(self) -> dict[str, object]:
        return {
            **vars(self),
            "impulses": [impulse.summary() for impulse in self.impulses],
            "relays": [dict(vars(relay)) for relay in self.relays],
        }


def read_findings(packet: bytes, relay_name: str) -> Findings:
    message = read_fields(packet)
    names = "inflation", "prior_distance", "clock_offset", "clock_rate", "antenna"
    inflation, distance, offset_s, rate, *antenna_m = in_si(
        layouts.FINDINGS, message, *names
    ).tolist()
    bodies = {VEHICLE_BODY: VEHICLE, RELAY_BODY: relay_name, EITHER_BODY: EITHER}
    sigmas_m_s = in_si(layouts.FINDINGS, message, "sigmas").tolist()
    rows = list(zip(message.starts, message.ends, message.bodies, sigmas_m_s, strict=True))
    impulses = [
        Impulse(start_ns, end_ns, bodies.get(body, EITHER), sigma_m_s)
        for start_ns, end_ns, body, sigma_m_s in sorted(rows[: message.impulses])
    ]
    relay = RelayFindings(relay_name, inflation, antenna_m)
    return Findings(impulses, message.masked, distance, offset_s, rate, [relay])


def survey(session: Session, relay_name: str) -> Findings:
    return read_findings(session.send(Command(layouts.SURVEY, {"relay": RELAY_BODY})), relay_name)
