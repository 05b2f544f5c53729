"""Recordings of known signals, made without any code of the project."""

import json
from dataclasses import dataclass

import numpy as np
from scipy.io import wavfile

INDEX_RAD = np.pi / 3
RESIDUAL_CARRIER_DB = 20 * np.log10(np.cos(INDEX_RAD))


@dataclass(frozen=True)
class Signal:
    """`cn0_dbhz` is of the total power, over noise of density 1. `bits` repeat; None is random."""

    mode: str = "carrier"
    cn0_dbhz: float = 45.0
    frequency_hz: float = 1234.5
    rate_hz_s: float = 0.0
    symbol_rate_hz: float = 1200.0
    roll_off: float | None = None
    bits: tuple[int, ...] | None = None
    bursts: tuple[tuple[float, float], ...] = ((0.0, np.inf),)
    jerk_hz_s2: float = 0.0

    def phase_cycles(self, time_s):
        t = np.asarray(time_s)
        return 0.3 + t * (self.frequency_hz + t * (self.rate_hz_s / 2 + t * self.jerk_hz_s2 / 6))

    def mean_hz(self, end_s, count_time_s=0.5):
        return (self.phase_cycles(end_s) - self.phase_cycles(end_s - count_time_s)) / count_time_s

    def samples(self, rate_hz, duration_s, rng):
        time_s = np.arange(round(rate_hz * duration_s)) / rate_hz
        on = np.any([(time_s >= start) & (time_s < end) for start, end in self.bursts], axis=0)
        wave = 10 ** (self.cn0_dbhz / 20) * on * np.exp(2j * np.pi * self.phase_cycles(time_s))
        if self.mode == "carrier":
            return wave
        symbols = time_s * self.symbol_rate_hz + 0.37
        count = int(symbols[-1]) + 20
        bits = rng.choice([-1, 1], count) if self.bits is None else np.resize(self.bits, count)
        if self.mode == "residual":
            chips = bits[symbols.astype(int)] * np.where(symbols % 1 < 0.5, 1, -1)
            return wave * np.exp(1j * INDEX_RAD * chips)
        if self.roll_off is None:
            return wave * bits[symbols.astype(int)]
        return wave * _shaped(bits, symbols, self.roll_off)


def _shaped(bits, symbols, roll_off, fine=16):
    """Root-raised-cosine pulses of unit mean power."""
    frequencies = np.fft.fftfreq(len(bits) * fine, 1 / fine)
    edge = np.clip((abs(frequencies) - 0.5) / roll_off + 0.5, 0, 1)
    wave = np.fft.ifft(np.tile(np.fft.fft(bits), fine) * np.cos(np.pi / 2 * edge)).real * fine
    return np.interp(symbols * fine, np.arange(len(wave)), wave)


def received(signals, rate_hz, duration_s, *, real=False, seed=1):
    """The signals in white noise."""
    rng = np.random.default_rng(seed)
    count = round(rate_hz * duration_s)
    total = rng.normal(0, np.sqrt(rate_hz / 2), 2 * count).view(complex)
    for signal in signals:
        wave = signal.samples(rate_hz, duration_s, rng)
        # The real part keeps half of the signal's power, and all of the noise's density.
        total += wave * np.sqrt(2) if real else wave
    return total.real if real else total


def columns(samples):
    return np.column_stack([samples.real, samples.imag]) if np.iscomplexobj(samples) else samples


def save_wav(path, samples, rate_hz, peak=0.5):
    """16 bits. A `peak` over 1 clips."""
    values = columns(samples)
    scaled = values * (peak * 32768 / (abs(values).max() or 1))
    wavfile.write(path, int(rate_hz), np.rint(scaled).clip(-32768, 32767).astype(np.int16))
    return path


def save_sigmf(stem, samples, rate_hz, datatype="cf32_le", **fields):
    """Returns the metadata's path."""
    values = columns(samples)
    values = values / (2 * np.nanmax(abs(values)))
    stored = {
        "cf32_le": lambda: values.astype("<f4"),
        "ci16_le": lambda: np.rint(values * 32768).astype("<i2"),
        "ci8": lambda: np.rint(values * 128).astype("i1"),
        "cu8": lambda: np.rint(values * 127.5 + 127.5).astype("u1"),
    }[datatype]()
    stored.tofile(f"{stem}.sigmf-data")
    document = {
        "global": {
            "core:datatype": datatype,
            "core:sample_rate": rate_hz,
            "core:version": "1.0.0",
            **{f"core:{key}": value for key, value in fields.items()},
        },
        "captures": [{"core:sample_start": 0, "core:frequency": 437.1e6}],
        "annotations": [],
    }
    meta = stem.with_name(f"{stem.name}.sigmf-meta")
    meta.write_text(json.dumps(document, indent=2), encoding="utf-8")
    return meta
