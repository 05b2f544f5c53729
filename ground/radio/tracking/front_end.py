"""Stands in for the radio's analogue front end: tunes, filters and resamples a recording.

It works by overlap-save. The filter has no phase, so there is no group delay, and a block depends
on no other, so the search can fft_search ahead and the loop can go back.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.special import ndtr

from ground.formats.recordings.recording import Recording, Samples
from ground.radio.tracking.cache import Cache
from ground.radio.tracking.levels import Levels

Baseband = NDArray[np.complex64]

_BLOCK_S = 0.25
_BLOCK_BITS = (11, 22)
# An eighth of a block is dropped at each end. An edge that is Gaussian over this many bins rings
# for no longer than that, to 100 dB.
_EIGHTHS = 8
_EDGE_BINS = 6.0
_EDGE_SIGMAS = 3.5
# What is kept for the next search of the same stretch.
_SPECTRA_BYTES, _CHANNEL_BYTES, _BLOCKS_KEPT = 64 << 20, 32 << 20, 24
# Tunings are this share of the passband apart, so that near ones share their blocks.
_TUNING_STEP = 1 / 32
# This rms leaves 9 dB of a dump's 16 bits for the power to rise. The limit blunts impulses, and
# is 4σ of noise.
_LEVEL, _LIMIT = 512.0, 1536
# Under this share of the recording's peak there is only the rounding of single precision.
_FLOOR = 1e-6


@dataclass(frozen=True)
class Channel:
    """`bins` of a block's spectrum about `centre_bin`, which pass `pass_hz` on each side of it.

    Sample j covers j to j + 1 over the rate.
    """

    centre_bin: int
    bins: int
    bin_hz: float
    pass_hz: float

    @property
    def centre_hz(self) -> float:
        return self.centre_bin * self.bin_hz

    @property
    def rate_hz(self) -> float:
        return self.bins * self.bin_hz

    def response(self) -> NDArray[np.float32]:
        """For each bin, from the lowest."""
        inside = self.pass_hz / self.bin_hz - abs(np.arange(self.bins) - self.bins // 2)
        return np.asarray(_passband(self.bins) * ndtr(inside / _EDGE_BINS), np.float32)


def _passband(bins: int) -> NDArray[np.float32]:
    inside = np.minimum(np.arange(bins), np.arange(bins)[::-1])
    return np.asarray(ndtr(inside / _EDGE_BINS - _EDGE_SIGMAS), np.float32)


class FrontEnd:
    """Real input becomes its analytic signal. The DC offset is taken out, and the peak is 1."""

    def __init__(self, recording: Recording, levels: Levels) -> None:
        self.recording, self._levels = recording, levels
        bits = math.ceil(math.log2(recording.rate_hz * _BLOCK_S))
        self._size: int = 1 << int(np.clip(bits, *_BLOCK_BITS))
        self.bin_hz = recording.rate_hz / self._size
        self.block_s = (1 - 2 / _EIGHTHS) / self.bin_hz
        self.lowest_bin = -self._size // 2 if recording.is_complex else 0
        self._weights = _passband(self._size // 2 - self.lowest_bin)
        self.notches_hz: list[float] = []
        self._spectra = Cache(_SPECTRA_BYTES, _BLOCKS_KEPT)
        self._blocks = Cache(_CHANNEL_BYTES, 2 * _BLOCKS_KEPT)
        self._filters = Cache(_CHANNEL_BYTES, _BLOCKS_KEPT)

    def tune(self, frequency_hz: float, rate_hz: float, pass_hz: float) -> Channel:
        """A channel near that frequency, at that sample rate or a few percent more."""
        step_hz = _TUNING_STEP * pass_hz
        centre_hz = round(frequency_hz / step_hz) * step_hz
        eighth = fft.next_fast_len(math.ceil(rate_hz / self.bin_hz / _EIGHTHS))
        return Channel(round(centre_hz / self.bin_hz), _EIGHTHS * eighth, self.bin_hz, pass_hz)

    def notch(self, frequency_hz: float) -> None:
        """Take out a steady tone, throughout the recording."""
        bins = np.arange(len(self._weights)) + self.lowest_bin - frequency_hz / self.bin_hz
        self._weights *= -np.expm1(-((bins / _EDGE_BINS) ** 2) / 2)
        self.notches_hz.append(frequency_hz)
        self._spectra.clear()
        self._blocks.clear()

    def samples(self, channel: Channel, first: int, count: int) -> Baseband:
        """They are zero before the recording and after it."""
        hop = channel.bins - 2 * channel.bins // _EIGHTHS
        blocks = range(first // hop, (first + count - 1) // hop + 1)
        joined = np.concatenate([self._block(channel, block) for block in blocks])
        return joined[first % hop :][:count]

    def normalised(self, start: int, end: int) -> Samples:
        """The recording's own samples, less the DC offset, over the peak; 0 where it has none."""
        recording, levels = self.recording, self._levels
        samples: Samples = np.zeros(end - start, recording.dtype)
        if levels.peak < np.finfo(np.float32).tiny:
            return samples
        for first, last in recording.layout.spans(start, end):
            held = samples[first - start : last - start]
            np.multiply(recording.read(first, last), 1 / levels.peak, out=held)
            offset = levels.offset_at((first + last) / 2 / recording.rate_hz)
            held -= (offset if recording.is_complex else offset.real) / levels.peak
        return samples

    def spectrum(self, block: int) -> Baseband:
        """From `lowest_bin` up. A tone on a bin has its own amplitude there."""
        return self._spectra.get(block, lambda: self._spectrum(block))

    def _block(self, channel: Channel, block: int) -> Baseband:
        return self._blocks.get((channel, block), lambda: self._channel_block(channel, block))

    def _start(self, block: int) -> int:
        return (block * (_EIGHTHS - 2) - 1) * self._size // _EIGHTHS

    def _spectrum(self, block: int) -> Baseband:
        start = self._start(block)
        samples = self.normalised(start, start + self._size)
        if self.recording.is_complex:
            spectrum = fft.fftshift(fft.fft(samples, norm="forward", overwrite_x=True))
        else:
            spectrum = 2 * fft.rfft(samples, norm="forward")[:-1]
        spectrum *= self._weights
        return np.asarray(spectrum)

    @staticmethod
    def _channel_weights(channel: Channel) -> Baseband:
        """They also move each sample to the middle of its period."""
        half_sample = np.exp(1j * np.pi * (np.arange(channel.bins) / channel.bins - 1 / 2))
        return np.asarray(channel.response() * half_sample, np.complex64)

    def _channel_block(self, channel: Channel, block: int) -> Baseband:
        spectrum, bins = self.spectrum(block), channel.bins
        low = channel.centre_bin - bins // 2 - self.lowest_bin
        first, last = max(low, 0), min(low + bins, len(spectrum))
        cut = np.zeros(bins, np.complex64)
        if first < last:
            cut[first - low : last - low] = spectrum[first:last]
        cycles = channel.centre_bin * self._start(block) % self._size / self._size
        cut *= self._filters.get((bins, channel.pass_hz), lambda: self._channel_weights(channel))
        cut *= np.complex64(np.exp(-2j * np.pi * cycles))
        samples: Baseband = fft.ifft(fft.ifftshift(cut), norm="forward", overwrite_x=True)
        return samples[bins // _EIGHTHS : -bins // _EIGHTHS]


def gain_for(power: float) -> float:
    """What brings samples of this mean square to the datapath's level."""
    return _LEVEL / max(math.sqrt(power), _FLOOR)


def digitised(samples: Baseband, gain: float) -> NDArray[np.int16]:
    """[n, 2] of I and Q."""
    values = np.rint(samples.view(np.float32) * np.float32(gain)).clip(-_LIMIT, _LIMIT)
    return np.asarray(values, np.int16).reshape(-1, 2)
