"""Plans a simulated flight, flies it and scores it."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from ground.formats.gravity_field import read_field
from ground.formats.options import epoch_option
from ground.harness.backends import CommandInterface, open_backend
from ground.harness.commanding import Origin
from ground.harness.findings import Findings, survey
from ground.harness.pacing import Pacer
from ground.harness.realtime import interruption
from ground.harness.realtime.monitor import Monitor, Watch
from ground.harness.results import Flight, Result, Save, Source
from ground.harness.scoring import score
from ground.harness.session import Progress, Session
from ground.harness.simulation import onboard, products, sources
from ground.harness.simulation.approach_files import of_world
from ground.harness.simulation.handover import Update, hand_over
from ground.harness.simulation.link import SimulatedLink
from ground.harness.simulation.scenarios import load_flyable
from sim_env.base.epochs import YEARS, format_epoch, parse_epoch, to_ns, to_s
from sim_env.base.errors import InputError
from sim_env.scenario.keys import Scenario
from sim_env.world import World, build_world

_LEVELS = ("counts", "dumps", "baseband", "if")
FIRST_NS = parse_epoch(f"{YEARS[0]}-01-01")
_END_NS = parse_epoch(f"{YEARS[-1]}-12-31T23:59:59") + to_ns(1)
_PAST_ENTRY_NS = to_ns(600)  # the orbiter's ephemeris runs on for some minutes


def scenario_with(
    scenario: str | Path, seed: int | None, overrides: Mapping[str, object] | None
) -> Scenario:
    if seed is not None and seed < 0:
        raise InputError(f"{seed} is negative", "--seed")
    seeded = {} if seed is None else {"seed": seed}
    return load_flyable(scenario, {**(overrides or {}), **seeded})


def world_of(settings: Scenario, origin: Origin) -> World:
    file = settings.gravity.file
    try:
        with np.errstate(over="ignore"):  # the upload names the key that is out of range
            return build_world(settings, read_field(file) if file else None)
    except InputError as error:
        raise (error if error.source else origin.error(error.cause)) from None


def past_entry(until: str | None, entry_ns: int) -> list[str]:
    """A warning, if `--until` asks for more than is flown."""
    if until is None or epoch_option("--until", until, entry_ns) <= entry_ns:
        return []
    return [
        f"--until {until} is after entry, so the flight stops at entry, {format_epoch(entry_ns)}"
    ]


def outside_the_years(start_ns: int, entry_ns: int) -> list[str]:
    """A warning, if a flight's files would hold epochs that no reader of ours takes."""
    if start_ns >= FIRST_NS and entry_ns + _PAST_ENTRY_NS < _END_NS:
        return []
    years = f"the years {YEARS[0]} to {YEARS[-1]}"
    return [f"the flight reaches outside {years}, so its files may be refused as input"]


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
    planning_s: float
    warnings: Sequence[str] = ()


def plan(
    scenario: str | Path = "mro",
    level: str = "counts",
    seed: int | None = None,
    until: str | None = None,
    window: tuple[str, str] | None = None,
    overrides: Mapping[str, object] | None = None,
    speed: float | None = None,
) -> Plan:
    began = time.perf_counter()
    pacer = None if speed is None else Pacer(speed)
    if level not in _LEVELS:
        raise InputError(f"{level!r} is not one of {', '.join(_LEVELS)}", "--level")
    settings = scenario_with(scenario, seed, overrides)
    start_ns, entry_ns = settings.approach.start_ns, settings.approach.entry_ns
    end_ns = entry_ns if until is None else min(epoch_option("--until", until, entry_ns), entry_ns)
    if end_ns < start_ns:
        raise InputError(f"the approach only starts at {format_epoch(start_ns)}", "--until")
    window_ns = _window(window, level, (start_ns, end_ns), entry_ns)
    origin = onboard.origin_of(scenario)
    world = world_of(settings, origin)
    handed, span_ns = hand_over(world), (start_ns, end_ns)
    planning_s = time.perf_counter() - began
    warnings = [*past_entry(until, entry_ns), *outside_the_years(start_ns, entry_ns)]
    return Plan(*handed, world, origin, span_ns, level, window_ns, pacer, planning_s, warnings)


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
    interface: CommandInterface,
    backend: str,
    progress: Progress | None = None,
    watch: Watch | None = None,
    save: Save | None = None,
) -> Flight:
    began = time.perf_counter() - planned.planning_s
    world, pacer = planned.world, planned.pacer
    names = products.relay_names(world)
    session = Session(interface, planned.span_ns, progress, pacer)
    if watch:
        watch(Monitor(session, world.entry_ns, relay_names=names))
    stop: interruption.Stop | None = None
    findings: Findings | None = None
    try:
        link = SimulatedLink(session, world, session.end_ns, planned.origin, planned.update)
        if planned.level != "counts":
            link.close_loop(planned.level, planned.window_ns, backend)
        link.fly()
        # The prediction is always a flight's last packet.
        findings, entry = survey(session, names), link.predict()
    except interruption.STOPS as caught:
        stop, entry = caught, interruption.last_estimate(session.replies, caught, save)

    with interruption.ctrl_c_held():
        scene = link.scene()
        result = Result(
            entry=score(entry, scene.truth),
            decision=link.scored_decision(entry) if link.decision or not stop else None,
            backend=backend,
            packets=session.replies,
            simulated_s=to_s(session.now_ns - session.start_ns),
            wall_s=time.perf_counter() - began,
            warnings=list(planned.warnings),
            level=planned.level,
            delivery=None if stop else link.delivery(),
            deadline_misses=pacer.finish() if pacer else None,
            interruption=interruption.cause_of(stop) if stop else None,
            findings=findings,
        )
        result = _compared(result, planned, link)
        inputs = partial(of_world, link.known_at(session.now_ns), scene)
        flight = Flight(result, scene, products.VEHICLE, session.commands, inputs)
        return interruption.saved(flight, stop, save)


def simulate(
    planned: Plan,
    backend: str = "c",
    progress: Progress | None = None,
    watch: Watch | None = None,
    save: Save | None = None,
) -> Flight:
    """As `fly`, on one of our own back ends."""
    with open_backend(backend) as interface:
        return fly(planned, interface, backend, progress, watch, save)
