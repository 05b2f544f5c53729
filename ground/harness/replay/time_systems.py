"""Tests whether a replay's prior is labelled with another time system than its epoch is in.

With tracking and ephemeris in step, such a slip only moves the vehicle along its path, and a loose
prior or a rough ephemeris may absorb that. So where the labels differ and the solution strains
against its inputs, the replay is tried again as if they agreed.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ground.harness.findings import Findings
from ground.harness.replay.inputs import Inputs
from sim_env.base.epochs import NS_PER_S, format_epoch, parse_in_system, to_s
from sim_env.base.errors import InputError

# In χ². An honest prior passes this once in a hundred, and only then is the trial flown.
_STRAINED = 16.8
# By this much the other labelling must fit better, which makes it e^8 times as likely.
_DECISIVE = 16.0
# A slip of this size against the prior, 8σ, is sure to be found.
_PLAIN = 64.0
_ORBIT_STATES = 6


def _strain(findings: Findings) -> float:
    """Twice the negative log likelihood of the two priors, less a constant."""
    widened = sum(math.log(relay.ephemeris_inflation) for relay in findings.relays)
    return findings.prior_distance_sigmas**2 + 2 * _ORBIT_STATES * widened


def _shift_ns(inputs: Inputs) -> int:
    """How much later the prior's epoch would be in the tracking's time system, if by seconds."""
    prior, systems = inputs.prior, inputs.links[0].tracking.time_systems
    if not (systems and prior.time_systems):
        return 0
    stamp = format_epoch(prior.state.epoch_ns, prior.time_systems[0])
    shift_ns = parse_in_system(stamp, systems[0]) - prior.state.epoch_ns
    return shift_ns if abs(shift_ns) >= NS_PER_S else 0


def _labels(inputs: Inputs) -> str:
    files = inputs.prior, inputs.links[0].tracking
    return " and ".join(f"{file.source} is in {file.time_systems[0]}" for file in files)


def unchecked(inputs: Inputs) -> list[str]:
    """A warning, if the labels differ and the prior is too loose to show that one is wrong."""
    state, shift_s = inputs.prior.state, to_s(_shift_ns(inputs))
    moved = np.r_[state.vector[3:] * shift_s, np.zeros(3)]
    if not shift_s or moved @ np.linalg.solve(np.asarray(state.covariance), moved) > _PLAIN:
        return []
    return [
        f"{_labels(inputs)}, and the prior is too loose to confirm it; if one TIME_SYSTEM is "
        f"mislabelled, the solution is off by {abs(shift_s):.0f} s of flight"
    ]


def mislabelling(
    inputs: Inputs, findings: Findings | None, fly: Callable[[Inputs], Findings | None]
) -> str | None:
    """What is likely wrong. `fly` gives the findings of a trial, if its solution is valid."""
    prior, shift_ns = inputs.prior, _shift_ns(inputs)
    if not (findings and shift_ns) or _strain(findings) < _STRAINED:
        return None
    state = replace(prior.state, epoch_ns=prior.state.epoch_ns + shift_ns)
    try:
        other = fly(replace(inputs, prior=replace(prior, state=state)))
    except InputError:
        return None
    if not other or _strain(other) + _DECISIVE > _strain(findings):
        return None
    return (
        f"{_labels(inputs)}, and they agree far better as one time system, "
        f"{abs(to_s(shift_ns)):.0f} s away: one TIME_SYSTEM is mislabelled"
    )
