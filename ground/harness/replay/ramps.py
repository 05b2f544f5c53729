"""Takes the transmitter's steps and ramps out of the phases, as the navigator knows of one carrier.

What comes back at t left at t - τ. Within an arc the phase itself gives every change in τ, so each
arc needs one range, at its start. An error δ in that leaves δ·Δf/f in the distance, where Δf is
how far the frequency has moved since.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ground.formats.ccsds.opm import Opm
from ground.formats.states import Ephemeris, State
from ground.formats.tracking.link import LONGEST_TRIP_NS, Tracking
from ground.formats.tracking.phases import Phase
from ground.harness.replay.ranging import ranges_m
from ground.harness.telemetry import LiveEstimate
from sim_env.base.constants import LIGHT_M_S
from sim_env.base.epochs import NS_PER_S, to_s

_ROUNDS = 3  # each gains a factor Δf/f
_HIGH_M = 8e6  # from here an estimate carries back ten hours to 5 m in range; from entry, to 80 m


def _arcs(phases: Sequence[Phase]) -> list[list[Phase]]:
    return [list(arc) for _, arc in itertools.groupby(phases, key=lambda phase: phase.arc)]


def _starts_ns(tracking: Tracking) -> dict[int, int]:
    """Where each arc's reference frequency was taken, even if its first phases are not used."""
    return {arc[0].arc: arc[0].time_ns for arc in _arcs(tracking.phases)}


def anchors_ns(tracking: Tracking, phases: Sequence[Phase]) -> list[int]:
    """The first epoch of each arc of `phases` that needs a range."""
    uplink, starts_ns = tracking.uplink, _starts_ns(tracking)
    return [
        arc[0].time_ns
        for arc in _arcs(phases)
        if uplink and uplink.varies(starts_ns[arc[0].arc] - LONGEST_TRIP_NS, arc[-1].time_ns)
    ]


def levelled(
    tracking: Tracking, phases: Sequence[Phase], anchors_m: Mapping[int, float]
) -> list[Phase]:
    """As if the frequency had been constant. `anchors_m` are the ranges at `anchors_ns`."""
    uplink, starts_ns, result = tracking.uplink, _starts_ns(tracking), []
    for arc in _arcs(phases):
        if uplink is None or arc[0].time_ns not in anchors_m:
            result += arc
            continue
        start_ns = starts_ns[arc[0].arc]
        since_s = np.array([phase.time_ns - start_ns for phase in arc]) / NS_PER_S
        scale = tracking.downlink_hz / float(uplink.hz_at(start_ns))
        cycles = received = np.array([phase.cycles for phase in arc])
        for _ in range(_ROUNDS):
            closed_s = (cycles - cycles[0]) / tracking.downlink_hz
            trips_s = tracking.legs * anchors_m[arc[0].time_ns] / LIGHT_M_S - closed_s
            sent_s = since_s - trips_s.clip(0, to_s(LONGEST_TRIP_NS))
            excess = scale * uplink.excess_cycles(start_ns, sent_s)
            cycles = received - (excess - excess[0])
        result += [replace(p, cycles=c) for p, c in zip(arc, cycles.tolist(), strict=True)]
    return result


def fitted_ranges_m(
    estimates: Sequence[LiveEstimate], prior: Opm, orbiter: Ephemeris, epochs_ns: Sequence[int]
) -> dict[int, float]:
    """From the last good estimate made before the unmodelled gravity could bend the path."""
    high = [e for e in estimates if e.valid and np.linalg.norm(e.state[:3]) > _HIGH_M]
    best = (high or estimates)[-1]
    state = State(best.epoch_ns, best.state)
    found_m: dict[int, float] = {}
    for _, side in itertools.groupby(epochs_ns, key=lambda epoch_ns: epoch_ns > best.epoch_ns):
        side_ns = list(side)
        side_m = ranges_m(state, best.orbiter_correction, prior, orbiter, side_ns)
        found_m |= dict(zip(side_ns, side_m.tolist(), strict=True))
    return found_m
