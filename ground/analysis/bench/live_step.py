"""One live step of the C filter, dynamics and all, beside FilterPy's algebra alone."""

import itertools
import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from cext._core import ffi, lib
from flight.arithmetic.formats import Q_METRES
from ground.analysis.bench import linearised
from ground.analysis.bench.approach import Approach
from ground.analysis.bench.contest import Contest, Peer, Side, Trial, clock_s
from ground.analysis.bench.peers import filterpy_ekf
from ground.formats.states import GOAL_M
from ground.harness.commanding import Encoder
from ground.harness.replay import recorded
from ground.harness.replay.inputs import Inputs
from ground.harness.replay.network import Link
from ground.harness.session import Session
from sim_env.base.vectors import length

_NEVER_NS = 2**63 - 1
_NOTE = (
    "The mean over the replay's counts. Ours is the C core's whole live step in fixed point: 10 s "
    "of dynamics for vehicle and orbiter, light time, time update, gate, measurement update and "
    "log, without refinement or packets; each includes one call from Python, about 0.2 µs. "
    "FilterPy runs predict and update on 13 states, with F, Q, H and R made beforehand."
)


@dataclass(frozen=True)
class _Arc:
    """The navigator after an arc's first count, and the others, decoded."""

    navigator: Any
    counts: list[Any]


def _decoded(packet: bytes) -> Any:
    message = ffi.new("en_uplink_message *")
    lib.en_decode(packet, len(packet), ffi.new("en_kind *"), ffi.new("int *"), message)
    return ffi.new("en_count_message *", message.count)


def _arcs(approach: Approach) -> list[_Arc]:
    """From a whole flight, so that each arc starts as it does on board."""
    executive, reply = ffi.new("en_executive *"), ffi.new("uint8_t[]", lib.EN_REPLY_BYTES)
    lib.en_executive_init(executive)

    def interface(packet: bytes) -> bytes:
        size = lib.en_executive_handle(executive, packet, len(packet), reply)
        return bytes(ffi.buffer(reply, size))

    recording = recorded.prepare(
        Inputs([Link(approach.tracking)], approach.prior, [approach.orbiter])
    )
    session, encoder, arcs = Session(interface, recording.span_ns, None), Encoder(), []
    session.send_all(recording.initial_upload)
    numbered = zip(recording.phases, recording.counts, strict=True)
    for _, group in itertools.groupby(numbered, lambda pair: pair[0].arc):
        (time_ns, first), *others = (count for _, count in group)
        session.report(time_ns, [first])
        navigator = ffi.new("en_navigator *", executive.navigator)
        navigator.refined = _NEVER_NS  # so that no time is owed to the refinement
        arcs.append(_Arc(navigator, [_decoded(encoder.encode(count)) for _, count in others]))
        for time_ns, count in others:
            session.report(time_ns, [count])
    return arcs


def _ours(arcs: list[_Arc], approach: Approach) -> Trial:
    step, no_spin, seconds, unused = lib.en_navigator_count, ffi.NULL, 0.0, 0
    for arc in arcs:
        navigator = ffi.new("en_navigator *", arc.navigator[0])
        began_s = clock_s()
        for count in arc.counts:
            step(navigator, count, no_spin)
        seconds += clock_s() - began_s
        unused += len(arc.counts) - (navigator.live.used - arc.navigator.live.used)
    last = navigator.live.filter
    true_m = approach.world.vehicle.states([last.time])[0, :3]
    error_m = float(length(np.ldexp(list(last.reference)[:3], -Q_METRES) - true_m))
    # A count that was not used would have cost less than a whole step.
    return Trial(seconds / sum(len(arc.counts) for arc in arcs), math.inf if unused else error_m)


def _open_filterpy(approach: Approach) -> Side:
    run = filterpy_ekf.load()
    state, covariance, steps = linearised.problem(approach)

    def side() -> Trial:
        began_s = clock_s()
        last = run(state, covariance, steps)
        return Trial((clock_s() - began_s) / len(steps), float(length(last[:3])))

    return side


def contest(approach: Approach) -> Contest:
    peer = Peer("FilterPy", partial(_open_filterpy, approach))
    return Contest("µs", partial(_ours, _arcs(approach), approach), peer, "m", GOAL_M, _NOTE)
