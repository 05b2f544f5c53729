"""Level `dumps`: what the FPGA's correlator gives, without making the samples behind it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sim_env.base.vectors import Array

ADC_RATE_HZ = 19_140_000
DECIMATION = 128
BASEBAND_RATE_HZ = ADC_RATE_HZ / DECIMATION
DUMP_SAMPLES = 750
DUMP_S = DUMP_SAMPLES / BASEBAND_RATE_HZ
# The gain control holds signal and noise together at this size, in the arm filters' bandwidth.
_CONTROLLED_SIZE = 4096.0
_ARM_NOISE_HZ = 22_000.0


@dataclass(frozen=True)
class Tones:
    """The carrier at the middle of each of some equal stretches. `cn0_hz` is of the total power."""

    phase_cycles: Array
    frequency_hz: Array
    cn0_hz: Array

    def __getitem__(self, part: slice) -> "Tones":
        return Tones(self.phase_cycles[part], self.frequency_hz[part], self.cn0_hz[part])


class Correlator:
    """An oscillator that can be steered, and the mean of the signal against it over each dump."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self.phase_cycles = self._frequency_hz = self._rate_hz_s = 0.0

    def steer(self, frequency_hz: float, rate_hz_s: float = 0.0) -> None:
        self._frequency_hz, self._rate_hz_s = frequency_hz, rate_hz_s

    def dumps(self, tones: Tones) -> NDArray[np.int16]:
        """[n, 2] of I and Q, for a tone in each dump."""
        size = len(tones.cn0_hz)
        time_s, span_s = (np.arange(size) + 0.5) * DUMP_S, size * DUMP_S
        rise_hz = self._rate_hz_s * time_s
        ours = self.phase_cycles + (self._frequency_hz + rise_hz / 2) * time_s
        radians = 2 * np.pi * ((tones.phase_cycles - ours) % 1)
        droop = np.sinc((tones.frequency_hz - self._frequency_hz - rise_hz) * DUMP_S)
        self.phase_cycles += (self._frequency_hz + self._rate_hz_s * span_s / 2) * span_s
        self._frequency_hz += self._rate_hz_s * span_s

        parts = self._rng.normal(0, (2 * DUMP_S) ** -0.5, (2, size))
        amplitude = np.sqrt(tones.cn0_hz) * droop
        parts[0] += amplitude * np.cos(radians)
        parts[1] += amplitude * np.sin(radians)
        parts *= _CONTROLLED_SIZE / np.sqrt(tones.cn0_hz + _ARM_NOISE_HZ)
        return np.rint(parts.T).astype(np.int16)
