"""The signal's stated parameters, and the receiver settings derived from them."""

import math
from dataclasses import dataclass

from flight.arithmetic.formats import FACTOR_ONE
from flight.radio.narrow_loop import BANDWIDTH_MAX

MODES = ("carrier", "residual", "suppressed")
ASSUMED_SYMBOL_RATE_HZ = 9600.0

# The arms' cut-off over the front end's passband, which ends at the data's first null.
_ARM_PER_PASSBAND = 0.75
_DUMP_RATE_HZ = 1024
# The loop takes the dumps' noise to be white, so they are this much slower than the band is wide.
_BAND_PER_DUMP_RATE = 8
# At this many dumps to a hertz of bandwidth, the sampled loop is within 0.3 dB of theory.
_DUMPS_PER_BANDWIDTH = 32
_SYMBOLS_PER_BANDWIDTH, _LEAST_DATA_LIMIT_HZ = 40, 3.0
# Without squaring the dumps filter the signal, and their response has died away by here.
_PLAIN_PASS_HZ = 6000.0
# At this many samples to a hertz of passband, no line of the square folds near its carrier.
_SAMPLES_PER_PASSBAND = 2.5
# The front end's filter takes about 170 Hz from each end of a channel, whatever its rate.
_LEAST_CHANNEL_HZ = 1024
# A dump is 8 times the mean sample, or the mean square over 64.
_MEAN_SCALE, _SQUARE_SCALE = 8, 1 / 64


def power_of_two_above(value: float) -> int:
    return 1 << max(math.ceil(math.log2(value)), 0)


@dataclass(frozen=True)
class Link:
    """`band_hz` is the recording's. A `bandwidth_hz` fixes the loop's."""

    mode: str
    band_hz: tuple[float, float]
    stated_symbol_rate_hz: float | None = None
    bandwidth_hz: float | None = None
    backend: str = "c"
    keep_dc: bool = False  # a line at 0 Hz may be the carrier

    @property
    def squared(self) -> bool:
        return self.mode == "suppressed"

    @property
    def order(self) -> int:
        """The dumps' phase over the carrier's."""
        return 2 if self.squared else 1

    @property
    def width_hz(self) -> float:
        return self.band_hz[1] - self.band_hz[0]

    @property
    def symbol_rate_hz(self) -> float:
        return self.stated_symbol_rate_hz or min(ASSUMED_SYMBOL_RATE_HZ, self.width_hz / 2)

    @property
    def dump_rate_hz(self) -> int:
        """While tracking."""
        wanted = max(_DUMP_RATE_HZ, _DUMPS_PER_BANDWIDTH * (self.bandwidth_hz or 0))
        return min(power_of_two_above(wanted), self._fastest_dumps_hz)

    @property
    def bandwidth_limit_hz(self) -> float:
        return self._fastest_dumps_hz * BANDWIDTH_MAX / FACTOR_ONE

    @property
    def data_limit_hz(self) -> float:
        """A loop wider than this would follow the data on a residual carrier."""
        if self.mode != "residual":
            return math.inf
        return max(self.symbol_rate_hz / _SYMBOLS_PER_BANDWIDTH, _LEAST_DATA_LIMIT_HZ)

    @property
    def _fastest_dumps_hz(self) -> int:
        limit_hz = self.width_hz / _BAND_PER_DUMP_RATE
        if self.squared:
            limit_hz = min(limit_hz, self.symbol_rate_hz)
        return 1 << math.floor(math.log2(limit_hz))

    def pass_hz(self, reach_hz: float) -> float:
        """What the front end must pass on each side, for a carrier this far from its centre."""
        if self.squared:
            return reach_hz + self.symbol_rate_hz
        return max(reach_hz * _SAMPLES_PER_PASSBAND / 2, _PLAIN_PASS_HZ, 2 * self.dump_rate_hz)

    def arm_hz(self, reach_hz: float) -> float:
        return _ARM_PER_PASSBAND * self.pass_hz(reach_hz)

    def channel_rate_hz(self, reach_hz: float, dump_rate_hz: float) -> int:
        wanted_hz = _SAMPLES_PER_PASSBAND * self.pass_hz(reach_hz)
        return power_of_two_above(max(wanted_hz, dump_rate_hz, _LEAST_CHANNEL_HZ))

    def dump_scale(self, gain: float) -> float:
        """A dump's amplitude for a carrier of 1 in the front end."""
        return _SQUARE_SCALE * gain**2 if self.squared else _MEAN_SCALE * gain
