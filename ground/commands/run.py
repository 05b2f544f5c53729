"""`run`: flies a scenario."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ground.commands.options import epoch_option
from ground.flight_report.files import RESULT_FILES, WORLD_FILES, of_result, of_world
from ground.harness.backends import Door, open_backend
from ground.harness.commanding import Origin
from ground.harness.findings import Findings, survey
from ground.harness.pacing import Pacer
from ground.harness.results import Result, Source
from ground.harness.scoring import score
from ground.harness.session import Progress, Session
from ground.realtime import interruption
from ground.realtime.monitor import Monitor, Watch
from ground.reports import files
from ground.simulation import onboard, products, sources
from ground.simulation.handover import Update, hand_over
from ground.simulation.link import SimulatedLink
from ground.simulation.scenarios import load_flyable
from sim_env.epochs import format_epoch, to_s
from sim_env.errors import InputError
from sim_env.scenario import Scenario
from sim_env.world import World, build_world

_LEVELS = ("counts", "dumps", "baseband", "if")


def scenario_with(
    scenario: str | Path, seed: int | None, overrides: Mapping[str, object] | None
) -> Scenario:
    if seed is not None and seed < 0:
        raise InputError(f"{seed} is negative", "--seed")
    seeded = {} if seed is None else {"seed": seed}
    return load_flyable(scenario, {**(overrides or {}), **seeded})


def world_of(settings: Scenario, origin: Origin) -> World:
    try:
        with np.errstate(over="ignore"):  # the briefing names the key that is out of range
            return build_world(settings)
    except InputError as error:
        raise (error if error.source else origin.error(error.cause)) from None


def _window(
    window: tuple[str, str] | None, level: str, span_ns: tuple[int, int], entry_ns: int
) -> tuple[int, int]:
    if window is None:
        return span_ns
    if level == "counts":
        raise InputError("it needs --level dumps, baseband or if", "--window")
    first_ns, last_ns = (epoch_option("--window", epoch, entry_ns) for epoch in window)
    first_ns, last_ns = max(first_ns, span_ns[0]), min(last_ns, span_ns[1])
    if last_ns <= first_ns:
        flown = " to ".join(map(format_epoch, span_ns))
        raise InputError(f"it must run forward, and overlap the flight ({flown})", "--window")
    return first_ns, last_ns


@dataclass(frozen=True)
class Plan:
    """A flight whose options are checked and whose world is built. It can be flown once."""

    world: World
    update: Update | None
    unaided: World  # with the scenario's own [prior], whatever the DSN found
    origin: Origin
    span_ns: tuple[int, int]
    level: str
    window_ns: tuple[int, int]
    pacer: Pacer | None
    out: str | Path | None


def plan(
    scenario: str | Path,
    level: str,
    seed: int | None,
    until: str | None,
    window: tuple[str, str] | None,
    overrides: Mapping[str, object] | None,
    speed: float | None,
    out: str | Path | None,
) -> Plan:
    pacer = None if speed is None else Pacer(speed)
    if level not in _LEVELS:
        raise InputError(f"{level!r} is not one of {', '.join(_LEVELS)}", "--level")
    settings = scenario_with(scenario, seed, overrides)
    start_ns, entry_ns = settings.approach.start_ns, settings.approach.entry_ns
    end_ns = entry_ns if until is None else min(epoch_option("--until", until, entry_ns), entry_ns)
    if end_ns < start_ns:
        raise InputError(f"the approach only starts at {format_epoch(start_ns)}", "--until")
    window_ns = _window(window, level, (start_ns, end_ns), entry_ns)
    if out is not None:
        files.prepare(out, RESULT_FILES + WORLD_FILES, [scenario] if Path(scenario).suffix else [])

    origin = onboard.origin_of(scenario)
    world = world_of(settings, origin)
    return Plan(*hand_over(world), world, origin, (start_ns, end_ns), level, window_ns, pacer, out)


def _compared(result: Result, planned: Plan, link: SimulatedLink) -> Result:
    dsn, end_ns = planned.world.scenario.dsn, planned.span_ns[1]
    if not (dsn.enabled and dsn.compare and result.decision) or result.interruption:
        return result
    found = {
        "ground": sources.ground_alone(link, end_ns, planned.origin),
        "electra": sources.electra_alone(planned.unaided, end_ns, planned.origin),
        "both": Source(result.entry, result.decision),
    }
    return replace(result, sources=found)


def fly(
    planned: Plan,
    door: Door,
    backend: str,
    began: float,
    progress: Progress | None,
    watch: Watch | None,
) -> Result:
    """`began` is the reading of `time.perf_counter` from which `wall_s` counts."""
    world, pacer, out = planned.world, planned.pacer, planned.out
    session = Session(door, planned.span_ns, progress, pacer)
    if watch:
        watch(Monitor(session, world.entry_ns))
    stop: interruption.Stop | None = None
    findings: Findings | None = None
    try:
        link = SimulatedLink(session, world, session.end_ns, planned.origin, planned.update)
        if planned.level != "counts":
            link.close_loop(planned.level, planned.window_ns, backend)
        link.fly()
        # The prediction is always a flight's last packet.
        findings, entry = survey(session, world.told.relay_name), link.predict()
    except interruption.STOPS as caught:
        stop, entry = caught, interruption.last_estimate(session.replies, caught, out)

    with interruption.ctrl_c_held():
        scene = link.scene()
        result = Result(
            entry=score(entry, scene.truth),
            decision=link.scored_decision(entry) if link.decision or not stop else None,
            backend=backend,
            packets=session.replies,
            simulated_s=to_s(session.now_ns - session.start_ns),
            wall_s=time.perf_counter() - began,
            warnings=[],
            level=planned.level,
            delivery=None if stop else link.delivery(),
            deadline_misses=pacer.finish() if pacer else None,
            interruption=interruption.cause_of(stop) if stop else None,
            findings=findings,
            _scene=scene,
        )
        result = _compared(result, planned, link)
        if out is not None:
            files.write(
                out,
                of_result(result, products.VEHICLE, session.commands)
                | of_world(link.briefed_at(session.now_ns), scene),
            )
        if stop:
            raise interruption.saved(stop, result.simulated_s, out)
    return result


def run(
    scenario: str | Path = "mro",
    *,
    backend: str = "c",
    level: str = "counts",
    seed: int | None = None,
    until: str | None = None,
    window: tuple[str, str] | None = None,
    overrides: Mapping[str, object] | None = None,
    speed: float | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
    watch: Watch | None = None,
) -> Result:
    """Fly a built-in scenario or a TOML file, and score the navigator against the truth.

    `overrides` sets scenario keys by dotted name. `until` is an epoch, such as `E-1h`, after which
    data are ignored. With `window`, two epochs, `level` holds between them and `counts` outside.
    `progress` is called with the seconds flown and the seconds to fly. `speed` paces the flight,
    1 being real time, and `watch` is handed a `Monitor` as it begins. After Ctrl-C or the loss of
    the back end, the part that was flown is written to `out` before the exception goes on.
    """
    began = time.perf_counter()
    planned = plan(scenario, level, seed, until, window, overrides, speed, out)
    with open_backend(backend) as door:
        return fly(planned, door, backend, began, progress, watch)
