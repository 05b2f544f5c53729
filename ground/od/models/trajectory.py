"""A trajectory with its state transition matrix and sensitivities, by the variational equations."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.integrate import DOP853
from scipy.interpolate import PPoly

from ground.od.models.forces import STATE, TOLERANCE, Forces, Spacecraft
from ground.od.models.offsets import Offsets, Steps, constants, offsets_at
from ground.od.models.planets import Planets
from sim_env.base.epochs import DAY_S, format_epoch, to_ns
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array

MARGIN_S = 3 * 3600.0  # integrated beyond each end of the arc, for light times and counts

_ABSOLUTE_TOLERANCES = np.repeat([1e-5, 1e-9], 3)  # m and m/s, at the usual tolerance
_LONGEST_STEP_S = 2.0 * DAY_S
_SHORTEST_STEP_S = 1e-2
# DOP853's interpolant is of degree seven, so eight samples of a step give it back exactly.
_SAMPLES = (1 - np.cos(np.linspace(0, np.pi, 8))) / 2
_POWERS = np.vander(_SAMPLES)


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Polynomials in the seconds of `Planets`, about the craft's centre."""

    craft: Spacecraft
    state: PPoly  # (6,)
    partials: PPoly  # (6, parameters), in the order of `craft.parameter_names`


def propagate(craft: Spacecraft, planets: Planets, end_ns: int, offsets: Offsets) -> Trajectory:
    """Integrate both ways from the craft's epoch, starting afresh wherever a force jumps."""
    end_s, epoch_s = float(planets.seconds(end_ns)), planets.seconds(craft.epoch_ns)
    forces = Forces(craft, planets, end_s)
    count = len(craft.parameter_names)
    state = np.asarray(craft.state, dtype=float) + constants(offsets, craft.state_names)
    if craft.origin not in (None, craft.centre):
        state += planets.state(str(craft.origin), epoch_s) - planets.state(craft.centre, epoch_s)
    initial = np.column_stack([state, np.eye(len(STATE), count)])

    first_ns = min(planets.origin_ns, craft.epoch_ns) - to_ns(MARGIN_S)
    last_ns = max(end_ns, craft.epoch_ns) + to_ns(MARGIN_S)
    jumps = {manoeuvre.epoch_ns for manoeuvre in craft.manoeuvres}
    for name in craft.force_names:
        if isinstance(value := offsets.get(name), Steps):
            jumps.update(value.epochs_ns.tolist())
    pieces: list[tuple[float, float, Array]] = []
    for sign, limit_ns in ((1, last_ns), (-1, first_ns)):
        inside = (t for t in jumps if sign * craft.epoch_ns < sign * t < sign * limit_ns)
        stops = [craft.epoch_ns, *sorted(inside, reverse=sign < 0), limit_ns]
        current = initial
        for from_ns, to_ns_ in pairwise(stops):
            if sign < 0 or from_ns != craft.epoch_ns:
                current = current + sign * _impulse(craft, offsets, from_ns)
            values = offsets_at(offsets, craft.force_names, min(from_ns, to_ns_))
            span_s = float(planets.seconds(from_ns)), float(planets.seconds(to_ns_))
            try:
                steps = list(_integrate(forces, values, current, span_s, craft.tolerance))
            except FloatingPointError:
                raise InputError(
                    f"the trajectory of {craft.name} cannot be integrated from "
                    f"{format_epoch(from_ns)}: check its state, units and centre"
                ) from None
            current = steps[-1][2][-1 if sign > 0 else 0]
            pieces += steps
    return Trajectory(craft, *_polynomials(sorted(pieces, key=lambda piece: piece[0])))


def _impulse(craft: Spacecraft, offsets: Offsets, epoch_ns: int) -> Array:
    jump = np.zeros((len(STATE), 1 + len(craft.parameter_names)))
    errors = constants(offsets, craft.manoeuvre_names).reshape(-1, 3)
    for index, manoeuvre in enumerate(craft.manoeuvres):
        if manoeuvre.epoch_ns == epoch_ns:
            column = jump.shape[1] - errors.size + 3 * index
            jump[3:, 0] += manoeuvre.delta_v_m_s + errors[index]
            jump[3:, column : column + 3] = np.eye(3)
    return jump


def _integrate(
    forces: Forces, values: Array, initial: Array, span_s: tuple[float, float], tolerance: float
) -> Iterator[tuple[float, float, Array]]:
    """Each step's earlier and later time, and its samples of [state | partials]."""
    from_s, to_s = span_s
    forced = slice(1 + len(STATE), 1 + len(STATE) + len(values))

    def rate(time_s: float, flat: Array) -> Array:
        now = flat.reshape(initial.shape)
        acceleration, gradient, partials = forces(time_s, now[:3, 0], values)
        change = np.concatenate([now[3:], gradient @ now[:3]])
        change[3:, 0] = acceleration
        change[3:, forced] += partials
        return change.ravel()

    # The state alone sets the step. The solver averages its errors over all the columns.
    dilution = np.sqrt(initial.shape[1])
    floors = np.full(initial.shape, np.inf)
    floors[:, 0] = tolerance / TOLERANCE * _ABSOLUTE_TOLERANCES / dilution
    with np.errstate(over="raise", divide="raise", invalid="raise"):
        solver = DOP853(
            rate,
            from_s,
            initial.ravel(),
            to_s,
            max_step=_LONGEST_STEP_S,
            rtol=tolerance / dilution,
            atol=floors.ravel(),
            first_step=min(abs(to_s - from_s), _LONGEST_STEP_S) or None,
        )
        while solver.status == "running":
            if solver.step() or (solver.status == "running" and solver.h_abs < _SHORTEST_STEP_S):
                raise FloatingPointError
            early, late = sorted((solver.t_old, solver.t))
            samples = solver.dense_output()(early + (late - early) * _SAMPLES)
            yield early, late, samples.T.reshape(-1, *initial.shape)


def _polynomials(pieces: list[tuple[float, float, Array]]) -> tuple[PPoly, PPoly]:
    pieces = [piece for piece in pieces if piece[1] > piece[0]]
    breaks = np.array([*(piece[0] for piece in pieces), pieces[-1][1]])
    samples = np.stack([piece[2] for piece in pieces], axis=1)
    changes = (samples - samples[0]).reshape(len(_SAMPLES), -1)
    terms = np.linalg.solve(_POWERS, changes).reshape(samples.shape)
    terms[-1] += samples[0]
    terms /= np.vander(np.diff(breaks), len(_SAMPLES)).T[..., None, None]
    return PPoly(terms[..., 0], breaks), PPoly(terms[..., 1:], breaks)
