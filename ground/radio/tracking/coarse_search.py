"""Coarse frequency search: energy detection in a periodogram of a band too wide for one FFT.

It gives only candidate frequencies. The flight software's acquisition makes the detection.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ground.radio.tracking.front_end import FrontEnd
from ground.radio.tracking.link import Link

Powers = NDArray[np.float32]

_PEAKS = 3
_FLOOR_BINS = 128
# A steady line fills one bin, and a drifting one up to about this many.
_LINE_BINS = (1, 4, 16)
# Data are summed in cells of an eighth of the symbol rate, under a taper as wide as they are.
_CELLS_PER_SYMBOL_RATE = 8
_TAPER = np.hanning(13) / np.hanning(13).sum()
_LOBE_SIGMAS = 5


def _cells(power: Powers, bins: int) -> Powers:
    return power[: len(power) // bins * bins].reshape(-1, bins)


def _lines(power: Powers) -> tuple[NDArray[np.float64], Powers]:
    """The bins and powers of lines that noise would give in few blocks."""
    cells = _cells(power, _FLOOR_BINS)
    # The median of noise's power is ln 2 of its mean. Neighbours guard a filter's edge.
    medians = np.pad(np.partition(cells, _FLOOR_BINS // 2)[:, _FLOOR_BINS // 2], 1, "edge")
    floor = np.maximum.reduce([medians[:-2], medians[1:-1], medians[2:]]) / math.log(2)
    ratios = (cells / np.maximum(floor, np.finfo(np.float32).eps * power.max())[:, None]).ravel()
    log_trials, places, powers = math.log(len(ratios)), [], []
    for bins in _LINE_BINS:
        # Chernoff's bound on the mean of that many exponential powers, solved for the mean.
        least = 1 + log_trials / bins + math.sqrt(log_trials / bins)
        means = _cells(ratios, bins) @ np.full(bins, 1 / bins, np.float32)
        hits = np.flatnonzero(means > least)
        places.append((hits + 0.5) * bins)
        powers.append(_cells(power, bins)[hits].sum(axis=1))
    return np.concatenate(places), np.concatenate(powers)


def _lobes(power: Powers, symbol_bins: float) -> tuple[NDArray[np.float64], Powers]:
    """Likewise for lobes as wide as the data. The highest is always one: it may fill the band."""
    bins = int(np.clip(symbol_bins / _CELLS_PER_SYMBOL_RATE, 1, len(power)))
    cells = _cells(power, bins).mean(axis=1)
    smooth = np.convolve(np.pad(cells, len(_TAPER) // 2 + 1), _TAPER, "valid")
    before, at, after = smooth[:-2], smooth[1:-1], smooth[2:]
    least = np.median(cells) * (1 + _LOBE_SIGMAS / math.sqrt(symbol_bins))
    hits = np.flatnonzero((at >= before) & (at >= after) & (at >= min(least, at.max())))
    return (hits + 0.5) * bins, at[hits]


def peaks(
    front: FrontEnd, link: Link, block: int, span_hz: tuple[float, float], apart_hz: float
) -> list[float]:
    """Frequencies within the span in one of the front end's blocks, the strongest first."""
    spectrum = front.spectrum(block)
    power = spectrum.real**2 + spectrum.imag**2
    if not power.any():
        return []
    symbol_bins = link.symbol_rate_hz / front.bin_hz
    bins, powers = _lobes(power, symbol_bins) if link.squared else _lines(power)
    places = ((bins + front.lowest_bin) * front.bin_hz)[np.argsort(-powers, kind="stable")]
    places = places[(places >= span_hz[0]) & (places <= span_hz[1])]
    chosen: list[float] = []
    while len(places) and len(chosen) < _PEAKS:
        chosen.append(float(places[0]))
        places = places[abs(places - places[0]) > apart_hz]
    return chosen
