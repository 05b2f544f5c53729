"""The two SNR estimators, the detector's slope and the received power, from a dwell's means.

The SNR is A²/σ² in the I arm, as eq. 3.56 has it.
"""

from flight.arithmetic.alu import Alu, shift_down
from flight.arithmetic.elementary import decibels
from flight.arithmetic.formats import Q_FACTOR, Q_LEVEL, Level, fixed
from flight.fpga.dwell import ABS_I, ABS_Q, DEVIATION_I, MEAN_I
from flight.fpga.words import Q_SHARE, Mean, Share

# The tables run over A/σ from 0 to 4 in steps of 2^-3. Beyond, erf is 1 to four places.
ERF_STEP_BITS = 3
ERF_ENTRIES = 33
# Share: the square of a Gaussian's mean size, over its variance.
TWO_OVER_PI = fixed("0.63661977", Q_SHARE)
# Level: Boltzmann's constant in dBm per hertz and kelvin, for eq. 3.64.
BOLTZMANN_DBM = -fixed("198.5992", Q_LEVEL)

_SERIES_BITS, _SERIES_TERMS = 64, 60


def _series(entry: int, folded: bool) -> Share:
    """With x = A²/2σ², the sum of (-x)^n / n!; if folded, each term is over 1 - 2n."""
    term, total = 1 << _SERIES_BITS, 0
    for n in range(_SERIES_TERMS):
        total += term // (1 - 2 * n) if folded else term
        term = -term * entry * entry // ((n + 1) << 2 * ERF_STEP_BITS + 1)
    return shift_down(total, _SERIES_BITS - Q_SHARE)


# Share: the right side of eq. 3.59, and its first term alone.
ABS_RATIOS = [_series(k, True) for k in range(ERF_ENTRIES)]
GAUSSIAN = [_series(k, False) for k in range(ERF_ENTRIES)]


def _ratio(signal: Mean, noise: Mean) -> Share:
    return Alu().div(max(signal, 0), max(noise, 1), Q_SHARE)


def _place(ratio: Share) -> tuple[int, Share]:
    """The entry below a ratio that is inside the table, and the way from it to the next."""
    entry = 0
    while entry < ERF_ENTRIES - 2 and ABS_RATIOS[entry + 1] <= ratio:
        entry += 1
    return entry, _ratio(ratio - ABS_RATIOS[entry], ABS_RATIOS[entry + 1] - ABS_RATIOS[entry])


def arm_snr(means: list[Mean], costas: bool) -> Share:
    alu = Alu()
    if costas:
        ratio = _ratio(means[ABS_I], means[ABS_Q])
        if ratio < ABS_RATIOS[ERF_ENTRIES - 1]:
            entry, way = _place(ratio)
            return (entry * entry << Q_SHARE) + (2 * entry + 1) * way >> 2 * ERF_STEP_BITS
    else:
        ratio = _ratio(means[MEAN_I], means[DEVIATION_I])
    return alu.mul(ratio, ratio * TWO_OVER_PI, 2 * Q_SHARE)


def detector_slope(means: list[Mean], costas: bool) -> Mean:
    """A for the PLL. The limiter's wrong decisions leave the Costas loop A erf(A / σ√2)."""
    if not costas:
        return means[MEAN_I]
    ratio = _ratio(means[ABS_I], means[ABS_Q])
    if ratio >= ABS_RATIOS[ERF_ENTRIES - 1]:
        return means[ABS_I]
    entry, way = _place(ratio)
    bell = GAUSSIAN[entry] + ((GAUSSIAN[entry + 1] - GAUSSIAN[entry]) * way >> Q_SHARE)
    return means[ABS_I] - (means[ABS_Q] * bell >> Q_SHARE)


def level_of(value: int, bits: int) -> Level:
    """The decibels of a number with `bits` of fraction, or of its last bit if it is smaller."""
    return shift_down(decibels(max(value, 1)) - decibels(1 << bits), Q_FACTOR - Q_LEVEL)


def rssi(cn0: Level, temperature: Level) -> Level:
    """The total power in dBm, from C/N0 and the system's noise temperature."""
    return Alu().add(cn0, BOLTZMANN_DBM + level_of(temperature, Q_LEVEL))
