"""The FPGA's word widths, and the registers that the processor programs once."""

from flight.arithmetic.alu import clamp
from flight.arithmetic.formats import Level

NcoWord = int  # Q0.64, wrapping: ±half a cycle per sample, to 5e-20
Gain = int  # Q8.32: from the input's 16 bits to the loop's 13
Share = int  # Q15.16: a plain ratio
Mean = int  # Q13.8: an arm's mean over a dwell; for a product of two arms, Q26.16

# Bits of fraction.
Q_NCO = 64
Q_GAIN = 32
Q_SHARE = 16
Q_MEAN = 8
Q_POLE = 30

MODE_CARRIER = 0
MODE_RESIDUAL = 1
MODE_SUPPRESSED = 2

# The gain and the frequency's limit are updated once in a tick of 2^5 samples.
TICK_BITS = 5
TICK_SAMPLES = 1 << TICK_BITS
# The loop's samples have 13 bits.
SAMPLE_MAX = 4095

# The registers' ranges.
DECIMATION_MAX = 128
DUMP_SAMPLES_MAX = 1 << 16
GAIN_MIN = 1 << Q_GAIN - 8
GAIN_MAX = 1 << Q_GAIN + 8
AGC_BITS_MIN = 8
AGC_BITS_MAX = 24
ARM_GAIN_MIN = 1 << Q_POLE - 16
ARM_GAIN_MAX = 7 << Q_POLE - 3
DWELL_BITS_MIN = Q_MEAN
DWELL_BITS_MAX = 24
SHARE_MAX = 1 << Q_SHARE + 8
NCO_WORD_MAX = 1 << Q_NCO - 3
DENSITY_MAX = 1 << 16

_HALF_CYCLE = 1 << Q_NCO - 1


def wrapped(value: int) -> NcoWord:
    return ((value + _HALF_CYCLE) & (2 * _HALF_CYCLE - 1)) - _HALF_CYCLE


class Registers:
    """`ground.radio.datapath` works these out from hertz."""

    def __init__(self) -> None:
        self.mode = MODE_CARRIER
        self.decimation = 1
        self.adc_scale: Share = 0  # the ADC's input over the gain; at most 1
        self.cic_scale: Share = 0
        self.gain: Gain = 0  # at the start
        self.agc_bits = 0  # the time constant is 2^this samples; 0 holds the gain
        self.level = 0  # K0 of eq. 3.53
        self.arm_gain = 0  # G2 of eq. 3.27, with Q_POLE bits of fraction
        self.dump_samples = 1
        self.proportional: NcoWord = 0  # for a radian of error; 0 opens the loop
        self.integral: NcoWord = 0  # likewise, each sample
        self.sweep_span: NcoWord = 0  # on each side of the steered frequency
        self.sweep_step: NcoWord = 0
        self.dwell_bits = 0
        self.search_slope: Share = 0  # the detector's slope assumed before lock, over an arm's size
        self.lock_sigma: Share = 0  # the lock statistic's scatter in a dwell, over the noise's size
        self.skew_sigma: Share = 0  # the skew's scatter in a dwell, over the arms' sizes
        self.density: Level = 0  # total C/N0 less the arm's SNR

    def limit(self) -> None:
        """Bring each into its range, inside which no word of the datapath can overflow."""
        self.mode = clamp(self.mode, MODE_CARRIER, MODE_SUPPRESSED)
        self.decimation = clamp(self.decimation, 1, DECIMATION_MAX)
        self.adc_scale = clamp(self.adc_scale, 0, 1 << Q_SHARE)
        self.cic_scale = clamp(self.cic_scale, 0, SHARE_MAX)
        self.gain = clamp(self.gain, GAIN_MIN, GAIN_MAX)
        self.agc_bits = clamp(self.agc_bits, AGC_BITS_MIN, AGC_BITS_MAX) if self.agc_bits else 0
        self.level = clamp(self.level, 1, SAMPLE_MAX)
        self.arm_gain = clamp(self.arm_gain, ARM_GAIN_MIN, ARM_GAIN_MAX)
        self.dump_samples = clamp(self.dump_samples, 1, DUMP_SAMPLES_MAX)
        self.proportional = clamp(self.proportional, 0, NCO_WORD_MAX)
        self.integral = clamp(self.integral, 0, NCO_WORD_MAX)
        self.sweep_span = clamp(self.sweep_span, 0, 2 * NCO_WORD_MAX)
        self.sweep_step = clamp(self.sweep_step, 0, NCO_WORD_MAX >> 2)
        self.dwell_bits = clamp(self.dwell_bits, DWELL_BITS_MIN, DWELL_BITS_MAX)
        self.search_slope = clamp(self.search_slope, 0, SHARE_MAX)
        self.lock_sigma = clamp(self.lock_sigma, 0, SHARE_MAX)
        self.skew_sigma = clamp(self.skew_sigma, 0, 1 << Q_SHARE)
        self.density = clamp(self.density, -DENSITY_MAX, DENSITY_MAX)
