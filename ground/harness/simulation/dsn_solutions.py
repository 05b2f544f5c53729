"""What Earth can tell the vehicle of its state: a simulated cruise, tracked and then fitted."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ground.formats.states import State
from ground.od import dsn
from ground.od.fit.near_mars import near_ns, state_of
from ground.od.fit.problem import CRAFT, Problem, model_of, solve
from ground.od.fit.settings import Settings
from ground.od.fit.weights import tracks_of
from sim_env.base.epochs import format_epoch, to_ns
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array
from sim_env.cruise.settings import Cruise, Errors
from sim_env.cruise.tracking import Pass, track
from sim_env.cruise.world import build_cruise, random_stream
from sim_env.dynamics.gravity import GravityField, built_in_field
from sim_env.dynamics.trajectory import Surfaces


def _link(each: Pass) -> dsn.Link:
    if each.kind == "dor":
        return dsn.Dor(each.sender, each.receiver, CRAFT)
    if each.kind == "range":
        return dsn.Range(each.sender, CRAFT, each.receiver)
    return dsn.Doppler(each.sender, CRAFT, each.receiver, each.count_s)


def _received(passes: Sequence[Pass], cutoff_ns: int, errors: Settings) -> list[dsn.Track]:
    """A count is known only once it has ended."""
    parts = []
    for each in passes:
        ended = each.epochs_ns + to_ns(each.count_s / 2) <= cutoff_ns
        scale = dsn.LIGHT_M_S if each.kind == "dor" else 1.0
        if ended.any():
            parts.append((_link(each), each.epochs_ns[ended], scale * each.values[ended]))
    return tracks_of(parts, errors)


def deliver(
    true_state: Array,
    epoch_ns: int,
    pressure_m2_kg: float,
    seed: int,
    cutoffs_ns: Sequence[int],
    *,
    cruise: Cruise | None = None,
    true_surfaces: Surfaces | None = None,
    field: GravityField | None = None,
) -> list[State]:
    """For each cut-off, the ground's state and covariance at `epoch_ns`, about Mars.

    One set of tracking serves them all, so each solution holds all the data of the earlier ones.
    `pressure_m2_kg` is the nominal figure, which the ground knows. Give a scenario's
    `true_surfaces` and `field`, and the vehicle tracked after `epoch_ns` is that scenario's;
    otherwise the pressure's error is drawn here, and the field is the built-in one.
    """
    cruise = cruise or Cruise()
    if true_surfaces is None:
        error = random_stream(seed, "pressure").normal(0, cruise.solar_pressure)
        true_surfaces = Surfaces(0.0, pressure_m2_kg * float(np.exp(error)))
    field = field or built_in_field()
    world = build_cruise(cruise, seed, true_state, epoch_ns, max(cutoffs_ns), field, true_surfaces)
    passes, prior = track(world), State(world.start_ns, world.prior_state, world.prior_covariance)

    # From here on there are only the tracking, the prior and the budget.
    settings = Settings(**{key: getattr(cruise, key) for key in Errors.model_fields})
    whole = Problem(
        _received(passes, world.end_ns, settings), prior, pressure_m2_kg, [epoch_ns], settings
    )
    if not whole.tracks:
        raise InputError("no station sees the vehicle in the whole cruise", "[cruise]")
    last_ns = near_ns(model_of(whole)) or world.end_ns
    states = []
    for cutoff_ns in cutoffs_ns:
        if not (tracks := _received(passes, min(cutoff_ns, last_ns), settings)):
            raise InputError(f"no station tracks before {format_epoch(cutoff_ns)}", "[cruise]")
        states.append(state_of(solve(replace(whole, tracks=tracks)), epoch_ns))
    return states
