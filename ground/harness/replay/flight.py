"""Plans a replay of users' files, flies it and scores it."""

import contextlib
import time
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from flight.kalman.prediction import PREDICTION_HORIZON
from ground.formats.ccsds.oem import read_oem
from ground.formats.options import epoch_option
from ground.formats.states import ENTRY_RADIUS_M, Ephemeris
from ground.harness.backends import open_backend
from ground.harness.commanding import Origin
from ground.harness.findings import Findings, survey
from ground.harness.initial_upload import LONGEST_ARC_NS, MARS_RADIUS_M
from ground.harness.pacing import Pacer
from ground.harness.realtime import interruption
from ground.harness.realtime.monitor import Monitor, Watch
from ground.harness.replay import hints, recorded, trials
from ground.harness.replay.inputs import Inputs, Paths, read_inputs
from ground.harness.replay.time_systems import mislabelling, unchecked
from ground.harness.results import Flight, Result, Save, Scene
from ground.harness.scoring import score
from ground.harness.session import Progress, Session
from sim_env.base.epochs import NS_PER_S, format_epoch, is_relative, to_s
from sim_env.base.errors import InputError

_TARGET = Origin("--entry-radius-m", None, {"predict.radius": "the radius"})
# An event may be this much later than the arc's end, which is itself only a prediction.
_EVENT_MARGIN_NS = 600 * NS_PER_S


def _fly(
    session: Session,
    playback: recorded.Playback,
    target: tuple[float, int | None],
    until_ns: int | None,
) -> None:
    at_ns = target[1]
    if at_ns is not None and abs(at_ns - session.end_ns) > PREDICTION_HORIZON:
        hours = PREDICTION_HORIZON // (3600 * NS_PER_S)
        raise InputError(f"the epoch is more than {hours} hours from the last count", "--at")
    trials.send(session, playback)
    # On board, time goes on after the last count, and the refinement makes use of it.
    arrival_ns = session.predict(*target, _TARGET).epoch_ns
    session.wait(min(arrival_ns, playback.last_ns, arrival_ns if until_ns is None else until_ns))


def _names(inputs: Inputs) -> list[str]:
    return [orbiter.name for orbiter in inputs.orbiters]


def _trial_entry_ns(inputs: Inputs, radius_m: float, until_ns: int | None) -> int | None:
    playback = trials.prepared(inputs, until_ns)
    session = Session(open_backend("c"), playback.span_ns, None)
    _fly(session, playback, (radius_m, None), until_ns)
    entry = session.predict(radius_m, None, _TARGET)
    return None if "no-entry" in entry.doubts else round(entry.epoch_ns, -9)


def _trial_findings(
    inputs: Inputs, target: tuple[float, int | None], until_ns: int | None
) -> Findings | None:
    """If the solution is valid."""
    playback = trials.prepared(inputs, until_ns)
    session = Session(open_backend("c"), playback.span_ns, None)
    _fly(session, playback, target, until_ns)
    return survey(session, _names(inputs)) if session.predict(*target, _TARGET).valid else None


def _entry_epoch_ns(inputs: Inputs, radius_m: float) -> int:
    """To the second, from all the data that can be flown; or from the prior, if none lead there."""
    first_ns = inputs.prior.state.epoch_ns
    ends_ns = [segment.last_ns for orbiter in inputs.orbiters for segment in orbiter.segments]
    heard_ns = [phase.time_ns for phase in inputs.phases if phase.time_ns >= first_ns]
    last_ns = max(min(min(heard_ns, default=first_ns) + LONGEST_ARC_NS, max(ends_ns)), first_ns)
    for until_ns in (None if last_ns >= max(heard_ns, default=0) else last_ns, first_ns):
        if (entry_ns := _trial_entry_ns(inputs, radius_m, until_ns)) is not None:
            return entry_ns
    raise InputError("the data give no entry epoch to count from; give a date", "--until")


def _refuse_late_events(inputs: Inputs, radius_m: float, entry_ns: int | None) -> None:
    """The arc runs to the last of the tracking, the reported epoch and the entry, whatever `until`.

    The entry is sought only while an event needs it: from the prior, and then from all the data.
    """
    end_ns = inputs.phases[-1].time_ns
    end_ns = end_ns if entry_ns is None else max(end_ns, entry_ns)
    cut_offs_ns = [None, inputs.prior.state.epoch_ns]
    for event in inputs.assumed.events:
        while event.epoch_ns > end_ns + _EVENT_MARGIN_NS and cut_offs_ns:
            with contextlib.suppress(InputError):  # only data that `until` leaves out can raise it
                found_ns = _trial_entry_ns(inputs, radius_m, cut_offs_ns.pop())
                end_ns = end_ns if found_ns is None else max(end_ns, found_ns)
        if event.epoch_ns > end_ns + _EVENT_MARGIN_NS:
            raise event.origin.error(
                f"the event at {format_epoch(event.epoch_ns)} is outside the arc, "
                f"which ends at {format_epoch(end_ns)}"
            )


@dataclass(frozen=True)
class Plan:
    """A replay whose options are checked and whose files are read. It can be flown once."""

    inputs: Inputs
    playback: recorded.Playback
    truth: Ephemeris | None
    settings: str | None
    target: tuple[float, int | None]  # the entry radius, and any epoch that replaces it
    entry_ns: int | None
    until_ns: int | None
    pacer: Pacer | None
    planning_s: float


def plan(
    tracking: Paths,
    prior: str | Path,
    orbiter: Paths,
    settings: str | Path | None = None,
    truth: str | Path | None = None,
    at: str | None = None,
    entry_radius_m: float = ENTRY_RADIUS_M,
    until: str | None = None,
    speed: float | None = None,
) -> Plan:
    began = time.perf_counter()
    pacer = None if speed is None else Pacer(speed)
    if not entry_radius_m > MARS_RADIUS_M:
        raise _TARGET.error(f"{entry_radius_m:g} m is not above Mars's radius, {MARS_RADIUS_M} m")
    at_ns = None if at is None else epoch_option("--at", at)
    inputs = read_inputs(tracking, prior, orbiter, settings)
    true_path = None if truth is None else read_oem(truth, with_covariance=False)
    target, entry_ns = (entry_radius_m, at_ns), at_ns
    if entry_ns is None and until is not None and is_relative(until):
        entry_ns = _entry_epoch_ns(inputs, entry_radius_m)
    until_ns = None if until is None else epoch_option("--until", until, entry_ns)
    playback = trials.prepared(inputs, until_ns)
    _refuse_late_events(inputs, entry_radius_m, entry_ns)
    stated, planning_s = None if settings is None else str(settings), time.perf_counter() - began
    return Plan(inputs, playback, true_path, stated, target, entry_ns, until_ns, pacer, planning_s)


def fly(
    planned: Plan,
    backend: str = "c",
    progress: Progress | None = None,
    watch: Watch | None = None,
    save: Save | None = None,
) -> Flight:
    began = time.perf_counter() - planned.planning_s
    inputs, playback, target = planned.inputs, planned.playback, planned.target
    truth, pacer = planned.truth, planned.pacer
    stop: interruption.Stop | None = None
    findings: Findings | None = None
    with open_backend(backend) as interface:
        session = Session(interface, playback.span_ns, progress, pacer)
        if watch:
            watch(Monitor(session, planned.entry_ns, target[0], _names(inputs)))
        try:
            _fly(session, playback, target, planned.until_ns)
            findings = survey(session, _names(inputs))
            estimate = session.predict(*target, _TARGET)  # always a flight's last packet
        except interruption.STOPS as caught:
            stop, estimate = caught, interruption.last_estimate(session.replies, caught, save)
    inputs.prior.refuse_burns(max(session.now_ns, estimate.epoch_ns), playback.burns)
    trial = partial(_trial_findings, target=target, until_ns=planned.until_ns)
    slip = mislabelling(inputs, findings, trial)

    with interruption.ctrl_c_held():
        doubts = [*estimate.doubts, *["no-arc"] * (not inputs.touches)]
        estimate = replace(
            estimate, doubts=tuple(dict.fromkeys(doubts + ["outside-prior"] * bool(slip)))
        )
        entry, warnings = score(estimate, truth), list(playback.warnings)
        if not entry.valid:
            warnings += [slip] if slip else hints.about(entry, findings, inputs, playback)
        else:
            warnings += unchecked(inputs)
        if truth and entry.error_m is None:
            warnings.append(f"{truth.source}: no state at {entry.epoch}, so the error is not given")
        result = Result(
            entry=entry,
            decision=None,
            backend=backend,
            packets=session.replies,
            simulated_s=to_s(session.now_ns - session.start_ns),
            wall_s=time.perf_counter() - began,
            warnings=warnings,
            deadline_misses=pacer.finish() if pacer else None,
            interruption=interruption.cause_of(stop) if stop else None,
            findings=findings,
            assumed=inputs.assume,
            settings=planned.settings,
        )
        scene = Scene(truth, inputs.orbiters[0], other_relays=inputs.orbiters[1:])
        flight = Flight(result, scene, inputs.prior.name, session.commands)
        return interruption.saved(flight, stop, save)
