"""The third-order loop on the dumps, with its lock detector and its estimate of the SNR.

Its poles are Butterworth's, s³ + 2ωs² + 2ω²s + ω³, so its noise bandwidth is 5ω/6. Time is in
dumps. The loop is tested, and its gains are set, once in each window of 1 / (2 bandwidth).
"""

from flight.arithmetic.alu import Alu, clamp, shift_down
from flight.arithmetic.elementary import decibels
from flight.arithmetic.formats import (
    FACTOR_ONE,
    Q_CYCLES,
    Q_FACTOR,
    Q_LEVEL,
    Q_RATIO,
    Cycles,
    Factor,
    Level,
    Ratio,
    fixed,
)
from flight.radio.acquisition import Peak
from flight.radio.oscillator import CYCLE_MASK, Ramp, derotate

# Ratio: ω over the bandwidth, and cycles in a radian.
OMEGA_PER_BANDWIDTH = fixed("1.2", Q_RATIO)
CYCLES_PER_RADIAN = fixed("0.15915494309", Q_RATIO)
# Factor: the limits of any bandwidth. Above the second, a sampled loop leaves the theory.
BANDWIDTH_MIN = FACTOR_ONE >> 14
BANDWIDTH_MAX = FACTOR_ONE >> 4
# The loop is never opened to an SNR under 2^5, which is 15 dB, unless it is at its narrowest.
SAFE_SNR_BITS = 5
# It narrows by 2^-3 a window, which is how a least-squares fit's bandwidth falls as data come.
NARROWING_BITS = 3
# The amplitude follows 2^2 windows, and the noise 2^9 dumps.
AMPLITUDE_MEMORY_BITS = 2
NOISE_MEMORY_BITS = 9
# Lock takes this many good windows in a row, and is lost after this many bad ones.
WINDOWS_TO_LOCK = 3
WINDOWS_TO_UNLOCK = 4


class Tuning:
    """The bandwidth is the SNR of a dump over `loop_snr`, kept from `least` to `widest`."""

    def __init__(self, least: Factor, widest: Factor, loop_snr: int, timeout: int) -> None:
        self.least = least
        self.widest = widest
        self.loop_snr = loop_snr  # a plain ratio
        self.timeout = timeout  # windows without lock, after which the carrier is lost


class NarrowLoop:
    """`carrier` is at the middle of the next dump."""

    def __init__(self, tuning: Tuning, peak: Peak, carrier: Ramp, bandwidth: Factor) -> None:
        self.tuning = tuning
        self.carrier = carrier
        self.amplitude, self.noise = peak.amplitude, peak.noise
        self.bandwidth = bandwidth
        self.locked = False
        self.detected = True  # whether the last window held a carrier; if not, the loop coasts
        self.streak = 0  # good windows in a row, or less than 0 for bad ones
        self.timer = 0  # windows since the last good one in lock
        self.in_phase = 0  # the last dump, derotated
        self._tune(Alu())

    def _snr(self, alu: Alu) -> Factor:
        return alu.div(self.amplitude * self.amplitude, self.noise, Q_FACTOR)

    def _target(self, alu: Alu) -> Factor:
        tuning = self.tuning
        return clamp(alu.div(self._snr(alu), tuning.loop_snr, 0), tuning.least, tuning.widest)

    def is_settled(self) -> bool:
        """Whether the phase is as good as the C/N0 implies."""
        return self.locked and self.streak > 0 and self.bandwidth <= 2 * self._target(Alu())

    def is_lost(self) -> bool:
        return self.timer > self.tuning.timeout

    def cn0(self, period: Factor) -> Level:
        """The carrier's power over the noise in one hertz, where a dump lasts `period` seconds."""
        snr = 2 * decibels(self.amplitude) - decibels(self.noise)
        return shift_down(snr + decibels(FACTOR_ONE) - decibels(period), Q_FACTOR - Q_LEVEL)

    def _tune(self, alu: Alu) -> None:
        allowed = min(self.bandwidth, self._snr(alu) >> SAFE_SNR_BITS, self.tuning.widest)
        self.bandwidth = clamp(max(allowed, self._target(alu)), BANDWIDTH_MIN, BANDWIDTH_MAX)
        omega = alu.mul(self.bandwidth, OMEGA_PER_BANDWIDTH, Q_FACTOR)
        # The detector is the quadrature part over the amplitude: linear at any SNR of a dump.
        first = alu.mul(alu.div(CYCLES_PER_RADIAN, self.amplitude, 0), omega, Q_RATIO - 1)
        second = alu.mul(first, omega, Q_RATIO)
        self._gains: list[Ratio] = [first, second, alu.mul(second, omega, Q_RATIO + 1)]
        self.window = alu.div(FACTOR_ONE, 2 * self.bandwidth, 0)
        self._filled = self._noise_sum = 0
        self._sums = [0, 0]

    def step(self, i: int, q: int, reference: Cycles) -> None:
        """One dump, from which the phase `reference` has already been taken out."""
        alu, carrier = Alu(), self.carrier
        i, q = derotate(i, q, (carrier.phase & CYCLE_MASK) - (reference & CYCLE_MASK))
        self._sums = [self._sums[0] + i, self._sums[1] + q]
        # The first dump has none before it.
        self._noise_sum += (i - self.in_phase) ** 2 if self.streak or self._filled else self.noise
        self.in_phase = i
        if self.detected:
            gains, bits = self._gains, Q_RATIO - Q_FACTOR
            carrier.phase = alu.mul_add(carrier.phase, q, gains[0], Q_RATIO - Q_CYCLES)
            carrier.frequency = alu.mul_add(carrier.frequency, q, gains[1], bits)
            carrier.rate = alu.mul_add(carrier.rate, q, gains[2], bits)
        carrier.advance(alu)
        self._filled += 1
        if self._filled == self.window:
            self._detect_lock(alu)
            self._tune(alu)

    def track(self, dumps: list[list[int]], reference: Ramp) -> int:
        """`reference` is at the middle of the first. Returns the sum of their in-phase parts."""
        alu, total = Alu(), 0
        ramp = reference.moved(alu, 0)
        for i, q in dumps:
            self.step(i, q, ramp.phase)
            ramp.advance(alu)
            total += self.in_phase
        return total

    def _detect_lock(self, alu: Alu) -> None:
        """Noise comes from the in-phase part's changes, which hold neither data nor phase error."""
        window = self.window
        i, q = (alu.div(total, window, 0) for total in self._sums)
        weight = min(window, 1 << NOISE_MEMORY_BITS - 1)
        change = (alu.div(self._noise_sum, window, 0) - self.noise) * weight >> NOISE_MEMORY_BITS
        self.noise = max(self.noise + change, 1)
        size = max(abs(i), abs(q))
        # Above the window's noise by 2σ, and not 12 dB under what it has been.
        self.detected = size * size * window > 2 * self.noise and 4 * size > self.amplitude
        if self.detected:
            gap = alu.norm([i, q]) - self.amplitude
            self.amplitude += gap if gap > self.amplitude else gap >> AMPLITUDE_MEMORY_BITS
            self.amplitude = max(self.amplitude, 1)
            self.bandwidth -= self.bandwidth >> NARROWING_BITS
        # The lock detector asks only that the phase be within 63°.
        if self.detected and 2 * i > abs(q):
            self.streak = clamp(self.streak + 1, 1, WINDOWS_TO_LOCK)
        else:
            self.streak = clamp(self.streak - 1, -WINDOWS_TO_UNLOCK, -1)
        if self.streak in (WINDOWS_TO_LOCK, -WINDOWS_TO_UNLOCK):
            self.locked = self.streak > 0
        good = self.locked and self.streak > 0
        self.timer = 0 if good else min(self.timer, self.tuning.timeout) + 1
