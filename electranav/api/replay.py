"""`replay`: feeds recorded tracking to the flight software."""

from collections.abc import Sequence
from pathlib import Path

from ground.formats.states import ENTRY_RADIUS_M as ENTRY_RADIUS_M
from ground.harness.realtime.monitor import Watch
from ground.harness.replay.flight import (
    fly,
    plan,
)
from ground.harness.replay.inputs import listed
from ground.harness.results import Result
from ground.harness.session import Progress
from ground.reports.flight.files import saver


def replay(
    tracking: str | Path | Sequence[str | Path],
    prior: str | Path,
    orbiter: str | Path | Sequence[str | Path],
    *,
    settings: str | Path | None = None,
    truth: str | Path | None = None,
    at: str | None = None,
    entry_radius_m: float = ENTRY_RADIUS_M,
    backend: str = "c",
    until: str | None = None,
    speed: float | None = None,
    out: str | Path | None = None,
    force: bool = False,
    progress: Progress | None = None,
    watch: Watch | None = None,
) -> Result:
    """Navigate from a TDM, a prior OPM and the orbiter's OEM; `truth`, an OEM, only scores it.

    `tracking` and `orbiter` may each be several files, for up to three relays, matched by name.
    `settings`, a TOML file, tells what is known of the errors; without it they are typical.
    The state is reported at the epoch `at`, or else where it reaches `entry_radius_m`. Data after
    `until` are ignored; in `E-1h` and the like, E is that epoch, to the second. `speed`, `watch`
    and an interruption are as in `run`.
    """
    planned = plan(tracking, prior, orbiter, settings, truth, at, entry_radius_m, until, speed)
    inputs = [
        path for path in (*listed(tracking), prior, *listed(orbiter), settings, truth) if path
    ]
    save = saver(out, inputs, "replay", force)
    return fly(planned, backend, progress, watch, save).result
