"""The radio's hardware at each level of the world: tones and steering in, dumps out."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ground.radio.datapath import Datapath, Settings
from sim_env.signal.dumps import BASEBAND_RATE_HZ, DECIMATION, DUMP_SAMPLES, Correlator, Tones
from sim_env.signal.sampling import Sampler

_IF_DUMPS = 2  # made at a time, which keeps the samples in the processor's cache


class Radio(Protocol):
    @property
    def phase_cycles(self) -> float: ...

    def steer(self, frequency_hz: float, rate_hz_s: float = 0.0) -> None: ...

    def dumps(self, tones: Tones) -> NDArray[np.int16]: ...


class Sampled(Datapath):
    """The FPGA's datapath on samples of the tones."""

    def __init__(self, at_if: bool, rng: np.random.Generator, backend: str) -> None:
        super().__init__(
            Settings(BASEBAND_RATE_HZ, decimation=DECIMATION, dump_samples=DUMP_SAMPLES), backend
        )
        self._at_if, self._sampler = at_if, Sampler(None if at_if else BASEBAND_RATE_HZ, rng)

    def dumps(self, tones: Tones) -> NDArray[np.int16]:
        if not self._at_if:
            return self.feed_baseband(self._sampler.samples(tones, DUMP_SAMPLES))[:, :2]
        parts = (tones[k : k + _IF_DUMPS] for k in range(0, len(tones.cn0_hz), _IF_DUMPS))
        samples = (self._sampler.samples(part, DUMP_SAMPLES * DECIMATION) for part in parts)
        return np.vstack([self.feed_if(part) for part in samples])[:, :2]


def open_level(level: str, rng: np.random.Generator, backend: str) -> Radio:
    """The datapath has no float twin, so that back end gets the C one."""
    if level == "dumps":
        return Correlator(rng)
    return Sampled(level == "if", rng, "python" if backend == "python" else "c")
