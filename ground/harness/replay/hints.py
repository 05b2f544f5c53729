"""Names the usual mistakes in the files of a replay that ends not valid."""

import numpy as np

from ground.formats.ccsds.opm import Opm
from ground.formats.tracking.link import Tracking
from ground.harness.findings import Findings
from ground.harness.replay.inputs import Inputs
from ground.harness.replay.ranging import ranges_m
from ground.harness.replay.recorded import Heard, Playback
from ground.harness.telemetry import Estimate
from sim_env.base.constants import LIGHT_M_S
from sim_env.base.errors import InputError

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


def _about_doppler(heard: Heard, prior: Opm) -> list[str]:
    """Against the prior, over the first half of the counts, before its errors have grown."""
    tracking, phases = heard.link.tracking, heard.phases[: len(heard.phases) // 2 + 2]
    if len(phases) < 2:
        return []
    try:
        range_m = ranges_m(prior.state, None, prior, heard.orbiter, [p.time_ns for p in phases])
    except InputError:
        return []
    predicted = -tracking.legs * np.diff(range_m) * tracking.downlink_hz / LIGHT_M_S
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


def _about_arcs(tracking: Tracking, findings: Findings | None, playback: Playback) -> str:
    if findings and 2 * findings.counts_masked >= len(playback.phases):
        return (
            f"{tracking.source}: the masks left out {findings.counts_masked} of "
            f"{len(playback.phases)} counts, so no arc was formed; check PC_N0, and the masks "
            "in the settings' [filter]"
        )
    return (
        f"{tracking.source}: no count fits the phase before it, so no arc was formed; check "
        "INTEGRATION_INTERVAL and INTEGRATION_REF, and that each count starts where the last ended"
    )


def _about_prior(prior: Opm, findings: Findings | None) -> str:
    distance = f"{findings.prior_distance_sigmas:,.1f}σ" if findings else "far"
    return (
        f"{prior.source}: the solution is {distance} from this prior; check its epoch, time system "
        "and frame, that its covariance is in km² and not too narrow, and that it holds every burn"
    )


def _about_time_systems(inputs: Inputs) -> list[str]:
    files = [(link.tracking.source, link.tracking.time_systems) for link in inputs.links]
    files += [(inputs.prior.source, inputs.prior.time_systems)]
    files += [(orbiter.source, orbiter.time_systems) for orbiter in inputs.orbiters]
    if len({system for _, systems in files for system in systems}) < 2:
        return []
    labels = ", ".join(f"{source} in {' and '.join(systems)}" for source, systems in files)
    return [
        f"the time systems differ ({labels}); if one TIME_SYSTEM is mislabelled, its epochs are "
        "off by up to 69 s, which is hundreds of kilometres"
    ]


def about(
    entry: Estimate, findings: Findings | None, inputs: Inputs, playback: Playback
) -> list[str]:
    """A mistake in the Doppler would explain any doubt, so it is then the only hint."""
    if hints := [hint for h in playback.heard for hint in _about_doppler(h, inputs.prior)]:
        return hints
    if not inputs.touches:  # which has its own warning
        return []
    if {"outside-prior", "misfit"} & set(entry.doubts):
        hints += _about_time_systems(inputs)
    if "no-arc" in entry.doubts:
        hints.append(_about_arcs(inputs.links[0].tracking, findings, playback))
    if "outside-prior" in entry.doubts:
        hints.append(_about_prior(inputs.prior, findings))
    return hints
