"""What the navigator found out about a flight, from its answer to a survey."""

from collections.abc import Sequence
from dataclasses import dataclass

from flight.packets import layouts
from flight.state import RELAY_BODY, VEHICLE_BODY
from ground.formats.brief import brief
from ground.formats.packets import read_fields
from ground.harness.commanding import Command
from ground.harness.initial_upload import STRONGEST_CN0_DBHZ
from ground.harness.session import Outlook, Session
from ground.harness.telemetry import Choice, in_si
from sim_env.base.epochs import format_epoch
from sim_env.scenario.keys import VEHICLE

EITHER = "either"  # as the body of an impulse that the counts do not place on one craft
# Why a relay was dropped.
SILENT, MISFIT = "silent", "misfit"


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
    dropped: str | None = None  # "silent", or "misfit" if its counts are left out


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


def _relay_findings(packet: bytes, name: str, number: int, choice: Choice | None) -> RelayFindings:
    message = read_fields(packet)
    inflation, *antenna_m = in_si(layouts.FINDINGS, message, "inflation", "antenna").tolist()
    silent, misfits = (choice.silent, choice.dropped) if choice else ((), ())
    dropped = MISFIT if number in misfits else SILENT if number in silent else None
    return RelayFindings(name, inflation, antenna_m, dropped)


def read_findings(
    packets: Sequence[bytes], relay_names: Sequence[str], choice: Choice | None = None
) -> Findings:
    """From the answer to a survey of each relay, and with several the latest `choice`."""
    message, names = read_fields(packets[0]), dict(enumerate(relay_names, RELAY_BODY))
    fields = "prior_distance", "clock_offset", "clock_rate"
    distance, offset_s, rate = in_si(layouts.FINDINGS, message, *fields).tolist()
    bodies = {VEHICLE_BODY: VEHICLE, **names}
    sigmas_m_s = in_si(layouts.FINDINGS, message, "sigmas").tolist()
    rows = list(zip(message.starts, message.ends, message.bodies, sigmas_m_s, strict=True))
    impulses = [
        Impulse(start_ns, end_ns, bodies.get(body, EITHER), sigma_m_s)
        for start_ns, end_ns, body, sigma_m_s in sorted(rows[: message.impulses])
    ]
    relays = [
        _relay_findings(packet, name, number, choice)
        for packet, (number, name) in zip(packets, names.items(), strict=True)
    ]
    return Findings(impulses, message.masked, distance, offset_s, rate, relays)


def survey(session: Session, relay_names: Sequence[str]) -> Findings:
    """The names are in the order of the relays' numbers."""
    numbers = range(RELAY_BODY, RELAY_BODY + len(relay_names))
    packets = [session.send(Command(layouts.SURVEY, {"relay": number})) for number in numbers]
    # No count may be due after the last one, so the query must not find a relay silent.
    query = Outlook(span_s=0.0, hail_s=600.0, least_cn0_dbhz=STRONGEST_CN0_DBHZ)
    choice = session.listen(session.relay, query, session.start_ns) if numbers[1:] else None
    return read_findings(packets, relay_names, choice)
