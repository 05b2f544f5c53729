"""The FPGA's carrier loop, beside the same PLL on liquid-dsp."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ground.analysis.bench.contest import Contest, Peer, Side, Trial, clock_s
from ground.analysis.bench.peers import liquid
from ground.radio.datapath import INPUT_SIGMA, Datapath, Settings, filter_gains
from sim_env.signal.dumps import Tones
from sim_env.signal.sampling import ADC_RATE_HZ, Sampler

_RATE_HZ, _BANDWIDTH_HZ, _SAMPLES = ADC_RATE_HZ / 128, 100.0, 1 << 21
_CN0_HZ, _OFFSET_HZ = 1e5, 20.0
_LIMIT_HZ = 5.0  # a loop in lock wanders by about 0.6 Hz
_SETTINGS = Settings(_RATE_HZ, bandwidth_hz=_BANDWIDTH_HZ, sweep_hz=0.0)
_NOTE = (
    "For each of 2 million samples of a carrier at 50 dB-Hz, in a 100 Hz loop that starts 20 Hz "
    "off. Ours is the whole fixed-point datapath, with AGC, lock detector, estimators and dumps; "
    "liquid-dsp runs the oscillator and the loop alone."
)


def _trial(began_s: float, frequency_hz: float) -> Trial:
    return Trial((clock_s() - began_s) / _SAMPLES, abs(frequency_hz - _OFFSET_HZ))


def _ours(samples: NDArray[np.int16]) -> Trial:
    path, began_s = Datapath(_SETTINGS), clock_s()
    path.feed_baseband(samples)
    return _trial(began_s, path.frequency_hz if path.locked else math.inf)


def _open_liquid(samples: NDArray[np.int16]) -> Side:
    loop, amplitude = liquid.load(), INPUT_SIGMA * math.sqrt(2 * _CN0_HZ / _RATE_HZ)
    proportional, integral = (gain / amplitude for gain in filter_gains(_BANDWIDTH_HZ / _RATE_HZ))

    def side() -> Trial:
        began_s = clock_s()
        step_rad = loop(samples, _SETTINGS.arm_gain, proportional, integral)
        return _trial(began_s, step_rad / math.tau * _RATE_HZ)

    return side


def contest() -> Contest:
    tone = Tones(*np.array([[0.0], [_OFFSET_HZ], [_CN0_HZ]]))
    samples = Sampler(_RATE_HZ, np.random.default_rng(0)).samples(tone, _SAMPLES)
    peer = Peer("liquid-dsp", partial(_open_liquid, samples))
    return Contest("ns", partial(_ours, samples), peer, "Hz", _LIMIT_HZ, _NOTE)
