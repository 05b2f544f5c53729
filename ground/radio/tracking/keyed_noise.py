"""The noise density in real audio of unshaped pulses, measured between the data's transitions.

Such pulses have sidelobes that fold about 0 Hz and fall on the carrier, where they pass for noise.
But between transitions the signal is a pure tone, and x[n-1] - 2 cos ω x[n] + x[n+1] cancels one.
That leaves the noise, and a spike at each transition, which a clipped variance leaves out.
"""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from sim_env.base.vectors import Array

# Samples are summed down to about this many to a pulse, which lifts the spikes out of the noise.
_SAMPLES_PER_PULSE = 7
_LEAST_SAMPLES = 200
# The variance starts from this quantile of the sizes, and is clipped at this many σ until settled.
_FIRST_QUANTILE, _CLIP_SIGMAS, _CLIP_PASSES = 0.25, 2.0, 8
_DENSITY_AT_CLIP = math.exp(-(_CLIP_SIGMAS**2) / 2) / math.sqrt(math.tau)
_CLIPPED_VARIANCE = 1 - 2 * _CLIP_SIGMAS * _DENSITY_AT_CLIP / (2 * ndtr(_CLIP_SIGMAS) - 1)
# The pulses count as unshaped if this share is there of what random square ones and white noise
# would leave, and the spikes raise the variance by this ratio. A filter colours noise, and fails.
_LEAST_SHARE, _LEAST_SPIKE_RATIO = 0.7, 1.3


def _cancelled(samples: Array, omegas: Array) -> Array:
    """Scaled so that white noise keeps its variance. `omegas` are in radians per sample."""
    middle = 2 * np.cos(omegas[1:-1])
    return np.asarray(
        (samples[:-2] - middle * samples[1:-1] + samples[2:]) / np.sqrt(2 + middle**2)
    )


def _clipped_variance(values: Array) -> float:
    squares = values**2
    variance = np.quantile(squares, _FIRST_QUANTILE) / ndtri((1 + _FIRST_QUANTILE) / 2) ** 2
    for _ in range(_CLIP_PASSES):
        variance = squares[squares <= _CLIP_SIGMAS**2 * variance].mean() / _CLIPPED_VARIANCE
    return float(variance)


def noise_variance(samples: Array, omegas: Array, pulse_samples: float, power: float) -> float:
    """Of one sample; infinite unless the pulses are plainly unshaped. `power` is the signal's."""
    summed = max(int(pulse_samples / _SAMPLES_PER_PULSE), 1)
    if (count := len(samples) // summed) < _LEAST_SAMPLES:
        return math.inf
    sums, steps = (x[: count * summed].reshape(count, -1).sum(axis=1) for x in (samples, omegas))
    left = _cancelled(sums, steps)
    variance = _clipped_variance(left) / summed
    # A reversal of a tone of power C leaves an energy of 8 C, at every other pulse.
    spikes = 4 * power / pulse_samples / (2 + 4 * math.cos(omegas.mean()) ** 2)
    is_unfiltered = np.mean(_cancelled(samples, omegas) ** 2) > _LEAST_SHARE * (spikes + variance)
    is_plain = np.mean(left**2) > _LEAST_SPIKE_RATIO * variance * summed
    return variance if is_plain and is_unfiltered else math.inf
