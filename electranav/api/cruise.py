"""`cruise`: the DSN's tracking of a scenario's last weeks, as files for `od`."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ground.formats.options import epoch_option
from ground.formats.scenario_file import files_of
from ground.formats.states import State
from ground.harness.simulation import onboard, products
from ground.harness.simulation.cruise_files import CRUISE_FILES, of_cruise
from ground.harness.simulation.flight import FIRST_NS, scenario_with, world_of
from ground.reports import folder
from sim_env.base.epochs import DAY_S, YEARS, format_epoch, to_s
from sim_env.base.errors import InputError
from sim_env.cruise.tracking import track
from sim_env.cruise.world import CruiseWorld, build_cruise
from sim_env.scenario.keys import Scenario
from sim_env.world import World


@dataclass(frozen=True)
class CruiseFiles:
    """What `cruise` wrote. `records` counts the measurements by type."""

    tracking: Path
    prior: Path
    truth: Path
    settings: Path
    records: Mapping[str, int]
    start: str
    end: str
    warnings: Sequence[str] = ()

    def summary(self) -> dict[str, object]:
        """The object that `--json` prints."""
        return {k: str(v) if isinstance(v, Path) else v for k, v in vars(self).items()}


def _within_our_years(
    settings: Scenario, approach: World, end_ns: int, scenario: str | Path
) -> tuple[CruiseWorld, list[str]]:
    """The cruise, less any whole days that would give `od` an epoch too early to read."""
    start_ns = settings.approach.start_ns
    state = approach.vehicle.states([start_ns])[0]

    def lasting(days: float) -> CruiseWorld:
        arc = settings.cruise.model_copy(update={"arc_days": days})
        forces = approach.field, approach.surfaces
        return build_cruise(arc, settings.seed, state, start_ns, end_ns, *forces)

    world = lasting(asked := settings.cruise.arc_days)
    if world.start_ns >= FIRST_NS:
        return world, []
    cause = f"the cruise would begin before {YEARS[0]}, and `od` reads no earlier epoch"
    if (days := asked - math.ceil(to_s(FIRST_NS - world.start_ns) / DAY_S)) < 1:
        raise InputError(f"{cause}; set a later approach.entry_epoch", scenario)
    return lasting(days), [f"{cause}, so cruise.arc_days is {days:g}, not {asked:g}"]


def cruise(
    scenario: str | Path = "mro",
    *,
    out: str | Path,
    force: bool = False,
    seed: int | None = None,
    until: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> CruiseFiles:
    """Write the tracking of a scenario's cruise, the ground's prior, the truth and the errors' σ.

    The scenario's `[cruise]` sets the schedule and the errors. Tracking ends at `until`, and by
    default where the scenario's approach starts. The vehicle makes no burn.
    """
    settings = scenario_with(scenario, seed, overrides)
    start_ns, entry_ns = settings.approach.start_ns, settings.approach.entry_ns
    end_ns = start_ns if until is None else epoch_option("--until", until, entry_ns)
    if end_ns > entry_ns:
        raise InputError(f"the vehicle enters at {format_epoch(entry_ns)}", "--until")
    inputs = files_of(scenario, settings)
    claim = folder.prepare(out, CRUISE_FILES, inputs, command="cruise", force=force)
    approach = world_of(settings, onboard.origin_of(scenario))
    world, warnings = _within_our_years(settings, approach, end_ns, scenario)
    if not (passes := track(world)):
        cause = (
            f"no station tracks between {format_epoch(world.start_ns)} and {format_epoch(end_ns)}"
        )
        raise InputError(cause, scenario if until is None else "--until")
    known = State(world.start_ns, world.prior_state, world.prior_covariance)
    prior = replace(products.prior_of(approach), state=known)
    claim.write(of_cruise(world, passes, prior, products.truth_of(approach)))
    records = Counter[str]()
    for each in passes:
        records[each.kind] += len(each.values)
    tracking, opm, truth, budget = (Path(out, name) for name in CRUISE_FILES)
    first, last = format_epoch(passes[0].epochs_ns[0]), format_epoch(end_ns)
    return CruiseFiles(tracking, opm, truth, budget, dict(records), first, last, warnings)
