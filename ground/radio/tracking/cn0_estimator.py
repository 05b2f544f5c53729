"""The C/N0 estimator, which works on the sums of each count."""

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured, unstructured_to_structured
from numpy.typing import NDArray

from ground.radio.datapath import Settings
from ground.radio.tracking.counter import Counter
from ground.radio.tracking.front_end import FrontEnd
from ground.radio.tracking.keyed_noise import noise_variance
from ground.radio.tracking.link import Link
from sim_env.base.vectors import Array

# Neighbouring counts are pooled until noise and amplitude are each known to 0.2 dB.
_LEAST_DUMPS, _LEAST_SNR = 900, 1500
# The dumps' 16 bits can show no more than this; a noiseless signal stops here.
_CEILING_DBHZ = 100.0
# The roll-off of the shaped pulses that stand for all such.
_ROLL_OFF = 0.5
# Noise between transitions is measured in stretches of about this length.
_STRETCH_S = 0.25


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


def _arm_response(front: FrontEnd, link: Link) -> tuple[float, float]:
    """The noise bandwidth of the front end and the arms, and the share of the data that they pass.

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
    return float(passed.sum() * channel.bin_hz), float(share * channel.bin_hz)


def _keyed_density(
    front: FrontEnd, link: Link, counter: Counter, run: slice, carrier: Array
) -> Array:
    """N0 between the transitions of real audio, for each count of a run. It may be infinite."""
    rate_hz, count_time_s = front.recording.rate_hz, counter.count_time_s
    frequencies_hz = np.diff(counter.phases_cycles[run])[:, 0] / count_time_s
    rates_hz_s = np.gradient(frequencies_hz, count_time_s) if len(carrier) > 1 else np.zeros(1)
    # A residual carrier's data are Manchester's, with two pulses to a symbol.
    pulse_samples = rate_hz / link.symbol_rate_hz / (1 if link.squared else 2)
    stretches = min(max(round(len(carrier) * count_time_s / _STRETCH_S), 1), len(carrier))
    densities = np.empty(len(carrier))
    for counts in np.array_split(np.arange(len(carrier)), stretches):
        middle = round((run.start + counts.mean() + 1 / 2) * count_time_s * rate_hz)
        side = int(min(len(counts) * count_time_s, 2 * _STRETCH_S) * rate_hz / 2)
        rises_hz = rates_hz_s[counts].mean() * np.arange(-side, side) / rate_hz
        omegas = 2 * np.pi * (frequencies_hz[counts].mean() + rises_hz) / rate_hz
        samples = front.normalised(middle - side, middle + side).astype(float)
        # A real tone has half of its analytic signal's power, and its noise half the band.
        variance = noise_variance(samples, omegas, pulse_samples, carrier[counts].mean() / 2)
        densities[counts] = 4 * variance / rate_hz
    return densities


def cn0_dbhz(front: FrontEnd, link: Link, counter: Counter, runs: list[slice]) -> Array:
    """0 outside the runs of locked counts."""
    levels = np.zeros(len(counter.whole))
    noise_hz, share = _arm_response(front, link) if link.squared else (0.0, 0.0)
    for run in runs:
        steady = counter.steady[run]
        sums = _pooled(steady if steady["dumps"].any() else counter.whole[run])
        if link.squared:
            # The mean square holds the signal alone, and the power holds the noise as well.
            square = sums["in_phase"] + sums["loss"]
            carrier = square / (sums["dumps"] * share)
            density = (sums["power"] - square) / (sums["dumps"] * noise_hz)
        else:
            carrier = (sums["in_phase"] / sums["dumps"]) ** 2
            density = 2 * sums["noise"] / sums["dumps"] * counter.dump_s
        if link.mode != "carrier" and not front.recording.is_complex:
            density = np.minimum(density, _keyed_density(front, link, counter, run, carrier))
        ratio = carrier / np.maximum(density, carrier / 10 ** (_CEILING_DBHZ / 10))
        levels[run] = 10 * np.log10(np.maximum(ratio, 1))
    return levels
