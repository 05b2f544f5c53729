"""The paper's test signals: a steady Doppler shift, random data and thermal noise."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flight.fpga.words import DECIMATION_MAX
from ground.radio.datapath import Settings
from sim_env.signal.sampling import ADC_RATE_HZ, Modulation, Sampler, Tones

SNR_PER_EB_N0 = 0.62  # eq. 2.22
SAMPLES_PER_SYMBOL = 16  # eq. 3.21
# The rate at which a plain carrier's SNR is reckoned, and its arms' cutoff.
CARRIER_RATE_HZ = 1000.0
DOPPLER_HZ = 2000.0


@dataclass(frozen=True)
class Link:
    mode: str
    symbol_rate_hz: float
    bandwidth_hz: float

    def __str__(self) -> str:
        data = "" if self.mode == "carrier" else f" {self.symbol_rate_hz / 1000:g} ksps"
        return f"{self.mode}{data}, {self.bandwidth_hz:g} Hz loop"

    def cn0_dbhz(self, snr_db: float) -> float:
        return snr_db + 10 * math.log10(self.symbol_rate_hz / SNR_PER_EB_N0)

    def settings(self, **more: Any) -> Settings:
        """The arms' cutoff is the symbol rate, as in eq. 3.26."""
        decimation = int(ADC_RATE_HZ / (SAMPLES_PER_SYMBOL * self.symbol_rate_hz))
        decimation = min(max(decimation, 1), DECIMATION_MAX)
        rate_hz, arm_hz = ADC_RATE_HZ / decimation, self.symbol_rate_hz
        return Settings(rate_hz, self.mode, decimation, arm_hz, self.bandwidth_hz, **more)


class Source:
    """Baseband samples of one signal, which starts at a random phase."""

    def __init__(
        self, settings: Settings, cn0_dbhz: float, frequency_hz: float, rng: np.random.Generator
    ) -> None:
        self._sampler = Sampler(settings.rate_hz, rng, Modulation(settings.mode, settings.arm_hz))
        self._rate_hz, self._cn0_hz = settings.rate_hz, 10 ** (cn0_dbhz / 10)
        self._frequency_hz, self._start_cycles, self._made = frequency_hz, rng.random(), 0

    def phase_cycles(self, time_s: float) -> float:
        return self._start_cycles + self._frequency_hz * time_s

    def take(self, count: int) -> NDArray[np.int16]:
        middle = self.phase_cycles((self._made + count / 2) / self._rate_hz)
        self._made += count
        tones = Tones(*np.array([[middle], [self._frequency_hz], [self._cn0_hz]]))
        return self._sampler.samples(tones, count)
