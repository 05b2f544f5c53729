"""`montecarlo`: flies many seeds of a scenario."""

import contextlib
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from ground.analysis.campaigns.campaign import Campaign
from ground.analysis.campaigns.cluster import fly_there
from ground.analysis.campaigns.flying import Outcome, Record
from ground.analysis.campaigns.journal import Journal
from ground.analysis.campaigns.local import fly_here
from ground.analysis.campaigns.plan import Plan, make_plan
from ground.analysis.campaigns.statistics import summarise, tabulate
from ground.formats.scenario_file import files_of
from ground.harness.realtime.interruption import ctrl_c_held
from ground.harness.simulation.flight import past_entry
from ground.reports import folder
from ground.reports.campaign.files import CAMPAIGN_FILES, of_campaign
from sim_env.base.errors import InputError
from sim_env.scenario.keys import Scenario

Progress = Callable[[int, int], None]

_MOST_RUNS, _MOST_JOBS = 10_000_000, 100_000
# One draw may be out of range by chance. If this many in a row are, the input is at fault.
_TRIAL_RUNS = 5


def _vetted(outcomes: Iterator[Outcome], trial: range) -> Iterator[Record]:
    """Holds refusals back until a run gets past its input, or all of the trial are refused."""
    held: dict[int, Outcome] = {}
    for outcome in outcomes:
        held[outcome.record["seed"]] = outcome
        if not outcome.refusal:
            break
        if all(seed in held for seed in trial):
            raise InputError(*(held[trial.start].refusal or outcome.refusal))
    yield from (outcome.record for outcome in held.values())
    yield from (outcome.record for outcome in outcomes)


def _fly(
    plan: Plan,
    seeds: range,
    journal: Journal,
    where: tuple[int | None, str | None],
    progress: Progress,
    claim: folder.Claim | None,
) -> None:
    done = journal.flown
    progress(done, len(seeds))
    if done == len(seeds):
        return
    (jobs, scheduler), wanted = where, journal.wanted()
    outcomes = (
        fly_here(plan, wanted, jobs)
        if scheduler is None
        else fly_there(plan, wanted, jobs, scheduler)
    )
    with contextlib.closing(outcomes):
        records = (o.record for o in outcomes) if done else _vetted(outcomes, seeds[:_TRIAL_RUNS])
        for count, record in enumerate(records, done + 1):
            if claim and count == done + 1:
                claim.clear()  # or a kill would leave a summary of fewer runs than are stored
            journal.append(record)
            progress(count, len(seeds))


def montecarlo(
    scenario: str | Path = "mro",
    *,
    runs: int,
    jobs: int | None = None,
    scheduler: str | None = None,
    seed: int | None = None,
    backend: str = "c",
    level: str = "counts",
    until: str | None = None,
    window: tuple[str, str] | None = None,
    overrides: Mapping[str, object] | None = None,
    out: str | Path | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Campaign:
    """Fly `runs` seeds from `seed` on, each just as `run` would, and sum them up.

    `jobs` runs are in flight at once: on this machine, or on the Dask cluster at `scheduler`.
    With `out`, each run is stored as it ends, and runs already there are not flown again unless
    they failed. `progress` is called with the runs done and the runs to do.
    """
    began = time.perf_counter()
    for flag, number, most in (("--runs", runs, _MOST_RUNS), ("--jobs", jobs, _MOST_JOBS)):
        if number is not None and not 1 <= number <= most:
            raise InputError(f"{number} is not from 1 to {most:,}", flag)
    if seed is not None and seed < 0:
        raise InputError(f"{seed} is negative", "--seed")
    keys = {**(overrides or {}), **({} if seed is None else {"seed": seed})}
    plan = make_plan(scenario, keys, backend=backend, level=level, until=until, window=window)
    seeds = range(plan.settings["seed"], plan.settings["seed"] + runs)
    settings = Scenario.model_validate(plan.settings)
    warnings = past_entry(until, settings.approach.entry_ns)
    claim = None
    if out is not None:
        # The journal is no part of the claim: it is only ever added to, even with `force`.
        inputs = files_of(scenario, settings)
        claim = folder.prepare(out, CAMPAIGN_FILES, inputs, command="montecarlo", force=force)
    journal = Journal(plan, seeds, out)

    def conclude() -> Campaign:
        statistics, wall_s = summarise(tabulate(journal), runs), time.perf_counter() - began
        campaign = Campaign(plan.name, seeds, backend, level, statistics, wall_s, journal, warnings)
        if claim and len(journal):
            claim.write(of_campaign(campaign))
        return campaign

    with journal.held():
        try:
            _fly(plan, seeds, journal, (jobs, scheduler), progress or (lambda *_: None), claim)
        except KeyboardInterrupt:
            with ctrl_c_held():
                conclude()
            raise
        with ctrl_c_held():
            return conclude()
