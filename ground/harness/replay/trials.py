"""Flies the tracking in trial, to learn the light time that its ramps need."""

from dataclasses import replace

from ground.harness.backends import open_backend
from ground.harness.replay import ramps, recorded
from ground.harness.replay.inputs import Inputs
from ground.harness.session import Session
from ground.harness.telemetry import LiveEstimate, read_estimates
from sim_env.base.errors import InputError

_RAMP_PASSES, _SETTLED_CYCLES = 6, 1e-4  # 0.03 mm


def send(session: Session, playback: recorded.Playback) -> None:
    session.send_all(playback.initial_upload)
    for (time_ns, count), relay in zip(playback.counts, playback.relays, strict=True):
        if relay != session.relay:
            session.listen(relay)
        session.report(time_ns, [count])


def _fitted_ranges_m(
    estimates: list[LiveEstimate], inputs: Inputs, playback: recorded.Playback
) -> dict[int, float]:
    found_m: dict[int, float] = {}
    for heard in playback.heard:
        if epochs_ns := ramps.anchors_ns(heard.link.tracking, heard.phases):
            own = [estimate for estimate in estimates if estimate.relay == heard.link.relay]
            found_m |= ramps.fitted_ranges_m(own, inputs.prior, heard.orbiter, epochs_ns)
    return found_m


def prepared(inputs: Inputs, until_ns: int | None) -> recorded.Playback:
    """Ramps need the light time, so they are flown in trial until their phases stop moving."""
    playback = recorded.prepare(inputs, until_ns)
    if not playback.anchors_m:
        return playback
    for _ in range(_RAMP_PASSES):
        session = Session(open_backend("c"), playback.span_ns, None)
        send(session, playback)
        try:
            anchors_m = _fitted_ranges_m(read_estimates(session.replies), inputs, playback)
        except InputError:  # the estimate is too wild to carry back
            break
        before, playback = playback, recorded.prepare(inputs, until_ns, anchors_m)
        pairs = zip(before.phases, playback.phases, strict=True)
        if max(abs(old.cycles - new.cycles) for old, new in pairs) < _SETTLED_CYCLES:
            return playback
    source = next(link.tracking.source for link in inputs.links if link.tracking.uplink)
    warning = f"{source}: the light time of the ramps did not settle"
    return replace(playback, warnings=[*playback.warnings, warning])
