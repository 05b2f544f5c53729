"""Names the usual mistakes in Doppler, by comparing it with what the prior predicts."""

import numpy as np

from ground.ccsds.opm import Opm
from ground.ccsds.tdm import Tracking
from ground.replay.ranging import ranges_m
from ground.replay.recorded import Playback
from sim_env.errors import InputError
from sim_env.link import LIGHT_M_S

_SIGN = (
    "the wrong sign: received frequency rises, and a range rate is negative, as the range closes"
)
_HALF = "half the size: a two-way shift in frequency is twice the one-way shift"
_DOUBLE = "twice the size: DOPPLER_INTEGRATED must be the rate of half the round trip"
_MISTAKES = {
    -1.0: [_SIGN],
    0.5: [_HALF],
    2.0: [_DOUBLE],
    -0.5: [_SIGN, _HALF],
    -2.0: [_SIGN, _DOUBLE],
}
_TOLERANCE = 0.25  # a cold prior's direction is off by enough to matter
_LEAST_SWING = 0.01


def about_doppler(tracking: Tracking, prior: Opm, playback: Playback) -> list[str]:
    """From the first half of the counts, before the prior's errors have grown."""
    phases = playback.phases[: len(playback.phases) // 2 + 2]
    if len(phases) < 2:
        return []
    try:
        range_m = ranges_m(prior.state, None, prior, playback.orbiter, [p.time_ns for p in phases])
    except InputError:
        return []
    predicted = -2 * np.diff(range_m) * tracking.downlink_hz / LIGHT_M_S
    usable = (np.diff([phase.arc for phase in phases]) == 0) & (predicted != 0)
    if not usable.any():
        return []
    measured, predicted = np.diff([phase.cycles for phase in phases])[usable], predicted[usable]
    # The orbiter's swing is known even where the vehicle's speed is not, so the means are left out.
    if predicted.std() > _LEAST_SWING * np.abs(predicted).mean():
        measured, predicted = measured - measured.mean(), predicted - predicted.mean()
    ratio = float(measured @ predicted / (predicted @ predicted))
    return [
        f"{tracking.source}: the Doppler is {ratio:.2g} times what the prior predicts, "
        f"so it may have {mistake}"
        for factor, mistakes in _MISTAKES.items()
        if abs(ratio / factor - 1) < _TOLERANCE
        for mistake in mistakes
    ]
