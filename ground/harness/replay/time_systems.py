"""Tests whether a replay's prior is labelled with another time system than its epoch is in.

With tracking and ephemeris in step, such a slip only moves the vehicle along its path, and a loose
prior or a rough ephemeris may absorb that. So where the labels differ and the solution strains
against its inputs, the replay is tried again as if they agreed.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from ground.harness.findings import Findings
from ground.harness.replay.inputs import Inputs
from sim_env.base.epochs import NS_PER_S, format_epoch, parse_in_system, to_s
from sim_env.base.errors import InputError

# In χ². An honest prior passes this once in a hundred, and only then is the trial flown.
_STRAINED = 16.8
# By this much the other labelling must fit better, which makes it e^8 times as likely.
_DECISIVE = 16.0
_ORBIT_STATES = 6


def _strain(findings: Findings) -> float:
    """Twice the negative log likelihood of the two priors, less a constant."""
    widened = sum(math.log(relay.ephemeris_inflation) for relay in findings.relays)
    return findings.prior_distance_sigmas**2 + 2 * _ORBIT_STATES * widened


def mislabelling(
    inputs: Inputs, findings: Findings | None, fly: Callable[[Inputs], Findings | None]
) -> str | None:
    """What is likely wrong. `fly` gives the findings of a trial, if its solution is valid."""
    prior, systems = inputs.prior, inputs.links[0].tracking.time_systems
    if not (findings and systems and prior.time_systems) or _strain(findings) < _STRAINED:
        return None
    stamp = format_epoch(prior.state.epoch_ns, prior.time_systems[0])
    shift_ns = parse_in_system(stamp, systems[0]) - prior.state.epoch_ns
    if abs(shift_ns) < NS_PER_S:
        return None
    state = replace(prior.state, epoch_ns=prior.state.epoch_ns + shift_ns)
    try:
        other = fly(replace(inputs, prior=replace(prior, state=state)))
    except InputError:
        return None
    if not other or _strain(other) + _DECISIVE > _strain(findings):
        return None
    return (
        f"{prior.source} is in {prior.time_systems[0]} and {inputs.links[0].tracking.source} in "
        f"{systems[0]}, and they agree far better as one time system, {abs(to_s(shift_ns)):.0f} s "
        "away: one TIME_SYSTEM is mislabelled"
    )
