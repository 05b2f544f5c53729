"""Levels `baseband` and `if`: a carrier, its data and thermal noise as 16-bit samples.

Sample n is taken at (n + ½) / rate, so the mean of a run of them belongs to the run's middle.
"""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from sim_env.base.vectors import Array
from sim_env.native._world import ffi, lib
from sim_env.native.buffers import doubles
from sim_env.signal.dumps import ADC_RATE_HZ, Tones

__all__ = ["ADC_RATE_HZ", "INTERMEDIATE_HZ", "Modulation", "Sampler", "Tones"]

INTERMEDIATE_HZ = 71_775_000
RESIDUAL_INDEX_RAD = np.pi / 3
# Of the signal and of the noise. Both are far into clipping, and a sum still fits the C's integer.
_LARGEST_LEVEL = 1e6
# The signal is the tone times plain + data · keyed.
_LEVELS = {
    "carrier": (1.0, [0.0, 0.0]),
    "residual": (np.cos(RESIDUAL_INDEX_RAD), [0.0, np.sin(RESIDUAL_INDEX_RAD)]),
    "suppressed": (0.0, [1.0, 0.0]),
}


@dataclass(frozen=True)
class Modulation:
    """`carrier`, `residual` (Manchester) or `suppressed` (NRZ). Idle data is a square wave."""

    mode: str = "carrier"
    symbol_rate_hz: float = 0.0
    idle: bool = False


@functools.cache
def _normal_values() -> Array:
    """They reach 4.3σ; a sum of a few is Gaussian far beyond that."""
    values = ndtri((np.arange(1 << 16) + 0.5) / (1 << 16))
    return np.asarray(values / values.std())


class Sampler:
    """Complex samples at `rate_hz`, or without one the real IF at the ADC's rate.

    `sigma` is the noise of each real number, and with C/N0 it sets the signal's amplitude.
    """

    def __init__(
        self,
        rate_hz: float | None,
        rng: np.random.Generator,
        modulation: Modulation | None = None,
        sigma: float = 500.0,
    ) -> None:
        modulation = modulation or Modulation()
        self._real, self._rate_hz = rate_hz is None, rate_hz or ADC_RATE_HZ
        if not 0 <= sigma <= _LARGEST_LEVEL:
            raise ValueError(f"sigma must be from 0 to {_LARGEST_LEVEL:g}, not {sigma}")
        self._noise_density = (4 if self._real else 2) * sigma**2 / self._rate_hz
        self._noise = ffi.from_buffer("float[]", (_normal_values() * sigma).astype(np.float32))
        self._state: Any = ffi.new("sim_sampler *", {"noise": self._noise})
        state = self._state
        state.noise_state, state.data_state = rng.integers(1 << 63, size=2).tolist()
        state.plain, state.keyed = _LEVELS[modulation.mode]
        state.manchester, state.idle = modulation.mode == "residual", modulation.idle
        if modulation.mode != "carrier":
            if not 0 <= modulation.symbol_rate_hz <= self._rate_hz:
                raise ValueError("the symbol rate must be from 0 to the sample rate")
            state.chip_step = 2 * modulation.symbol_rate_hz / self._rate_hz

    def samples(self, tones: Tones, length: int) -> NDArray[np.int16]:
        """`length` for each tone: [n, 2] of I and Q, or [n] at IF, where 4 must divide it."""
        step = tones.frequency_hz / self._rate_hz
        first = tones.phase_cycles % 1 - step * (length - 1) / 2
        if self._real:
            step = step + INTERMEDIATE_HZ / ADC_RATE_HZ % 1
        table = np.column_stack(
            [first, step, np.sqrt(tones.cn0_hz * self._noise_density).clip(max=_LARGEST_LEVEL)]
        )
        source, size = doubles(table, "the tones", (len(table), 3), "sim_tone"), len(table) * length
        out = np.empty(size if self._real else (size, 2), np.int16)
        target = ffi.from_buffer("int16_t[]", out)
        lib.sim_sample(self._state, source, len(table), length, self._real, target)
        return out
