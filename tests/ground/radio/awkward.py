"""Seeded signals with phase modulation, frequency steps, bursts and fades, and their true phase."""

from dataclasses import dataclass

import numpy as np

from electranav.api.track import track
from tests.ground.radio.signals import Signal, received, save_wav

RATE_HZ, DURATION_S = 8000, 3.0


@dataclass(frozen=True)
class Awkward(Signal):
    """The modulation is its peak in cycles and its frequency. A step is a time and a size in Hz.

    A fade is its middle, its length and its depth in dB.
    """

    modulation: tuple[float, float] = (0.0, 0.0)
    steps: tuple[tuple[float, float], ...] = ()
    fades: tuple[tuple[float, float, float], ...] = ()

    def phase_cycles(self, time_s):
        t, (peak_cycles, modulation_hz) = np.asarray(time_s), self.modulation
        ramps = sum(size_hz * (t - at_s).clip(0) for at_s, size_hz in self.steps)
        return super().phase_cycles(t) + peak_cycles * np.sin(2 * np.pi * modulation_hz * t) + ramps

    def samples(self, rate_hz, duration_s, rng):
        wave = super().samples(rate_hz, duration_s, rng)
        t = np.arange(len(wave)) / rate_hz
        loss_db = sum(db * np.exp(-((2 * (t - at) / span) ** 4)) for at, span, db in self.fades)
        return wave * 10 ** (-loss_db / 20)


def drawn(seed):
    """A signal, and a count time. Each kind of trouble is in about half of them."""
    rng = np.random.default_rng(seed)

    def some(make):
        return tuple(make() for _ in range(rng.choice([0, 0, 1, 2])))

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    mode = ("carrier", "residual", "suppressed")[seed % 3]
    edges_s = np.sort(rng.uniform(0, DURATION_S, 4)).reshape(2, 2)
    signal = Awkward(
        mode,
        cn0_dbhz=rng.uniform({"carrier": 24, "residual": 30, "suppressed": 33}[mode], 55),
        frequency_hz=rng.uniform(1200, 2000),
        rate_hz_s=rng.uniform(-60, 60),
        symbol_rate_hz=rng.choice([600.0, 1200.0]),
        bursts=tuple(map(tuple, edges_s)) if rng.random() < 0.4 else ((0.0, np.inf),),
        modulation=(between(0.03, 1), between(0.5, 15)) if rng.random() < 0.6 else (0.0, 0.0),
        steps=some(lambda: (rng.uniform(0, DURATION_S), rng.choice([-1, 1]) * between(1, 60))),
        fades=some(lambda: (rng.uniform(0, DURATION_S), between(0.02, 0.5), rng.uniform(6, 40))),
    )
    return signal, float(rng.choice([0.05, 0.1, 0.25, 0.5]))


def tracked(folder, signal, count_time_s, seed=1, duration_s=DURATION_S, **options):
    samples = received([signal], RATE_HZ, duration_s, real=seed % 4 == 0, seed=seed)
    path = save_wav(folder / "awkward.wav", samples, RATE_HZ)
    options |= {"symbol_rate_hz": signal.symbol_rate_hz, "count_time_s": count_time_s}
    return track(path, signal.mode, **options)


def errors_cycles(result, signal):
    """Of each locked count."""
    locked = [(count.time_s, count.frequency_hz) for count in result.counts if count.locked]
    times_s, frequencies_hz = np.reshape(locked, (-1, 2)).T
    return (frequencies_hz - signal.mean_hz(times_s, result.count_time_s)) * result.count_time_s


def lockable(result, signal):
    """How many counts lie wholly within a burst."""
    return sum(
        any(a <= count.time_s - result.count_time_s and count.time_s <= b for a, b in signal.bursts)
        for count in result.counts
    )
