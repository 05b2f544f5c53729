"""`run`: flies a scenario."""

import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ground.commands.options import epoch_option
from ground.harness import simulated
from ground.harness.backends import open_backend
from ground.harness.commanding import Origin
from ground.harness.link import SimulatedLink
from ground.harness.results import Result, score
from ground.harness.session import Progress, Session
from ground.reports import files, world_files
from sim_env.epochs import format_epoch, to_s
from sim_env.errors import InputError
from sim_env.scenario import Scenario
from sim_env.scenario_file import load_scenario
from sim_env.world import World, build_world

_LEVELS = ("counts", "dumps", "baseband", "if")


def _world(settings: Scenario, origin: Origin) -> World:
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


def run(
    scenario: str | Path = "mro",
    *,
    backend: str = "c",
    level: str = "counts",
    seed: int | None = None,
    until: str | None = None,
    window: tuple[str, str] | None = None,
    overrides: Mapping[str, object] | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
) -> Result:
    """Fly a built-in scenario or a TOML file, and score the navigator against the truth.

    `overrides` sets scenario keys by dotted name. `until` is an epoch, such as `E-1h`, after which
    data are ignored. With `window`, two epochs, `level` holds between them and `counts` outside.
    `progress` is called with the seconds flown and the seconds to fly.
    """
    began = time.perf_counter()
    if level not in _LEVELS:
        raise InputError(f"{level!r} is not one of {', '.join(_LEVELS)}", "--level")
    if seed is not None and seed < 0:
        raise InputError(f"{seed} is negative", "--seed")
    settings = load_scenario(
        scenario, {**(overrides or {}), **({} if seed is None else {"seed": seed})}
    )
    start_ns, entry_ns = settings.approach.start_ns, settings.approach.entry_ns
    end_ns = entry_ns if until is None else min(epoch_option("--until", until, entry_ns), entry_ns)
    if end_ns < start_ns:
        raise InputError(f"the approach only starts at {format_epoch(start_ns)}", "--until")
    window_ns = _window(window, level, (start_ns, end_ns), entry_ns)
    if out is not None:
        files.prepare(out, files.RESULT_FILES + world_files.WORLD_FILES)

    origin = simulated.origin_of(scenario)
    world = _world(settings, origin)
    with open_backend(backend) as door:
        session = Session(door, (start_ns, end_ns), progress)
        link = SimulatedLink(session, world, end_ns, origin)
        if level != "counts":
            link.close_loop(level, window_ns, backend)
        link.fly()
        entry, scene = link.predict(), link.scene()

    result = Result(
        entry=score(entry, scene.truth),
        decision=score(link.decision or entry, scene.truth),
        backend=backend,
        packets=session.replies,
        simulated_s=to_s(session.now_ns - start_ns),
        wall_s=time.perf_counter() - began,
        warnings=[],
        level=level,
        delivery=link.delivery(),
        _scene=scene,
    )
    if out is not None:
        files.write(
            out,
            files.of_result(result, simulated.VEHICLE, session.commands)
            | world_files.of_world(world, scene),
        )
    return result
