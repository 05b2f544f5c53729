"""From 16-bit samples to the loop's 13 bits: directly, or by the ADC, fs/4 mixer and CIC."""

from flight.arithmetic.alu import clamp, shift_down
from flight.fpga.words import Q_GAIN, Q_SHARE, SAMPLE_MAX, Gain, Registers

# The ADC has 8 bits. Its most negative code is not used, so clipping adds no offset.
ADC_MAX = 127


class FrontEnd:
    """Each gain is made odd, so that no product falls on a tie and rounding adds no offset."""

    def __init__(self) -> None:
        self.clipped = 0  # at the ADC, or at 13 bits
        self.quarter = 0  # of the mixer's cycle
        self.filled = 0  # ADC samples in the CIC
        self.sums = [0, 0]

    def _fitted(self, i: int, q: int) -> list[int]:
        if max(abs(i), abs(q)) <= SAMPLE_MAX:
            return [i, q]
        self.clipped += 1
        return [clamp(i, -SAMPLE_MAX, SAMPLE_MAX), clamp(q, -SAMPLE_MAX, SAMPLE_MAX)]

    def scale(self, samples: list[list[int]], gain: Gain) -> list[list[int]]:
        gain |= 1
        return [
            self._fitted(shift_down(i * gain, Q_GAIN), shift_down(q * gain, Q_GAIN))
            for i, q in samples
        ]

    def decimate(self, samples: list[int], gain: Gain, registers: Registers) -> list[list[int]]:
        """The mixer of eq. 3.15 is 1, j, -1, -j, and a first-order CIC is a sum of M samples."""
        gain = gain * registers.adc_scale >> Q_SHARE | 1
        out = []
        for sample in samples:
            code = shift_down(sample * gain, Q_GAIN)
            if abs(code) > ADC_MAX:
                self.clipped += 1
                code = clamp(code, -ADC_MAX, ADC_MAX)
            self.sums[self.quarter & 1] += -code if self.quarter & 2 else code
            self.quarter = (self.quarter + 1) & 3
            self.filled += 1
            if self.filled == registers.decimation:
                i, q = (shift_down(s * (registers.cic_scale | 1), Q_SHARE) for s in self.sums)
                out.append(self._fitted(i, q))
                self.filled, self.sums = 0, [0, 0]
        return out
