"""What the navigator is told of a flight's errors, and the packets that tell it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from flight.packets import layouts
from flight.state import RELAY_BODY
from ground.harness.commanding import Command, Origin
from ground.harness.parameter_keys import PARAMETERS
from sim_env.base.epochs import to_ns
from sim_env.base.vectors import Array, length

Value = float | Sequence[float]


def _value(decimals: Sequence[str]) -> Value:
    return float(decimals[0]) if len(decimals) == 1 else [float(decimal) for decimal in decimals]


QUIET: Mapping[str, Value] = {key: _value(p.quiet) for key, p in PARAMETERS.items()}
TYPICAL: Mapping[str, Value] = {key: _value(p.typical) for key, p in PARAMETERS.items()}
_TYPICAL_DOWNLINK_HZ = 437.1e6


def typical_at(downlink_hz: float) -> dict[str, Value]:
    """The typical table for this carrier. An ionosphere advances the phase by 40.3 TEC / f²."""
    key = "ionosphere_advance_m"
    ratio, advance = _TYPICAL_DOWNLINK_HZ / downlink_hz, PARAMETERS[key]
    advance_m = float(advance.typical[0]) * ratio * ratio
    return {**TYPICAL, key: min(advance_m, float(advance.limits[1]))}


@dataclass(frozen=True)
class Relay:
    antenna_m: Sequence[float] = (0.0, 0.0, 0.0)  # from its centre of mass: radial, along, across
    antenna_sigma_m: float = 0.0
    transponder_delay_s: float = 0.0
    drag_m2_kg: float = 0.04  # C_D A / m
    drag_sigma: float = 0.4  # of the drag in its ephemeris, as a share


@dataclass(frozen=True)
class Event:
    epoch_ns: int
    body: int  # 0 for the vehicle, or the relay's number
    sigma_m_s: float
    delta_v_m_s: Sequence[float] = (0.0, 0.0, 0.0)
    origin: Origin = field(default_factory=Origin)


@dataclass(frozen=True)
class Assumptions:
    """By default, a quiet flight. `parameters` has every key of `PARAMETERS`."""

    parameters: Mapping[str, Value] = field(default_factory=lambda: QUIET)
    relays: Sequence[Relay] = (Relay(),)  # in the order of their numbers
    clock_offset_sigma_s: float = 0.0
    clock_rate_sigma: float = 0.0
    events: Sequence[Event] = ()


def _drag_time_s(parameters: Mapping[str, Value], state: Array) -> float:
    """(∫ρ dt)² / ∫ρ² dt over one orbit, for an exponential atmosphere: how long drag acts."""
    gm, height_m = (float(np.ravel(parameters[key])[0]) for key in ("gm_m3_s2", "scale_height_m"))
    radius_m, momentum = float(length(state[:3])), float(length(np.cross(state[:3], state[3:])))
    axis_m = 1 / max(2 / radius_m - float(length(state[3:])) ** 2 / gm, 1e-9)
    eccentricity = math.sqrt(max(1 - momentum**2 / (gm * axis_m), 0))
    anomaly = np.linspace(-np.pi, np.pi, 4096, endpoint=False)
    density = np.exp(axis_m * eccentricity * (np.cos(anomaly) - 1) / height_m)
    step_s = (1 - eccentricity * np.cos(anomaly)) * math.sqrt(axis_m**3 / gm) * 2 * np.pi / 4096
    return float(np.clip((density @ step_s) ** 2 / max(density**2 @ step_s, 1e-9), 1, 1e5))


def settings_commands(
    assumed: Assumptions, relay_states: Sequence[Array], origin: Origin
) -> list[Command]:
    """The `parameters`, `relay` and `clock` packets. `relay_states` has any of each ephemeris."""
    table = {
        PARAMETERS[key].name: to_ns(float(np.ravel(value)[0])) if key.endswith("_time_s") else value
        for key, value in assumed.parameters.items()
    }
    relays: list[dict[str, ArrayLike]] = [
        {
            "relay": number,
            "antenna": relay.antenna_m,
            "antenna_sigma": relay.antenna_sigma_m,
            "delay": to_ns(relay.transponder_delay_s),
            "drag": relay.drag_m2_kg,
            "drag_sigma": relay.drag_sigma,
            "drag_time": to_ns(_drag_time_s(assumed.parameters, state)),
        }
        for number, (relay, state) in enumerate(
            zip(assumed.relays, relay_states, strict=True), RELAY_BODY
        )
    ]
    clock = {"offset_sigma": assumed.clock_offset_sigma_s, "rate_sigma": assumed.clock_rate_sigma}
    return [
        Command(layouts.PARAMETERS, table, origin),
        *(Command(layouts.RELAY, relay, origin) for relay in relays),
        Command(layouts.CLOCK, clock, origin),
    ]


def event_commands(assumed: Assumptions) -> list[Command]:
    """They follow the prior."""
    return [
        Command(
            layouts.EVENT,
            {"time": e.epoch_ns, "body": e.body, "delta_v": e.delta_v_m_s, "sigma": e.sigma_m_s},
            e.origin,
        )
        for e in assumed.events
    ]
