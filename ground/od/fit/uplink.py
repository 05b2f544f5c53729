"""A station's transmitted frequency, which steps and ramps, and the cycles that it adds up to."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PPoly

from ground.od.models.planets import Epochs
from sim_env.base.epochs import NS_PER_S, to_s
from sim_env.base.vectors import Array

Change = tuple[int, float]  # an epoch, and the frequency or the rate from then on
_NEWTON_STEPS = 2  # the cycles are a gentle parabola in time


@dataclass(frozen=True)
class Uplink:
    """Times are seconds from `origin_ns`. Cycles count from there, less those of `base_hz`."""

    origin_ns: int
    base_hz: float
    excess_cycles: PPoly

    def seconds(self, epochs_ns: Epochs) -> Array:
        return np.asarray((epochs_ns - self.origin_ns) / NS_PER_S)

    def cycles(self, from_s: Array, span_s: Array) -> Array:
        excess = self.excess_cycles(from_s + span_s) - self.excess_cycles(from_s)
        return np.asarray(self.base_hz * span_s + excess)

    def span_s(self, from_s: Array, cycles: Array) -> Array:
        """How long it takes to send so many cycles; or, if negative, how long ago it began."""
        span_s = cycles / self.base_hz
        for _ in range(_NEWTON_STEPS):
            now_hz = self.base_hz + self.excess_cycles(from_s + span_s, 1)
            span_s = span_s + (cycles - self.cycles(from_s, span_s)) / now_hz
        return span_s


def uplink_from(frequencies: Sequence[Change], rates: Sequence[Change]) -> Uplink:
    """From the first frequency on. A frequency or a rate holds until the next of its kind."""
    steps, slopes = dict(frequencies), dict(rates)
    origin_ns = min(steps)
    epochs_ns, base_hz = sorted({*steps, *slopes}), steps[origin_ns]
    pieces, excess_hz, rate_hz_s, last_ns = {}, 0.0, 0.0, epochs_ns[0]
    for epoch_ns in epochs_ns:
        ramped_hz = excess_hz + rate_hz_s * to_s(epoch_ns - last_ns)
        excess_hz = steps[epoch_ns] - base_hz if epoch_ns in steps else ramped_hz
        rate_hz_s, last_ns = slopes.get(epoch_ns, rate_hz_s), epoch_ns
        if epoch_ns >= origin_ns:
            pieces[to_s(epoch_ns - origin_ns)] = rate_hz_s, excess_hz
    # The last piece runs on beyond its end.
    frequency = PPoly(np.transpose(list(pieces.values())), [*pieces, max(pieces) + 1])
    return Uplink(origin_ns, base_hz, frequency.antiderivative())
