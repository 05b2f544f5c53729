"""`replay`: feeds recorded tracking to the flight software."""

import time
from pathlib import Path

from flight.kalman.prediction import HORIZON
from ground.ccsds.oem import read_oem
from ground.ccsds.opm import Opm, read_opm
from ground.ccsds.tdm import Tracking, read_tdm
from ground.commands.options import epoch_option
from ground.flight_report.files import RESULT_FILES, of_result
from ground.harness.backends import open_backend
from ground.harness.briefing import MARS_RADIUS_M
from ground.harness.commanding import Origin
from ground.harness.pacing import Pacer
from ground.harness.results import Result, Scene
from ground.harness.scoring import score
from ground.harness.session import Progress, Session
from ground.harness.telemetry import Estimate
from ground.orbit import ENTRY_RADIUS_M as ENTRY_RADIUS_M
from ground.orbit import Ephemeris
from ground.realtime import interruption
from ground.realtime.monitor import Monitor, Watch
from ground.replay import hints, recorded, trials
from ground.reports import files
from sim_env.epochs import NS_PER_S, is_relative, to_s
from sim_env.errors import InputError

_TARGET = Origin("--entry-radius-m", None, {"predict.radius": "the radius"})


def _fly(
    session: Session,
    playback: recorded.Playback,
    target: tuple[float, int | None],
    until_ns: int | None,
) -> Estimate:
    at_ns = target[1]
    if at_ns is not None and abs(at_ns - session.end_ns) > HORIZON:
        hours = HORIZON // (3600 * NS_PER_S)
        raise InputError(f"the epoch is more than {hours} hours from the last count", "--at")
    trials.send(session, playback)
    # On board, time goes on after the last count, and the refinement makes use of it.
    arrival_ns = session.predict(*target, _TARGET).epoch_ns
    session.wait(min(arrival_ns, playback.last_ns, arrival_ns if until_ns is None else until_ns))
    return session.predict(*target, _TARGET)


def _entry_epoch_ns(inputs: tuple[Tracking, Opm, Ephemeris], radius_m: float) -> int:
    """To the second, from all the data; or from the prior, if they never lead to the radius."""
    for until_ns in (None, inputs[1].state.epoch_ns):
        playback = trials.prepared(inputs, until_ns)
        session = Session(open_backend("c"), playback.span_ns, None)
        entry = _fly(session, playback, (radius_m, None), until_ns)
        if "no-entry" not in entry.doubts:
            return round(entry.epoch_ns, -9)
    raise InputError("the data give no entry epoch to count from; give a date", "--until")


def replay(
    tracking: str | Path,
    prior: str | Path,
    orbiter: str | Path,
    *,
    truth: str | Path | None = None,
    at: str | None = None,
    entry_radius_m: float = ENTRY_RADIUS_M,
    backend: str = "c",
    until: str | None = None,
    speed: float | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
    watch: Watch | None = None,
) -> Result:
    """Navigate from a TDM, a prior OPM and the orbiter's OEM; `truth`, an OEM, only scores it.

    The state is reported at the epoch `at`, or else where it reaches `entry_radius_m`. Data after
    `until` are ignored; in `E-1h` and the like, E is that epoch, to the second. `speed`, `watch`
    and an interruption are as in `run`.
    """
    began = time.perf_counter()
    pacer = None if speed is None else Pacer(speed)
    if not entry_radius_m > MARS_RADIUS_M:
        raise _TARGET.error(f"{entry_radius_m:g} m is not above Mars's radius, {MARS_RADIUS_M} m")
    at_ns = None if at is None else epoch_option("--at", at)
    inputs = read_tdm(tracking), read_opm(prior), read_oem(orbiter)
    true_path = None if truth is None else read_oem(truth, with_covariance=False)
    if out is not None:
        files.prepare(out, RESULT_FILES, [p for p in (tracking, prior, orbiter, truth) if p])

    target, entry_ns = (entry_radius_m, at_ns), at_ns
    if entry_ns is None and until is not None and is_relative(until):
        entry_ns = _entry_epoch_ns(inputs, entry_radius_m)
    until_ns = None if until is None else epoch_option("--until", until, entry_ns)
    playback = trials.prepared(inputs, until_ns)
    stop: interruption.Stop | None = None
    with open_backend(backend) as door:
        session = Session(door, playback.span_ns, progress, pacer)
        if watch:
            watch(Monitor(session, entry_ns, entry_radius_m))
        try:
            estimate = _fly(session, playback, target, until_ns)
        except interruption.STOPS as caught:
            stop, estimate = caught, interruption.last_estimate(session.replies, caught, out)
    inputs[1].refuse_burns(max(session.now_ns, estimate.epoch_ns), playback.burns)

    with interruption.ctrl_c_held():
        entry = score(estimate, true_path)
        unscored = [f"{truth}: no state at {entry.epoch}, so the error is not given"]
        hinted = [] if entry.valid else hints.about_doppler(*inputs[:2], playback)
        result = Result(
            entry=entry,
            decision=None,
            backend=backend,
            packets=session.replies,
            simulated_s=to_s(session.now_ns - session.start_ns),
            wall_s=time.perf_counter() - began,
            deadline_misses=pacer.finish() if pacer else None,
            interruption=interruption.cause_of(stop) if stop else None,
            _scene=Scene(true_path, inputs[2]),
            warnings=[
                *playback.warnings,
                *hinted,
                *(unscored if truth and entry.error_m is None else []),
            ],
        )
        if out is not None:
            files.write(out, of_result(result, inputs[1].name, session.commands))
        if stop:
            raise interruption.saved(stop, result.simulated_s, out)
    return result
