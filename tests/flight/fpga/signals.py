"""Signals of known phase, and ways to watch the datapath hold them."""

from dataclasses import dataclass

import numpy as np

from ground.radio.datapath import Datapath
from sim_env.signal.sampling import ADC_RATE_HZ, Modulation, Sampler, Tones

RATE_HZ = ADC_RATE_HZ / 128
NOISE = -np.inf


@dataclass(frozen=True)
class Signal:
    cn0_dbhz: float
    frequency_hz: float = 0.0
    rate_hz_s: float = 0.0
    mode: str = "carrier"
    symbol_rate_hz: float = 8000.0
    idle: bool = False
    seed: int = 0

    def phase_cycles(self, time_s):
        return 0.1 + (self.frequency_hz + self.rate_hz_s * time_s / 2) * time_s

    def blocks(self, count, length, rate_hz=RATE_HZ, sigma=500.0):
        """With no rate, they are at IF."""
        time_s = (np.arange(count) + 0.5) * length / (rate_hz or ADC_RATE_HZ)
        tones = Tones(
            self.phase_cycles(time_s),
            self.frequency_hz + self.rate_hz_s * time_s,
            np.full(count, 10 ** (self.cn0_dbhz / 10)),
        )
        modulation = Modulation(self.mode, self.symbol_rate_hz, self.idle)
        sampler = Sampler(rate_hz, np.random.default_rng(self.seed), modulation, sigma)
        samples = sampler.samples(tones, length)
        return samples.reshape(count, length, *samples.shape[1:])

    def samples(self, count, rate_hz=RATE_HZ, sigma=500.0):
        return np.concatenate(self.blocks(count // 64, 64, rate_hz, sigma))


def pairs(values):
    return np.column_stack([np.real(values), np.imag(values)]).round().astype(np.int16)


def phasors(dumps):
    return dumps[:, 0] + 1j * dumps[:, 1]


def watch(path: Datapath, blocks, *names):
    """Each of the named properties after each block."""
    seen = []
    for block in blocks:
        (path.feed_if if block.ndim == 1 else path.feed_baseband)(block)
        seen.append([getattr(path, name) for name in names])
    return np.array(seen, float).T


def phase_errors_rad(path, signal, blocks):
    """The signal's phase less the NCO's, but for whole turns, or half turns with data."""
    time_s, phase = watch(path, blocks, "time_s", "phase_cycles")
    errors, turn = signal.phase_cycles(time_s) - phase, 0.5 if signal.mode == "suppressed" else 1
    return 2 * np.pi * (errors - turn * np.round(np.median(errors) / turn))


def decibels(ratio):
    return 10 * np.log10(ratio)
