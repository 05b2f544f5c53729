"""The FPGA datapath's speed on one core. `electranav bench` has the PLL at baseband."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ground.radio.datapath import Datapath, Settings
from sim_env.signal.sampling import ADC_RATE_HZ, Modulation, Sampler, Tones
from tools.benchmarks.accuracy import Table

_RATE_HZ, _SYMBOL_RATE_HZ, _BANDWIDTH_HZ = ADC_RATE_HZ / 128, 8000.0, 100.0
_CN0_HZ, _OFFSET_HZ = 1e5, 20.0
_SAMPLES, _REPEATS = 1 << 21, 9


def _signal(rate_hz: float | None, mode: str) -> NDArray[np.int16]:
    sampler = Sampler(rate_hz, np.random.default_rng(0), Modulation(mode, _SYMBOL_RATE_HZ))
    return sampler.samples(Tones(*np.array([[0.0], [_OFFSET_HZ], [_CN0_HZ]])), _SAMPLES)


def _nanoseconds(work: Callable[[], object]) -> float:
    """Per sample, in the quickest of several runs."""
    times_ns = []
    for _ in range(_REPEATS):
        began = time.thread_time_ns()
        work()
        times_ns.append(time.thread_time_ns() - began)
    return min(times_ns) / _SAMPLES


def _ours(settings: Settings, samples: NDArray[np.int16]) -> None:
    path = Datapath(settings)
    (path.feed_if if samples.ndim == 1 else path.feed_baseband)(samples)
    if settings.bandwidth_hz and samples.ndim == 2 and not path.locked:
        raise RuntimeError("our loop did not lock")


def datapath() -> Table:
    """Ours always includes the AGC and the dumps; closed, also the lock detector and estimators."""
    yield ["Path", "ns a sample", "Msps", "Comparison"]

    def row(name: str, each_ns: float, comparison: str = "") -> list[str]:
        return [name, f"{each_ns:.2f}", f"{1e3 / each_ns:.0f}", comparison]

    for decimation in (128, 1):
        settings = Settings(ADC_RATE_HZ / decimation, decimation=decimation, bandwidth_hz=1000.0)
        each_ns = _nanoseconds(partial(_ours, settings, _signal(None, "carrier")))
        pace = f"{1e9 / ADC_RATE_HZ / each_ns:.1f} × real time"
        yield row(f"IF, M = {decimation}, PLL", each_ns, pace)
    carrier = _signal(_RATE_HZ, "carrier")
    yield row("Baseband, steered", _nanoseconds(partial(_ours, Settings(_RATE_HZ), carrier)))
    costas = Settings(_RATE_HZ, "suppressed", bandwidth_hz=_BANDWIDTH_HZ, sweep_hz=0.0)
    suppressed = _signal(_RATE_HZ, "suppressed")
    yield row("Baseband, Costas loop", _nanoseconds(partial(_ours, costas, suppressed)))
