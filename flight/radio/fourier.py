"""A radix-2 fast Fourier transform, in place, on 32-bit numbers."""

from flight.arithmetic.formats import Q_CYCLES
from flight.radio.oscillator import Q_TABLE, phasor


def _reversed(index: int, bits: int) -> int:
    result = 0
    for _ in range(bits):
        result, index = result << 1 | index & 1, index >> 1
    return result


def transform(cells: list[list[int]], bits: int) -> None:
    """The mean of x[n] exp(-2πj kn/N) over 2^bits complex numbers, each under 2^30 in size.

    Every stage halves, so nothing grows. In this order a whole group shares one twiddle.
    """
    size = 1 << bits
    for stage in range(bits):
        half = size >> stage + 1
        for group in range(1 << stage):
            cos, sin = phasor(_reversed(group, stage) << Q_CYCLES - stage - 1)
            for k in range(2 * group * half, (2 * group + 1) * half):
                (a_re, a_im), (b_re, b_im) = cells[k], cells[k + half]
                re, im = b_re * cos + b_im * sin >> Q_TABLE, b_im * cos - b_re * sin >> Q_TABLE
                cells[k] = [a_re + re >> 1, a_im + im >> 1]
                cells[k + half] = [a_re - re >> 1, a_im - im >> 1]
    for k in range(size):
        other = _reversed(k, bits)
        if other > k:
            cells[k], cells[other] = cells[other], cells[k]
