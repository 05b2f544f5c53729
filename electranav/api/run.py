"""`run`: flies a scenario."""

from collections.abc import Mapping
from pathlib import Path

from ground.formats.scenario_file import files_of
from ground.harness.realtime.monitor import Watch
from ground.harness.results import Result
from ground.harness.session import Progress
from ground.harness.simulation.approach_files import world_files
from ground.harness.simulation.flight import (
    plan,
    simulate,
)
from ground.reports.flight.files import saver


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
    force: bool = False,
    progress: Progress | None = None,
    watch: Watch | None = None,
) -> Result:
    """Fly a built-in scenario or a TOML file, and score the navigator against the truth.

    `overrides` sets scenario keys by dotted name. `until` is an epoch, such as `E-1h`, after which
    data are ignored. With `window`, two epochs, `level` holds between them and `counts` outside.
    `progress` is called with the seconds flown and the seconds to fly. `speed` paces the flight,
    1 being real time, and `watch` is handed a `Monitor` as it begins. After Ctrl-C or the loss of
    the back end, the part that was flown is written to `out` before the exception goes on.
    `force` lets `out` replace files that are not this command's own.
    """
    planned = plan(scenario, level, seed, until, window, overrides, speed)
    inputs = files_of(scenario, planned.world.scenario)
    save = saver(out, inputs, "run", force, world_files(planned.world))
    return simulate(planned, backend, progress, watch, save).result
