"""The flight software's FFT acquisition and narrow loop, driven in SI units."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cext import radio as c
from flight.arithmetic.formats import FACTOR_ONE, Q_CYCLES, Q_LEVEL
from flight.radio import acquisition, narrow_loop
from flight.radio.oscillator import Q_DEROTATED, Ramp

Dumps = NDArray[np.int16]  # [n, 2] of I and Q

_CYCLE = 1 << Q_CYCLES
# No derotated dump of 16 bits is larger, so neither is an amplitude nor the noise's σ.
_LARGEST_DUMP = 1 << 16 + Q_DEROTATED


@dataclass(frozen=True)
class Chirp:
    """A phase at one instant, with its derivatives."""

    phase_cycles: float
    frequency_hz: float
    rate_hz_s: float = 0.0

    def after(self, time_s: float) -> "Chirp":
        rise_hz = self.rate_hz_s * time_s
        phase = self.phase_cycles + (self.frequency_hz + rise_hz / 2) * time_s
        return Chirp(phase, self.frequency_hz + rise_hz, self.rate_hz_s)

    def plus(self, other: "Chirp") -> "Chirp":
        return Chirp(
            self.phase_cycles + other.phase_cycles,
            self.frequency_hz + other.frequency_hz,
            self.rate_hz_s + other.rate_hz_s,
        )

    def times(self, factor: float) -> "Chirp":
        return Chirp(
            self.phase_cycles * factor, self.frequency_hz * factor, self.rate_hz_s * factor
        )


@dataclass(frozen=True)
class Peak:
    """The carrier at the middle of the block; a dump's amplitude, and its complex noise power."""

    carrier: Chirp
    amplitude: float
    noise: float


@dataclass(frozen=True)
class Tuning:
    """The bandwidth is C/N0 over `loop_snr`, within its limits and 1/16 of the dump rate."""

    least_hz: float
    widest_hz: float
    loop_snr: int
    timeout_windows: int


def _words(chirp: Chirp, period_s: float) -> list[int]:
    frequency, rate = chirp.frequency_hz * period_s, chirp.rate_hz_s * period_s**2
    return [
        round(chirp.phase_cycles * _CYCLE),
        round(frequency * FACTOR_ONE),
        round(rate * FACTOR_ONE),
        0,
    ]


def _chirp(ramp: Any, period_s: float) -> Chirp:
    per_s = 1 / (FACTOR_ONE * period_s)
    return Chirp(ramp.phase / _CYCLE, ramp.frequency * per_s, ramp.rate * per_s / period_s)


def acquire(
    dumps: Dumps,
    period_s: float,
    reach_hz: float,
    *,
    rates_hz_s: tuple[float, float, int] = (0.0, 0.0, 1),
    false_alarm_bits: int = 14,
    backend: str = "c",
) -> Peak | None:
    """Search 2^7 to 2^18 dumps. `rates_hz_s` is the first rate, the step and how many."""
    reach = round(min(reach_hz * period_s, 0.5) * FACTOR_ONE)
    request = acquisition.Search(len(dumps).bit_length() - 1, reach, false_alarm_bits)
    first, step, request.rates = rates_hz_s
    request.first_rate, request.rate_step = (
        round(r * period_s**2 * FACTOR_ONE) for r in (first, step)
    )
    if backend == "c":
        found = c.acquire(dumps, vars(request))
    else:
        found = acquisition.acquire(dumps.tolist(), request)
    if found is None:
        return None
    unit = 1 << Q_DEROTATED
    return Peak(_chirp(found.carrier, period_s), found.amplitude / unit, found.noise / unit**2)


class Loop:
    """`carrier` is at the middle of the next dump, when it starts and ever after."""

    def __init__(
        self,
        tuning: Tuning,
        start: Peak,
        bandwidth_hz: float,
        period_s: float,
        backend: str = "c",
    ) -> None:
        least, widest, width = (
            min(round(hz * period_s * FACTOR_ONE), narrow_loop.BANDWIDTH_MAX)
            for hz in (tuning.least_hz, tuning.widest_hz, bandwidth_hz)
        )
        words = narrow_loop.Tuning(least, widest, tuning.loop_snr, tuning.timeout_windows)
        carrier, unit = _words(start.carrier, period_s), 1 << Q_DEROTATED
        amplitude = min(max(round(start.amplitude * unit), 1), _LARGEST_DUMP)
        levels = amplitude, min(max(round(start.noise * unit**2), 1), _LARGEST_DUMP**2)
        self._period_s, self._timeout = period_s, tuning.timeout_windows
        self._loop: c.NarrowLoop | narrow_loop.NarrowLoop
        if backend == "c":
            self._loop = c.NarrowLoop(vars(words), levels, carrier, width)
            self._state = self._loop.state
        else:
            peak = acquisition.Peak(Ramp(*carrier), *levels)
            self._loop = self._state = narrow_loop.NarrowLoop(words, peak, peak.carrier, width)

    def track(self, dumps: Dumps, reference: Chirp) -> float:
        """`reference` is the oscillator at the middle of the first dump.

        Returns the sum of the dumps' parts in phase with the loop.
        """
        ramp = _words(reference, self._period_s)
        if isinstance(self._loop, c.NarrowLoop):
            return self._loop.track(dumps, ramp) / (1 << Q_DEROTATED)
        return self._loop.track(dumps.tolist(), Ramp(*ramp)) / (1 << Q_DEROTATED)

    @property
    def carrier(self) -> Chirp:
        return _chirp(self._state.carrier, self._period_s)

    @property
    def bandwidth_hz(self) -> float:
        return float(self._state.bandwidth / (FACTOR_ONE * self._period_s))

    @property
    def cn0_dbhz(self) -> float:
        return self._loop.cn0(round(self._period_s * FACTOR_ONE)) / (1 << Q_LEVEL)

    @property
    def amplitude(self) -> float:
        """Of a dump, as the loop expects it."""
        return float(self._state.amplitude / (1 << Q_DEROTATED))

    @property
    def window_dumps(self) -> int:
        """The length of the window that the lock detector will test next."""
        return int(self._state.window)

    @property
    def in_phase(self) -> bool:
        """Whether the last window held a carrier, near the loop's own phase."""
        return bool(self._state.streak > 0)

    @property
    def locked(self) -> bool:
        return bool(self._state.locked)

    @property
    def timer(self) -> int:
        """Windows since the last good one in lock."""
        return int(self._state.timer)

    @property
    def lost(self) -> bool:
        return self.timer > self._timeout
