"""Carrier detection and noise variance in one window of dumps, derotated by the loop's phase.

The loop's noise estimate lags, so a recorder's AGC can lift noise past its lock detector.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Derotated = NDArray[np.complex128]

# A carrier is detected if the mean exceeds this many of its own σ, and this share of the amplitude.
DETECTION_SIGMAS, LEAST_SHARE = 3.5, 0.25
# Dumps this far apart share no noise.
_LAG = 2


def in_phase_noise(derotated: Derotated) -> float:
    """A dump's variance. Data on a residual carrier are in quadrature, and any leak is left out."""
    if len(derotated) <= _LAG:
        return 0.0
    centred = derotated - derotated.mean()
    i, q = centred.real, centred.imag
    leak = (i @ q) ** 2 / (q @ q) if q.any() else 0.0
    # The mean and the leak each take a degree of freedom.
    return max(float(i @ i - leak), 0.0) / (len(derotated) - 2)


def differenced_noise(derotated: Derotated) -> float:
    """The same from the changes between dumps, which hold little of a transient or a drift."""
    return float(np.mean(np.diff(derotated.real) ** 2)) / 2


@dataclass(frozen=True)
class Detection:
    noise: float  # the variance of a dump's in-phase part
    error_cycles: float | None  # the loop's mean error, if a carrier is detected
    loss: float  # the in-phase amplitude lost to slow phase errors

    @staticmethod
    def of(derotated: Derotated, amplitude: float) -> "Detection":
        """`amplitude` is what the loop expects of a dump."""
        noise, mean, q = in_phase_noise(derotated), complex(derotated.mean()), derotated.imag
        least = max(DETECTION_SIGMAS * math.sqrt(noise / len(derotated)), LEAST_SHARE * amplitude)
        error = cmath.phase(mean) / math.tau if abs(mean) > least else None
        loss = 0.0
        # In weak dumps this would be more noise than correction.
        if len(q) > _LAG and mean.real > 0 and amplitude**2 > noise:
            slow = float(q[_LAG:] @ q[:-_LAG]) / (len(q) - _LAG)
            loss = math.sqrt(max(mean.real**2 + slow, 0)) - mean.real
        return Detection(noise, error, loss)
