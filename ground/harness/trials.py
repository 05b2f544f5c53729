"""Flies a recording in trial, to learn the light time that its ramps need."""

from dataclasses import replace

from ground.ccsds.opm import Opm
from ground.ccsds.tdm import Tracking
from ground.harness import ramps, recorded
from ground.harness.backends import open_backend
from ground.harness.session import Session
from ground.harness.telemetry import read_estimates
from ground.orbit import Ephemeris
from sim_env.errors import InputError

_RAMP_PASSES, _SETTLED_CYCLES = 6, 1e-4  # 0.03 mm


def send(session: Session, recording: recorded.Recording) -> None:
    session.send_all(recording.briefing)
    for time_ns, count in recording.counts:
        session.report(time_ns, [count])


def prepared(inputs: tuple[Tracking, Opm, Ephemeris], until_ns: int | None) -> recorded.Recording:
    """Ramps need the light time, so they are flown in trial until their phases stop moving."""
    recording = recorded.prepare(*inputs, until_ns)
    if not recording.anchors_m:
        return recording
    for _ in range(_RAMP_PASSES):
        session = Session(open_backend("c"), recording.span_ns, None)
        send(session, recording)
        estimates, epochs_ns = read_estimates(session.replies), list(recording.anchors_m)
        try:
            anchors_m = ramps.fitted_ranges_m(estimates, inputs[1], recording.orbiter, epochs_ns)
        except InputError:  # the estimate is too wild to carry back
            break
        before, recording = recording, recorded.prepare(*inputs, until_ns, anchors_m)
        pairs = zip(before.phases, recording.phases, strict=True)
        if max(abs(old.cycles - new.cycles) for old, new in pairs) < _SETTLED_CYCLES:
            return recording
    warning = f"{inputs[0].source}: the light time of the ramps did not settle"
    return replace(recording, warnings=[*recording.warnings, warning])
