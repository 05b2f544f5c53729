"""The returned carrier as it reaches the receiver, for the levels below `counts`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from sim_env.base.epochs import to_ns, to_s
from sim_env.base.vectors import Array
from sim_env.link import light_time
from sim_env.link.budget import holds_lock, phase_bias_cycles, to_db
from sim_env.link.channel import ionosphere_cycles, sample_channel
from sim_env.scenario.keys import VEHICLE
from sim_env.signal.dumps import DUMP_S, Tones
from sim_env.vehicle import antennas
from sim_env.world import World

# A piece is at most this long and turns at most this far, which keeps its cubic within 0.02 mm.
_PIECE_S, _PIECE_TURNS = 2.0, 1 / 15
_NODES = -np.cos(np.pi * (np.arange(4) + 0.5) / 4)  # Chebyshev's, from -1 to 1
_TO_POWERS = np.linalg.inv(np.vander(_NODES)).T
_TSYS_EVERY = 16  # nodes
_MEMORY_DUMPS = 2048  # of the oscillator's phase: longer than any round trip


@dataclass(frozen=True)
class Carrier:
    """Cubics [n, 4] in pieces that break at every antenna switch and impulse, on either leg.

    Times are seconds since the start, by the vehicle's clock. `cn0_hz` is 0 while the orbiter has
    no lock to return.
    """

    relay: int
    edges_s: Array
    phase_cycles: Array
    extra_cycles: Array  # the part of the phase that is not range
    cn0_hz: Array
    up_hz: Array  # these three are one number a piece
    round_trip_s: Array
    tsys_k: Array
    switching: antennas.Switching

    def piece_at(self, time_s: Array) -> NDArray[np.intp]:
        return np.searchsorted(self.edges_s[1:-1], time_s)

    def evaluate(self, cubics: Array, time_s: Array) -> tuple[Array, Array]:
        """The value and its rate."""
        piece = self.piece_at(time_s)
        half_s = (np.diff(self.edges_s) / 2)[piece]
        x = (time_s - self.edges_s[piece]) / half_s - 1
        a, b, c, d = (column[piece] for column in cubics.T)
        return ((a * x + b) * x + c) * x + d, ((3 * a * x + 2 * b) * x + c) / half_s


def _cubics(values: Array) -> Array:
    """The first value is taken out, so that a large phase costs no digits."""
    at_nodes = values.reshape(-1, len(_NODES))
    cubics = (at_nodes - at_nodes[:, :1]) @ _TO_POWERS
    cubics[:, -1] += at_nodes[:, 0]
    return cubics


def _impulse_arrivals_s(
    world: World, relay: int, path: light_time.LightPath, grid_s: Array
) -> Array:
    """When each impulse puts a corner in the received phase: the vehicle's twice, once a leg."""
    arrivals_s = [
        np.interp(to_s(impulse.epoch_ns - world.start_ns), true_s, grid_s)
        for impulse in world.impulses
        if impulse.body in (VEHICLE, world.relays[relay].settings.name)
        for true_s in (
            (path.received_s, path.sent_s) if impulse.body == VEHICLE else (path.turned_s,)
        )
    ]
    return np.array(arrivals_s, dtype=float)


def trace_carrier(world: World, first_s: float, last_s: float, relay: int = 0) -> Carrier:
    scenario = world.scenario
    piece_s = 1 / max(1 / _PIECE_S, abs(scenario.attitude.spin_rpm) / 60 / _PIECE_TURNS)
    grid_s = np.linspace(first_s, last_s, math.ceil((last_s - first_s) / piece_s) + 1)
    coarse = sample_channel(world, relay, grid_s, np.s_[:1])
    switches_s = coarse.switching.times_s[1:]
    returned_s = np.interp(switches_s, world.clock.tag_s(coarse.path.sent_s), grid_s)
    corners_s = _impulse_arrivals_s(world, relay, coarse.path, grid_s)
    edges_s = np.unique(np.r_[grid_s, switches_s, returned_s, corners_s])
    time_s = (edges_s[:-1, None] + np.diff(edges_s)[:, None] * (_NODES + 1) / 2).ravel()

    channel = sample_channel(world, relay, time_s, np.s_[::_TSYS_EVERY], coarse.switching)
    returning = holds_lock(scenario.receiver, to_db(channel.up_hz)) & channel.clear
    extra = channel.spin_cycles + phase_bias_cycles(scenario.receiver, to_db(channel.down_hz))

    def by_piece(values: Array) -> Array:
        return np.asarray(values.reshape(-1, len(_NODES)).mean(axis=1))

    return Carrier(
        relay=relay,
        edges_s=edges_s,
        phase_cycles=_cubics(channel.range_cycles + ionosphere_cycles(world, channel.path) + extra),
        extra_cycles=_cubics(extra),
        cn0_hz=_cubics(channel.down_hz) * np.floor(by_piece(returning.astype(float)))[:, None],
        up_hz=by_piece(channel.up_hz),
        round_trip_s=by_piece(channel.path.received_s - channel.path.sent_s),
        tsys_k=by_piece(channel.tsys_k),
        switching=coarse.switching,
    )


def _answer_s(world: World, carrier: Carrier, hailed_s: float) -> float:
    """When the hail is over, and the uplink is strong enough for the orbiter to lock anew."""
    ready_s = hailed_s + world.scenario.network.hail_s
    strong = to_db(carrier.up_hz) >= world.scenario.receiver.acquire_dbhz
    from_s = carrier.edges_s[:-1][strong & (carrier.edges_s[1:] > ready_s)]
    return max(ready_s, float(from_s.min(initial=np.inf)))


def stream_tones(
    world: World, carrier: Carrier, size: int, hailed_s: float | None = None
) -> Iterator[Tones]:
    """`size` dumps at a time from the carrier's start, with the phase noise of both ends.

    The orbiter's loop returns the uplink's noise as phase, through its bandwidth. Our oscillator's
    random walk cancels, but for its change over the round trip. One-way, there is no uplink, and
    the walk is in the carrier already.

    For a relay that is hailed at `hailed_s`, they begin no sooner, and have no power until it
    answers. Their noise depends on that time, and on nothing that came before.
    """
    radio, rng = world.scenario.link, world.random("phase", carrier.relay)
    first_s, answer_s = carrier.edges_s[0], -np.inf
    if hailed_s is not None:
        first_s, answer_s = max(first_s, hailed_s), _answer_s(world, carrier, hailed_s)
        rng = world.random("phase", carrier.relay, to_ns(first_s))
    decay = math.exp(-4 * radio.transponder_bandwidth_hz * DUMP_S)
    filtered = rng.normal(size=1) * decay
    step_cycles = (
        radio.allan_deviation * radio.downlink_hz * math.sqrt(DUMP_S) * (not radio.one_way)
    )
    walk = rng.normal(0, step_cycles, _MEMORY_DUMPS).cumsum()
    index = np.arange(_MEMORY_DUMPS + size)
    for first in range(0, math.ceil((carrier.edges_s[-1] - first_s) / DUMP_S), size):
        time_s = first_s + (first + index[:size] + 0.5) * DUMP_S
        time_s = time_s.clip(max=carrier.edges_s[-1])
        piece, (phase, frequency_hz) = (
            carrier.piece_at(time_s),
            carrier.evaluate(carrier.phase_cycles, time_s),
        )
        unit, filtered = lfilter(
            [math.sqrt(1 - decay**2)], [1, -decay], rng.normal(size=size), zi=filtered
        )
        uplink_rad = np.sqrt(radio.transponder_bandwidth_hz / carrier.up_hz[piece].clip(1))
        phase += unit * uplink_rad * radio.turnaround / (2 * np.pi)
        walk = np.r_[walk[-_MEMORY_DUMPS:], walk[-1] + rng.normal(0, step_cycles, size).cumsum()]
        sent = index[-size:] - carrier.round_trip_s[piece] / DUMP_S
        phase += np.interp(sent, index, walk) - walk[-size:]
        cn0_hz = carrier.evaluate(carrier.cn0_hz, time_s)[0].clip(0) * (time_s >= answer_s)
        yield Tones(phase, frequency_hz, cn0_hz)
