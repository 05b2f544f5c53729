"""Telemetry packets, read back into SI units."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from flight.guidance import targeting
from flight.kalman import solution
from flight.packets import codec, framing, layouts
from flight.packets.fields import Layout
from flight.radio import receiver
from flight.state import RELAY_BODY, RELAY_CAPACITY
from ground.formats.brief import brief
from ground.formats.packets import is_a, read_fields
from ground.harness.initial_upload import BLOCK_NS
from sim_env.base.epochs import format_epoch, to_s
from sim_env.base.vectors import Array

_DOUBTS = {
    solution.UNSETTLED: "unsettled",
    solution.MISFIT: "misfit",
    solution.OVERFLOW: "overflow",
    solution.UNDERGROUND: "underground",
    solution.NO_ENTRY: "no-entry",
    solution.OUTSIDE_PRIOR: "outside-prior",
    solution.NO_ARC: "no-arc",
}
_STATES = {
    receiver.SEARCHING: "searching",
    receiver.CONFIRMING: "confirming",
    receiver.PULLING_IN: "pulling-in",
    receiver.LOCKED: "locked",
}
_BURN_VERDICTS = {
    targeting.BURN_FIRE: "fired",
    targeting.BURN_NOT_VALID: "not-valid",
    targeting.BURN_OVER_LIMIT: "over-limit",
    targeting.BURN_NO_SOLUTION: "no-solution",
}
_VERDICTS = {
    solution.NO_COUNT: "none",
    solution.ACCEPTED: "accepted",
    solution.ARC_STARTED: "arc-started",
    solution.REJECTED: "rejected",
    solution.MASKED: "masked",
    solution.IMPULSE: "impulse",
}
# The verdicts of a count that failed the gate. One that showed an impulse did too.
REJECTIONS = ("rejected", "impulse")


@dataclass(frozen=True)
class Estimate:
    """The vehicle as the navigator has it: Mars-centred, on ICRF axes, in m and m/s."""

    epoch_ns: int
    state: Array
    covariance_root: Array
    doubts: tuple[str, ...]
    counts_used: int
    counts_rejected: int

    @property
    def epoch(self) -> str:
        return format_epoch(self.epoch_ns)

    @property
    def valid(self) -> bool:
        return not self.doubts

    @property
    def covariance(self) -> Array:
        return self.covariance_root @ self.covariance_root.T

    @property
    def sigma3_m(self) -> float:
        """Three times the longest axis of the position's 1σ ellipsoid."""
        return 3 * float(np.linalg.norm(self.covariance_root[:3], 2))


@dataclass(frozen=True)
class Forecast(Estimate):
    """The answer to a request for the state ahead. A bound orbit has no B·T and B·R."""

    b_plane_m: tuple[float, float] | None = None
    flight_path_angle_rad: float | None = None


@brief
@dataclass(frozen=True)
class LiveEstimate(Estimate):
    """The answer to one count or tick. `relay` is the number of the one that was being heard."""

    orbiter_correction: Array
    verdict: str
    innovation_m: float
    innovation_sigma_m: float
    noise_scale: float
    passes: int
    relay: int = RELAY_BODY


@dataclass(frozen=True)
class Choice:
    """The answer to a `listen`. Relays are known by their numbers, from 1."""

    epoch_ns: int
    relay: int  # to which the radio now listens
    silent: tuple[int, ...]
    dropped: tuple[int, ...]  # for not fitting the others
    entry_sigmas_m: dict[int, float]  # the root of the position's trace, for each that was foreseen


@dataclass(frozen=True)
class ReceiverReport:
    """The answer to one block of dumps, which ended at `epoch_ns`."""

    epoch_ns: int
    state: str
    frequency_hz: float
    cn0_dbhz: float
    bandwidth_hz: float

    @property
    def epoch(self) -> str:
        return format_epoch(self.epoch_ns)


def in_si(layout: Layout, message: codec.Message, *names: str) -> Array:
    forms = {spec.name: spec.form for spec in layout.fields}
    scales = [forms[name].per_unit << forms[name].bits for name in names]
    return np.hstack(
        [np.divide(getattr(message, n), s) for n, s in zip(names, scales, strict=True)]
    )


def _common(message: codec.Message) -> Estimate:
    root = np.zeros((6, 6))
    root[np.tril_indices(6)] = in_si(layouts.PREDICTION, message, "position_root", "velocity_root")
    doubts = tuple(name for bit, name in _DOUBTS.items() if message.doubts & bit)
    state = in_si(layouts.PREDICTION, message, "position", "velocity")
    return Estimate(message.time, state, root, doubts, message.used, message.rejected)


def read_prediction(packet: bytes) -> Forecast:
    message = read_fields(packet)
    b_t, b_r, turns = in_si(layouts.PREDICTION, message, "b_plane", "path_angle").tolist()
    aim = (b_t, b_r) if b_t or b_r else None
    return Forecast(
        **vars(_common(message)), b_plane_m=aim, flight_path_angle_rad=2 * np.pi * turns
    )


def read_burn(packet: bytes) -> tuple[str, Array, Array]:
    """Guidance's verdict, its Δv, and the miss that it foresaw without it."""
    message = read_fields(packet)
    delta_v, miss = (in_si(layouts.BURN, message, name) for name in ("delta_v", "miss"))
    return _BURN_VERDICTS[message.verdict], delta_v, miss


def read_choice(packet: bytes) -> Choice:
    message, numbers = read_fields(packet), range(RELAY_BODY, RELAY_BODY + RELAY_CAPACITY)
    silent, dropped = (
        tuple(k for k in numbers if relays >> k & 1) for relays in (message.silent, message.dropped)
    )
    sigmas_m = zip(numbers, in_si(layouts.CHOICE, message, "sigmas").tolist(), strict=True)
    return Choice(message.time, message.relay, silent, dropped, {k: m for k, m in sigmas_m if m})


def read_choices(packets: Iterable[bytes]) -> list[Choice]:
    return [read_choice(packet) for packet in packets if is_a(layouts.CHOICE, packet)]


def read_estimates(packets: Iterable[bytes]) -> list[LiveEstimate]:
    estimates, relay = [], RELAY_BODY
    for packet in packets:
        if is_a(layouts.CHOICE, packet):
            relay = read_fields(packet).relay
        if not is_a(layouts.ESTIMATE, packet):
            continue
        message = read_fields(packet)
        names = "innovation", "innovation_sigma", "noise_scale"
        innovation_m, sigma_m, scale = in_si(layouts.ESTIMATE, message, *names).tolist()
        correction = in_si(layouts.ESTIMATE, message, "orbiter_position", "orbiter_velocity")
        estimates.append(
            LiveEstimate(
                **vars(_common(message)),
                orbiter_correction=correction,
                verdict=_VERDICTS[message.verdict],
                innovation_m=innovation_m,
                innovation_sigma_m=sigma_m,
                noise_scale=scale,
                passes=message.passes,
                relay=relay,
            )
        )
    return estimates


def read_receiver_reports(packets: Iterable[bytes]) -> list[ReceiverReport]:
    reports = []
    for message in (read_fields(packet) for packet in packets if is_a(layouts.STEER, packet)):
        hz, rate, *levels = in_si(layouts.STEER, message, "frequency", "rate", "cn0", "bandwidth")
        then_hz, state = float(hz - rate * to_s(BLOCK_NS)), _STATES[message.state]
        reports.append(ReceiverReport(message.time - BLOCK_NS, state, then_hz, *map(float, levels)))
    return reports


def digest(packets: Iterable[bytes]) -> str:
    """SHA-256 of the estimate packets, in order."""
    return hashlib.sha256(b"".join(p for p in packets if is_a(layouts.ESTIMATE, p))).hexdigest()


def framed(packets: Sequence[bytes]) -> bytes:
    return b"".join(map(framing.framed, packets))
