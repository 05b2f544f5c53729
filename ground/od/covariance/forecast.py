"""The results of a covariance analysis, as its file asks for them."""

from collections.abc import Iterator

from ground.formats.toml_file import TomlFile
from ground.od.covariance.knowledge import (
    Covariance,
    Cutoff,
    EncounterKnowledge,
    Knowledge,
    Scheduled,
    StateKnowledge,
)
from ground.od.covariance.mission import Mission, build_mission, epoch_of
from ground.od.covariance.plan import Plan
from ground.od.estimation.estimator import sequence
from ground.od.estimation.solution import Estimate, Solution
from ground.od.models.measurements import label
from sim_env.base.epochs import format_epoch


def forecast(plan: Plan, file: TomlFile) -> Covariance:
    mission = build_mission(plan, file)
    model, cutoffs_ns = mission.model, set()
    with file.blaming("results", "cutoffs"):
        for text in plan.results.cutoffs:
            cutoffs_ns.add(epoch_ns := epoch_of(text, model.end_ns))
            model.seconds(epoch_ns, "the cut-off")
    in_order = sorted(cutoffs_ns)
    with file.blaming("parameters"):
        solutions = sequence(model, mission.tracks, mission.parameters, in_order)
        cutoffs = [
            _cutoff(plan, file, mission, *each) for each in zip(in_order, solutions, strict=True)
        ]
    scheduled = [
        Scheduled(label(track.link), given.target, int((track.epochs_ns <= in_order[-1]).sum()))
        for track, given in zip(mission.tracks, plan.tracking, strict=True)
    ]
    warnings = [
        f"{each.link} does not see {each.target} before the last cut-off"
        for each in scheduled
        if not each.count
    ]
    return Covariance(format_epoch(model.end_ns), scheduled, cutoffs, [*warnings, *_exact(mission)])


def _exact(mission: Mission) -> Iterator[str]:
    listed = {each.name for each in mission.parameters}
    for craft in mission.model.spacecraft:
        if missing := [name for name in craft.state_names if name not in listed]:
            yield f"taken as known exactly, since they are not parameters: {', '.join(missing)}"


def _knowledge(estimate: Estimate) -> Knowledge:
    return Knowledge(
        format_epoch(estimate.epoch_ns),
        estimate.value,
        estimate.covariance,
        estimate.sigmas,
        estimate.formal_sigmas,
        estimate.budget,
    )


def _cutoff(
    plan: Plan, file: TomlFile, mission: Mission, cutoff_ns: int, solution: Solution
) -> Cutoff:
    planes, states = [], []
    for name in plan.results.b_planes:
        with file.blaming("results", "b_planes"):
            plane, radius = solution.b_plane(name), solution.periapsis_radius(name)
        flyby_m = float(radius.value[0]), float(radius.sigmas[0])
        planes.append(EncounterKnowledge(name, _knowledge(plane), *plane.ellipse(), *flyby_m))
    for index, wanted in enumerate(plan.results.states):
        with file.blaming("results", "states", index):
            epoch_ns = epoch_of(wanted.epoch, mission.model.end_ns)
            state = solution.state(wanted.spacecraft, epoch_ns, wanted.centre)
        states.append(StateKnowledge(wanted.spacecraft, wanted.centre, _knowledge(state)))
    sigmas: dict[str, float] = {}
    for changing, epoch_ns in ((False, mission.model.start_ns), (True, cutoff_ns)):
        names = [n for n in solution.layout.names if (n in solution.layout.timelines) == changing]
        sigmas |= dict(
            zip(names, solution.parameters(names, epoch_ns).sigmas.tolist(), strict=True)
        )
    return Cutoff(format_epoch(cutoff_ns), solution.count, planes, states, sigmas)
