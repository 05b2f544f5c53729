"""The stepped frequency sweep, its lock detector and the guard against data sidebands.

The statistic is the paper's: the mean of I, or of |I| - |Q| for the Costas loop. Its threshold
follows the measured noise, so the rate of false locks depends on neither the gain nor the SNR.
"""

from flight.arithmetic.alu import Alu, clamp
from flight.fpga.dwell import ABS_I, ABS_Q, DEVIATION_I, DWELL_MEANS, MEAN_I, SKEW
from flight.fpga.loop_filter import MARGIN_STEPS, LoopFilter
from flight.fpga.snr_estimator import detector_slope
from flight.fpga.words import (
    MODE_CARRIER,
    MODE_SUPPRESSED,
    Q_MEAN,
    Q_POLE,
    Q_SHARE,
    Mean,
    NcoWord,
    Registers,
)

# The sweep stops after 4 dwells in a row above 3σ, which noise gives once in 3e11 dwells. It starts
# again after 3 in a row under half that threshold.
LOCK_SIGMAS = 3
DWELLS_TO_LOCK = 4
DWELLS_TO_UNLOCK = 3
# The averaged means span this many dwells, and start afresh if the statistic jumps by 2^-3.
MEMORY_DWELLS = 16
JUMP_BITS = 3
# A sideband shows as a skew of 4σ that is also 2^-2 of G2 A², which a tilt in the noise is not.
SKEW_SIGMAS = 4
SKEW_FLOOR_BITS = 2
# The skew is weak where the carrier is still plain, so it is averaged for longer.
SKEW_DWELLS = 64

# What a line is taken for.
LINE_CARRIER = 0
LINE_UNDECIDED = 1
LINE_SIDEBAND = 2


def _statistic(means: list[Mean], costas: bool) -> Mean:
    return means[ABS_I] - means[ABS_Q] if costas else means[MEAN_I]


class Sweep:
    def __init__(self, registers: Registers, loop: LoopFilter) -> None:
        self.position: NcoWord = -registers.sweep_span
        self.held: NcoWord = 0  # the loop's frequency after its last good dwell
        self.stopped = False  # on a line
        self.locked = False  # and that line is the carrier
        self.streak = 0  # good dwells in a row before the sweep stops, and bad ones after
        self.averaged = 0  # dwells in `means`
        self.means: list[Mean] = [0] * DWELL_MEANS
        self._search(registers, loop, registers.level << Q_MEAN)

    def _search(self, registers: Registers, loop: LoopFilter, size: Mean) -> None:
        """Each step sets the integrator, so noise has only one dwell in which to walk it."""
        self.stopped = self.locked = False
        self.streak = self.averaged = 0
        loop.frequency = self.position
        loop.normalise(registers, size * registers.search_slope >> Q_SHARE)

    def _advance(self, registers: Registers) -> None:
        passed = self.position >= registers.sweep_span
        self.position = -registers.sweep_span if passed else self.position + registers.sweep_step

    def _average(self, means: list[Mean], threshold: Mean, costas: bool) -> None:
        alu, old = Alu(), _statistic(self.means, costas)
        if abs(_statistic(means, costas) - old) > (old >> JUMP_BITS) + 2 * threshold:
            self.averaged = 0
        self.averaged = min(self.averaged + 1, SKEW_DWELLS)
        for k in range(DWELL_MEANS):
            dwells = self.averaged if k == SKEW else min(self.averaged, MEMORY_DWELLS)
            self.means[k] += alu.div(means[k] - self.means[k], dwells, 0)

    def _classify(self, registers: Registers, slope: Mean) -> int:
        """The data's spectrum is symmetric about the carrier, and about nothing else.

        A residual signal's sideband gives a skew of G2 A² or more. A Costas loop's false lock is so
        weak that its skew always shows first.
        """
        if registers.mode == MODE_CARRIER:
            return LINE_CARRIER
        alu, means, costas = Alu(), self.means, registers.mode == MODE_SUPPRESSED
        sizes = means[ABS_I if costas else DEVIATION_I] * means[ABS_Q]
        root = alu.sqrt(self.averaged, 2 * Q_SHARE)
        visible = alu.div(
            alu.mul(sizes, SKEW_SIGMAS * registers.skew_sigma, Q_SHARE), root, Q_SHARE
        )
        expected = alu.mul(slope * slope, registers.arm_gain, Q_POLE)
        if abs(means[SKEW]) > max(visible, expected >> SKEW_FLOOR_BITS):
            return LINE_SIDEBAND
        settled = costas or expected > visible or self.averaged == SKEW_DWELLS
        return LINE_CARRIER if settled else LINE_UNDECIDED

    def _hold(self, registers: Registers, loop: LoopFilter, size: Mean) -> None:
        """After a good dwell."""
        slope = detector_slope(self.means, registers.mode == MODE_SUPPRESSED)
        line = self._classify(registers, slope)
        if line == LINE_SIDEBAND:
            self._advance(registers)
            self._search(registers, loop, size)
            return
        self.held = loop.frequency
        self.stopped = self.stopped or self.streak + 1 == DWELLS_TO_LOCK
        self.locked = self.locked or (self.stopped and line == LINE_CARRIER)
        self.streak = 0 if self.stopped else self.streak + 1
        least = 0 if self.stopped else size * registers.search_slope >> Q_SHARE
        loop.normalise(registers, max(slope, least))

    def detect(self, registers: Registers, loop: LoopFilter, means: list[Mean]) -> None:
        """At the end of each dwell."""
        costas, size = registers.mode == MODE_SUPPRESSED, means[ABS_I] + means[ABS_Q] >> 1
        noise = max(means[ABS_Q if costas else DEVIATION_I], 1 << Q_MEAN)
        threshold = LOCK_SIGMAS * noise * registers.lock_sigma >> Q_SHARE
        if _statistic(means, costas) > (threshold >> 1 if self.stopped else threshold):
            self._average(means, threshold, costas)
            self._hold(registers, loop, size)
        elif self.stopped and self.streak + 1 < DWELLS_TO_UNLOCK:
            self.streak += 1
        else:
            if self.locked:
                # After a short fade the carrier is still near where it was last detected.
                start = self.held - MARGIN_STEPS * registers.sweep_step
                self.position = clamp(start, -registers.sweep_span, registers.sweep_span)
            else:
                self._advance(registers)
            self._search(registers, loop, size)
