"""Separating the lander's error from the orbiter's: in one pass (figure 5), and in many."""

import numpy as np

from ground.analysis.studies.bent_pipe import mission
from ground.analysis.studies.bent_pipe.mission import COORDINATES, DAY_NS, ORBITER, START_NS
from ground.analysis.studies.study import Chart, Curve, Part, Row
from ground.analysis.studies.truth import HOUR_S
from ground.od import dsn
from sim_env.base.vectors import Array, length, unit

SHAPES, SEPARATION = "partials.svg", "separation.svg"
CHARTS = {
    SHAPES: Chart(
        "An orbiter's error can mimic the lander's",
        mission.PASS_AXIS,
        "Bent-pipe Doppler, mm/s",
    ),
    SEPARATION: Chart(
        "The lander's position, from bent-pipe Doppler alone",
        "Tracking, days",
        "1σ, root sum square of three axes, m",
        logarithmic=True,
    ),
}
PRIOR_M, PRIOR_M_S = 10e3, 10.0
LANDER = [dsn.Parameter(name, PRIOR_M) for name in COORDINATES]
ORBIT = dsn.state_parameters(ORBITER, PRIOR_M, PRIOR_M_S)
# New on each axis about once an orbit.
_FORCES = dsn.vector_parameters(f"{ORBITER}.a", 1e-6, process=dsn.Process(2 * HOUR_S))
_Z = COORDINATES[-1]
_MM_PER_M = 1000.0
_PAPER_DAYS = 7


def lander_m(solution: dsn.Solution) -> float:
    return float(length(solution.parameters(COORDINATES).sigmas))


def first_pass(days: int, _rng: np.random.Generator, _runs: int) -> Part:
    relay = mission.relay(days)
    track = relay.passes[0]
    partials = dsn.observe(relay.model, track.link, track.epochs_ns).partials
    height = partials[_Z]
    orbit = np.array([partials[each.name] for each in ORBIT])
    cosines = unit(orbit[:3]) @ unit(height)
    likest = int(np.abs(cosines).argmax())
    mimic = np.linalg.lstsq(unit(orbit).T, height)[0] @ unit(orbit)
    known_m, joint_m = (
        lander_m(dsn.analyse(relay.model, [track], each)) for each in (LANDER, LANDER + ORBIT)
    )
    priors = (
        "The root sum square of three axes, from 1 mm/s a minute. The priors are 10 km on each "
        "axis of both, and 10 m/s. The paper gives no figure."
    )
    rows = [
        Row(
            "One pass: likeness of lander z to an orbiter axis",
            "",
            None,
            float(abs(cosines[likest])),
            "The cosine between the two partials over the first pass, for the likest axis of the "
            "orbiter's epoch position. At 1 they cannot be told apart.",
        ),
        Row(
            "One pass: part of lander z that no orbit mimics",
            "%",
            None,
            100 * float(length(height - mimic) / length(height)),
            "What is left of its partial after a fit of all six of the orbiter's.",
        ),
        Row("One pass: lander, orbiter known", "m", None, known_m, priors),
        Row("One pass: lander, orbiter estimated", "m", None, joint_m, priors),
    ]
    x = mission.minutes(track.epochs_ns)
    scaled = unit(orbit[likest]) * cosines[likest] * length(height)
    curves = [
        Curve("Lander: 1 m in z", x, (_MM_PER_M * height).tolist()),
        Curve(f"Orbiter: best fit of {'xyz'[likest]}", x, (_MM_PER_M * scaled).tolist()),
        Curve("Orbiter: best fit of all six", x, (_MM_PER_M * mimic).tolist(), reference=True),
    ]
    return Part(rows, {SHAPES: curves})


def _first_day(days: Array, sigmas_m: Array, goal_m: float) -> float | None:
    return next((float(day) for day in days[sigmas_m <= goal_m]), None)


def long_arc(days: int, _rng: np.random.Generator, _runs: int) -> Part:
    relay = mission.relay(days)
    ends_ns = [int(each.epochs_ns[-1]) for each in relay.passes]
    elapsed = (np.array(ends_ns) - START_NS) / DAY_NS
    cases = {
        "Orbiter known": LANDER,
        "Exact forces": LANDER + ORBIT,
        "Uncertain forces": LANDER + ORBIT + _FORCES,
    }
    sigmas_m = {
        case: np.array([*map(lander_m, dsn.sequence(relay.model, relay.tracks, each, ends_ns))])
        for case, each in cases.items()
    }
    known_m, exact_m, uncertain_m = sigmas_m.values()
    exact, uncertain = (_first_day(elapsed, each, known_m[0]) for each in (exact_m, uncertain_m))
    note = (
        "Until the lander is known as well as after one pass under a known orbiter. The paper's "
        "week to a month is quoted from a study of another mission. The time depends on how well "
        "the orbiter's forces are known: our uncertain ones are 1 µm/s² on each axis, new every "
        "two hours."
    )
    whole = "The root sum square of three axes, with the orbiter estimated."
    rows = [
        Row("Days to separate, exact forces: at least", "d", _PAPER_DAYS, exact, note),
        Row("Days to separate, uncertain forces: at least", "d", _PAPER_DAYS, uncertain, note),
        Row("Days to separate, uncertain forces: at most", "d", 30, uncertain, note),
        Row(f"{days} days: lander, exact forces", "m", None, float(exact_m[-1]), whole),
        Row(f"{days} days: lander, uncertain forces", "m", None, float(uncertain_m[-1]), whole),
    ]
    curves = [Curve(case, elapsed.tolist(), each.tolist()) for case, each in sigmas_m.items()]
    goal = Curve("Separated", [0, days], [float(known_m[0])] * 2, reference=True)
    return Part(rows, {SEPARATION: [*curves, goal]})
