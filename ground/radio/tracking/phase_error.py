"""Measures the loop's phase error afresh from its derotated dumps: cycle slips, and sidebands.

A centred moving average has no lag, and is as short as the SNR allows, so it sees what the loop
misses. Modulation too fast even for that shows as lines in the spectrum of the quadrature part.
"""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from ground.radio.tracking.carrier_loop import Window
from ground.radio.tracking.detection import LEAST_SHARE, Derotated

# The average is long enough to put the carrier at this many σ, and from a quarter window to one.
_AVERAGE_SIGMAS, _AVERAGES_PER_WINDOW = 10.0, 4
# Nearer to zero than this many σ, noise could carry the average round the other side.
_CLEARANCE_SIGMAS = 2.0
# In a window's spectrum noise reaches half the amplitude, and a beat note keeps 0.9 of it.
_FADED_SHARE = 0.7
# A step of 60 Hz at the middle of an average this long moves the phase by a quarter cycle.
_BRIEF_S = 0.008
# A step that early in an average this long shows as a loss of the carrier.
_ONE_SIDED_S = 0.02
# A count's end needs this share of the amplitude.
_LEAST_SHARE_AT_END = 0.4
# Noise reaches this log-likelihood ratio once in e^6, or 400.
_LOG_LIKELIHOOD = 6.0
# Noise passes this many times its mean power in one bin of 20,000.
_LINE_THRESHOLD = 10.0
_LEAST_FLOOR_BINS = 32
# No sideband of a modulating tone holds over 0.34 of the power, so there are this many lines.
_LEAST_LINES = 2.2
# A spectrum's likeness to its mirror image: the least for a centre, and its lead over the loop's.
_SYMMETRY, _SYMMETRY_LEAD = 0.8, 0.12
# A line under Hann's window is this many bins wide, in noise bandwidth. Bins are then halved.
_HANN_BINS, _PADDING = 1.5, 2


def _average_dumps(window: Window) -> int:
    needed = _AVERAGE_SIGMAS**2 * window.detection.noise / window.end.amplitude**2
    whole = 1 / (2 * window.end.bandwidth_hz * window.dump_s)
    return math.ceil(min(max(needed, whole / _AVERAGES_PER_WINDOW), whole))


def never_slipped(windows: Sequence[Window]) -> bool:
    """Whether the carrier stayed detectable throughout, and the phase error never wrapped."""
    if any(window.restarted for window in windows[1:]):
        return False
    first, length = windows[0], _average_dumps(windows[0])
    sums = np.concatenate([[0], *(window.dumps for window in windows)]).cumsum()
    length = min(length, len(sums) - 1)
    means = (sums[length:] - sums[:-length]) / length
    # A window's own noise holds a transient's too, which a slip must not pass for.
    sigma = math.sqrt(min(window.detection.noise for window in windows) / length)
    if abs(means).min() <= max(_CLEARANCE_SIGMAS * sigma, LEAST_SHARE * first.end.amplitude):
        return False
    return bool((abs(np.diff(np.angle(means))) < math.pi).all())


def has_faded(window: Window) -> bool:
    """Whether the carrier is weak at every frequency, and not merely away from the loop's."""
    spectrum = np.fft.fft(window.dumps, _PADDING * len(window.dumps))
    return bool(abs(spectrum).max() < _FADED_SHARE * window.end.amplitude * len(window.dumps))


def _stops_short(dumps: Derotated, window: Window) -> bool:
    """Whether some first part of these dumps is far likelier to hold no carrier than the loop's."""
    amplitude = window.end.amplitude
    shortfall = np.cumsum(amplitude / 2 - dumps.real).max()
    return bool(shortfall * amplitude > _LOG_LIKELIHOOD * window.detection.noise)


def error_rad(windows: Sequence[Window], window: Window, dump: int, is_cut: bool) -> float:
    """The dumps' phase error at the start of `dump`, counted from the first of `windows`.

    At an end of a lock the average is one-sided, and would miss a step in frequency just inside
    it. So the worst is assumed, unless the average is brief or the recording `is_cut` there.
    """
    length = _average_dumps(window)
    dumps = np.concatenate([w.dumps for w in windows])
    if length <= dump <= len(dumps) - length:
        near = dumps[dump - length // 2 :][:length]
        error = cmath.phase(near.sum())
    else:
        inward, length_s = dumps if dump < length else dumps[::-1], length * window.dump_s
        near, further = inward[:length], inward[length : 2 * length]
        is_too_long = length_s > _ONE_SIDED_S and not is_cut
        if is_too_long or (length_s > _BRIEF_S and _stops_short(near, window)):
            return math.pi
        # The average lags the end by half its length, over which the error's trend is carried on.
        error = cmath.phase(near.sum()) + cmath.phase(near.sum() * further.sum().conjugate()) / 2
    return error if abs(near.mean()) > _LEAST_SHARE_AT_END * window.end.amplitude else math.pi


def interpolated_cycles(windows: Sequence[Window], time_s: float) -> float | None:
    """The carrier's phase, from what the two nearest good windows measured.

    Beside this the loop's own jitter shows, which an average of its error smooths away.
    """
    nearest = sorted((w for w in windows if w.good), key=lambda w: abs(w.middle_s - time_s))
    if len(nearest) < 2:
        return None
    one, other = nearest[:2]
    slope_hz = (other.measured_cycles - one.measured_cycles) / (other.middle_s - one.middle_s)
    mean_hz = slope_hz + one.end.carrier.rate_hz_s * (time_s - other.middle_s) / 2
    return one.measured_cycles + mean_hz * (time_s - one.middle_s)


def modulation_rad(windows: Sequence[Window], window: Window, highest: float) -> float:
    """The peak of periodic phase error that `error_rad` misses, up to `highest` cycles per dump."""
    dumps = np.concatenate([w.dumps for w in windows])
    carrier = dumps.real.mean()
    if carrier <= 0:
        return math.inf
    power = abs(np.fft.rfft(dumps.imag, norm="forward")[1:]) ** 2
    bins = min(int(highest * len(dumps)), len(power))
    if not bins:
        return 0.0
    # The median of noise's power is ln 2 of its mean.
    floor = np.median(power[: max(2 * bins, _LEAST_FLOOR_BINS)]) / math.log(2)
    lines = np.flatnonzero(power[:bins] > _LINE_THRESHOLD * floor)
    missed = 1 - np.sinc((lines + 1) * _average_dumps(window) / len(dumps))
    return 2 * math.sqrt(power[lines] @ missed**2) / float(carrier)


def is_on_sideband(windows: Sequence[Window]) -> bool:
    """Whether the dumps hold several lines, symmetric about a frequency that is not the loop's."""
    dumps = np.concatenate([w.dumps for w in windows])
    size = _PADDING * len(dumps)
    power = abs(np.fft.fft(dumps * np.hanning(len(dumps) + 2)[1:-1], size)) ** 2
    # Many lines would raise the median, so the floor is from the lower quartile.
    floor = np.partition(power, size // 4)[size // 4] / math.log(4 / 3)
    # A dump is a mean, whose response falls as a sinc.
    lines = np.sqrt(power) * (power > _LINE_THRESHOLD * floor) / np.sinc(np.fft.fftfreq(size))
    if (total := lines @ lines) <= _LEAST_LINES * _HANN_BINS * _PADDING * lines.max() ** 2:
        return False
    # The autoconvolution at bin k is the likeness to the mirror image about bin k / 2.
    symmetry = np.fft.irfft(np.fft.rfft(lines) ** 2, size) / total
    return bool(symmetry.max() > max(_SYMMETRY, symmetry[0] + _SYMMETRY_LEAD))
