"""The C/N0 estimator, which works on the sums of each count."""

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured, unstructured_to_structured
from numpy.typing import NDArray

from ground.radio.datapath import Settings
from ground.radio.tracking.counter import Counter
from ground.radio.tracking.front_end import FrontEnd
from ground.radio.tracking.link import Link
from sim_env.base.vectors import Array

# Neighbouring counts are pooled until noise and amplitude are each known to 0.2 dB.
_LEAST_DUMPS, _LEAST_SNR = 900, 1500
# The dumps' 16 bits can show no more than this; a noiseless signal stops here.
_CEILING_DBHZ = 100.0
# The roll-off of the shaped pulses that stand for all such.
_ROLL_OFF = 0.5


def _pooled(sums: NDArray[np.void]) -> NDArray[np.void]:
    """`sums` are those of one run of locked counts."""
    totals = np.cumsum(np.pad(structured_to_unstructured(sums), ((1, 0), (0, 0))), axis=0)
    pooled, short, side = sums.copy(), np.arange(len(sums)), 0
    while side < len(sums):
        now = pooled[short]
        faint = now["in_phase"] ** 2 < _LEAST_SNR * now["noise"]
        short, side = short[(now["dumps"] < _LEAST_DUMPS) | faint], 2 * side + 1
        first, last = np.maximum(short - side, 0), np.minimum(short + side + 1, len(sums))
        pooled[short] = unstructured_to_structured(totals[last] - totals[first], sums.dtype)
    return pooled


def _arm_noise_hz(front: FrontEnd, link: Link) -> float:
    """The noise bandwidth of the front end and the arms, over the share of the data that they pass.

    The pulse's shape is not known. The share lies midway between those of square and of shaped
    pulses, which are 0.6 dB apart.
    """
    channel = front.tune(0, link.channel_rate_hz(0, link.dump_rate_hz), link.pass_hz(0))
    offsets_hz = (np.arange(channel.bins) - channel.bins // 2) * channel.bin_hz
    gain = Settings(channel.rate_hz, arm_hz=link.arm_hz(0)).arm_gain
    warped = np.tan(np.pi * offsets_hz / channel.rate_hz) * (1 - gain) / gain
    passed = channel.response() ** 2 / (1 + warped**2) * (abs(offsets_hz) < link.width_hz / 2)
    symbols = abs(offsets_hz) / link.symbol_rate_hz
    square = np.sinc(symbols) ** 2
    shaped = (1 - np.sin(np.pi * np.clip((symbols - 1 / 2) / _ROLL_OFF, -1 / 2, 1 / 2))) / 2
    share = np.sqrt((passed @ square) * (passed @ shaped)) / link.symbol_rate_hz
    return float(passed.sum() / share)


def cn0_dbhz(front: FrontEnd, link: Link, counter: Counter, runs: list[slice]) -> Array:
    """0 outside the runs of locked counts."""
    levels = np.zeros(len(counter.whole))
    noise_hz = _arm_noise_hz(front, link) if link.squared else 0.0
    for run in runs:
        steady = counter.steady[run]
        sums = _pooled(steady if steady["dumps"].any() else counter.whole[run])
        if link.squared:
            # The mean square holds the signal alone, and the power holds the noise as well.
            square = sums["in_phase"] + sums["loss"]
            signal, noise = square * noise_hz, sums["power"] - square
        else:
            signal = sums["in_phase"] ** 2
            noise = 2 * sums["noise"] * sums["dumps"] * counter.dump_s
        ratio = signal / np.maximum(noise, signal / 10 ** (_CEILING_DBHZ / 10))
        levels[run] = 10 * np.log10(np.maximum(ratio, 1))
    return levels
