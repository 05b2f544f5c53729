"""`serve` and `attach`: the world and the flight software, at the two ends of a wire."""

import contextlib
import math
from collections.abc import Mapping
from pathlib import Path

from ground.formats.scenario_file import files_of
from ground.harness.backends import open_backend
from ground.harness.realtime import ports
from ground.harness.realtime.board import Board
from ground.harness.realtime.monitor import Watch
from ground.harness.realtime.wire import HangUpError
from ground.harness.results import Result
from ground.harness.session import Progress
from ground.harness.simulation.approach_files import world_files
from ground.harness.simulation.flight import fly, plan
from ground.reports.flight.files import saver
from sim_env.base.errors import InputError

HOST, PORT = "127.0.0.1", 4710
# Longer than any of our own targets is given, so that `attach` names its own stall first.
PATIENCE_S = 20.0


def serve(
    scenario: str | Path = "mro",
    *,
    host: str | None = None,
    port: int | None = None,
    pty: bool = False,
    patience_s: float = PATIENCE_S,
    announce: ports.Announce = lambda address: None,
    level: str = "counts",
    seed: int | None = None,
    until: str | None = None,
    window: tuple[str, str] | None = None,
    overrides: Mapping[str, object] | None = None,
    speed: float | None = None,
    out: str | Path | None = None,
    force: bool = False,
    progress: Progress | None = None,
    watch: Watch | None = None,
) -> Result:
    """Wait for a board on a TCP port, or with `pty` on a pseudo-terminal, and fly it as `run` does.

    `announce` is called with the address once a board can attach; port 0 takes any free one.
    A board that leaves a packet unanswered for `patience_s` has stalled.
    """
    if pty and (host, port) != (None, None):
        raise InputError("it cannot be given with --host or --port", "--pty")
    if not (patience_s > 0 and math.isfinite(patience_s)):
        raise InputError(f"{patience_s:g} is not a positive number of seconds", "--patience")
    planned = plan(scenario, level, seed, until, window, overrides, speed)
    inputs = files_of(scenario, planned.world.scenario)
    save = saver(out, inputs, "serve", force, world_files(planned.world))
    where = HOST if host is None else host, PORT if port is None else port
    with ports.offer_pty(announce) if pty else ports.offer_port(*where, announce) as wire:
        return fly(planned, Board(wire, patience_s), "board", progress, watch, save).result


def attach(address: str, *, backend: str = "c") -> int:
    """Be the board of a `serve` at `HOST:PORT` or on a device, until it hangs up.

    Returns the number of packets answered. The back end starts first, so the world never waits
    for it.
    """
    answered = 0
    with open_backend(backend) as interface, ports.reach(address) as wire:
        with contextlib.suppress(HangUpError):
            while True:
                if packet := wire.receive(None):
                    wire.send(interface(packet))
                    answered += 1
        if not answered:
            raise InputError("it hung up without sending a packet", address)
    return answered
