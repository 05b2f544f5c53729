"""One search by the flight software's FFT, over one dwell: a stretch of coherent integration."""

import math
from dataclasses import dataclass

import numpy as np

from flight.fpga.words import DUMP_SAMPLES_MAX
from flight.radio.acquisition import LEAST_SEARCH_BITS, MOST_SEARCH_BITS
from ground.radio import narrow
from ground.radio.narrow import Chirp
from ground.radio.tracking.correlator import Correlator
from ground.radio.tracking.front_end import Baseband, Channel, FrontEnd, gain_for
from ground.radio.tracking.link import Link, power_of_two_above

# Dumps at nearly twice the span lose about 1 dB at its ends.
_DUMPS_PER_REACH = 3.5


@dataclass(frozen=True)
class Line:
    """The carrier at `time_s`, the middle of a dwell, on the file's own frequency axis."""

    time_s: float
    length_s: float
    carrier: Chirp
    amplitude: float = 0.0  # of the line in the dumps, in the front end's units
    snr: float = 0.0  # over the whole dwell

    def moved(self, time_s: float, shift_hz: float = 0.0) -> "Line":
        there = self.carrier.after(time_s - self.time_s)
        return Line(time_s, self.length_s, Chirp(0, there.frequency_hz + shift_hz, there.rate_hz_s))


@dataclass(frozen=True)
class Grid:
    """How far from the expected carrier to search, in frequency and in its rate of change."""

    reach_hz: float
    rate_reach_hz_s: float
    rate_step_hz_s: float
    false_alarm_bits: int
    is_narrow: bool = False  # the filters are those of tracking, and are not widened by the reach


def _without_dc(samples: Baseband, channel: Channel) -> Baseband:
    """An SDR's spike wanders, so some of it outlasts the front end's subtraction."""
    if abs(channel.centre_hz) >= channel.rate_hz / 2:
        return samples
    turns = np.arange(len(samples)) * (channel.centre_hz / channel.rate_hz) % 1
    angles = (-2 * np.pi * turns).astype(np.float32)
    spike = np.cos(angles) + 1j * np.sin(angles)
    return np.asarray(samples - spike * np.mean(samples * spike.conj()), np.complex64)


def fft_search(front: FrontEnd, link: Link, expected: Line, grid: Grid) -> Line | None:
    """The dwell lasts about as long as `expected` does, or as 2^18 dumps if that is less."""
    order = link.order
    widening_hz = 0.0 if grid.is_narrow else grid.reach_hz
    least_rates_hz = (
        _DUMPS_PER_REACH * order * grid.reach_hz,
        # A length is only near its power of two.
        2 ** round(LEAST_SEARCH_BITS - math.log2(expected.length_s)),
        link.channel_rate_hz(widening_hz, 0) / DUMP_SAMPLES_MAX,
    )
    dump_rate = power_of_two_above(max(least_rates_hz))
    bits = min(round(math.log2(expected.length_s * dump_rate)), MOST_SEARCH_BITS)
    nominal_hz = link.channel_rate_hz(widening_hz, dump_rate)
    channel = front.tune(expected.carrier.frequency_hz, nominal_hz, link.pass_hz(widening_hz))
    count = nominal_hz // dump_rate << bits
    first = round(expected.time_s * channel.rate_hz - count / 2)
    start_s, length_s = first / channel.rate_hz, count / channel.rate_hz

    samples = front.samples(channel, first, count)
    if front.recording.is_complex and not link.keep_dc:
        samples = _without_dc(samples, channel)
    gain = gain_for(float(np.mean(samples.real**2 + samples.imag**2)))
    correlator = Correlator(link, channel, link.arm_hz(widening_hz), nominal_hz // dump_rate)
    steering = expected.carrier.after(start_s - expected.time_s)
    dumps, mixed = correlator.dumps(samples, gain, start_s, steering)
    side, step = round(grid.rate_reach_hz_s / grid.rate_step_hz_s), order * grid.rate_step_hz_s
    found = narrow.acquire(
        dumps[:, :2],
        correlator.period_s,
        order * grid.reach_hz,
        rates_hz_s=(-side * step, step, 2 * side + 1),
        false_alarm_bits=grid.false_alarm_bits,
        backend=link.backend,
    )
    if found is None:
        return None
    return Line(
        start_s + length_s / 2,
        length_s,
        mixed.after(length_s / 2).plus(found.carrier.times(1 / order)),
        found.amplitude / link.dump_scale(gain),
        found.amplitude**2 * len(dumps) / found.noise,
    )
