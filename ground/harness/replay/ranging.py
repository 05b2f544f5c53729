"""The distance from vehicle to orbiter as the ground can predict it, from a state of each."""

from collections.abc import Sequence

import numpy as np

from ground.formats.ccsds.opm import Opm
from ground.formats.states import Ephemeris, State
from sim_env.base.constants import LIGHT_M_S
from sim_env.base.vectors import Array, length
from sim_env.dynamics.gravity import built_in_field
from sim_env.dynamics.trajectory import Surfaces, propagate

_ONBOARD_DEGREE = 4


def _coasted(state: State, epochs_ns: Sequence[int], surfaces: Surfaces) -> Array:
    """[n, 6] at epochs that all lie on one side of the state's."""
    end_ns = max(epochs_ns, key=lambda epoch_ns: abs(epoch_ns - state.epoch_ns))
    field = built_in_field().truncated(_ONBOARD_DEGREE)
    return propagate(state.vector, state.epoch_ns, end_ns, field, surfaces).states(list(epochs_ns))


def _vehicle(state: State, epochs_ns: Sequence[int], prior: Opm) -> Array:
    """Likewise, through the prior's burns."""
    sign = 1 if max(epochs_ns) > state.epoch_ns else -1
    states = np.zeros((len(epochs_ns), 6))
    times_ns = np.array(epochs_ns)
    left = np.ones(len(times_ns), dtype=bool)
    for burn in sorted(prior.burns, key=lambda burn: sign * burn.epoch_ns):
        beyond = left & (sign * (times_ns - burn.epoch_ns) > 0)
        ahead = (burn.epoch_ns >= state.epoch_ns) == (sign > 0)
        if burn.delta_v_m_s is not None and ahead and beyond.any():
            near = left & ~beyond
            reached = _coasted(state, [*times_ns[near].tolist(), burn.epoch_ns], prior.surfaces)
            states[near], left = reached[:-1], beyond
            state = State(burn.epoch_ns, reached[-1] + sign * np.r_[0, 0, 0, burn.delta_v_m_s])
    states[left] = _coasted(state, times_ns[left].tolist(), prior.surfaces)
    return states


def ranges_m(
    vehicle: State,
    correction: Array | None,
    prior: Opm,
    orbiter: Ephemeris,
    epochs_ns: Sequence[int],
) -> Array:
    """Half the round trip of signals received at epochs all before, or all after, `vehicle`'s.

    `correction` is that to the ephemeris at the same epoch; `prior` gives the surfaces and burns.
    """
    relative = orbiter.states(epochs_ns) - _vehicle(vehicle, epochs_ns, prior)
    if correction is not None:
        given = orbiter.states([vehicle.epoch_ns])[0]
        for sign, start in ((1, given + correction), (-1, given)):
            relative += sign * _coasted(State(vehicle.epoch_ns, start), epochs_ns, Surfaces())
    # The signal turned round one leg's light time ago.
    delay_s = length(relative[:, :3])[:, None] / LIGHT_M_S
    return length(relative[:, :3] - delay_s * relative[:, 3:])
