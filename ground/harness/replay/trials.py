"""Flies the tracking in trial, to learn the light time that its ramps need."""

from dataclasses import replace

from ground.harness.backends import open_backend
from ground.harness.replay import ramps, recorded
from ground.harness.replay.inputs import Inputs
from ground.harness.session import Session
from ground.harness.telemetry import read_estimates
from sim_env.base.errors import InputError

_RAMP_PASSES, _SETTLED_CYCLES = 6, 1e-4  # 0.03 mm


def send(session: Session, playback: recorded.Playback) -> None:
    session.send_all(playback.initial_upload)
    for time_ns, count in playback.counts:
        session.report(time_ns, [count])


def prepared(inputs: Inputs, until_ns: int | None) -> recorded.Playback:
    """Ramps need the light time, so they are flown in trial until their phases stop moving."""
    files = inputs.tracking, inputs.prior, inputs.orbiter
    playback = recorded.prepare(*files, until_ns, None, inputs.assumed)
    if not playback.anchors_m:
        return playback
    for _ in range(_RAMP_PASSES):
        session = Session(open_backend("c"), playback.span_ns, None)
        send(session, playback)
        estimates, epochs_ns = read_estimates(session.replies), list(playback.anchors_m)
        try:
            anchors_m = ramps.fitted_ranges_m(estimates, inputs.prior, playback.orbiter, epochs_ns)
        except InputError:  # the estimate is too wild to carry back
            break
        before, playback = playback, recorded.prepare(*files, until_ns, anchors_m, inputs.assumed)
        pairs = zip(before.phases, playback.phases, strict=True)
        if max(abs(old.cycles - new.cycles) for old, new in pairs) < _SETTLED_CYCLES:
            return playback
    warning = f"{inputs.tracking.source}: the light time of the ramps did not settle"
    return replace(playback, warnings=[*playback.warnings, warning])
