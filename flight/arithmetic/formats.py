"""The Q formats. Every quantity is a signed 64-bit word, and Qm.n has n bits of fraction.

Dynamics count time in beats of 1024 s. An orbit's position, velocity and acceleration then have
nearly the same size, and one format serves all three.
"""

Nanos = int  # TDB nanoseconds, since J2000 or as a duration: ±292 years
Beats = int  # Q11.52: ±24 days, to 0.2 ps
Metres = int  # Q31.32: ±2.1e9 m, to 0.2 nm; also metres per beat and per beat squared
Sigma = int  # Q27.36: ±1.3e8 m, to 15 pm; errors and their sigmas, also per beat
Ratio = int  # Q2.61: ±4, to 4e-19; unit vectors and gravity gradients
Factor = int  # Q15.48: ±32768, to 4e-15; larger pure numbers
Turns = int  # Q23.40: ±8e6 turns, to 1e-12; also turns per beat
Cycles = int  # Q39.24: ±5e11 carrier cycles, to 6e-8
Level = int  # Q55.8: decibels or kelvins, to 0.004

# Bits of fraction.
Q_BEATS = 52
Q_METRES = 32
Q_SIGMA = 36
Q_RATIO = 61
Q_FACTOR = 48
Q_TURNS = 40
Q_CYCLES = 24
Q_LEVEL = 8
# From Metres to Sigma.
SIGMA_BITS = Q_SIGMA - Q_METRES

# The most negative word is never used, so negation cannot overflow.
WORD_MAX = (1 << 63) - 1
RATIO_ONE = 1 << Q_RATIO
FACTOR_ONE = 1 << Q_FACTOR
FULL_TURN = 1 << Q_TURNS
SECOND = 1_000_000_000
SECONDS_PER_BEAT = 1024
BEAT = SECONDS_PER_BEAT * SECOND


def fixed(decimal: str, bits: int, times: int = 1, over: int = 1) -> int:
    """A constant: `decimal` × `times` / `over`, rounded to `bits` of fraction without a float."""
    mantissa, _, exponent = decimal.partition("e")
    whole, _, fraction = mantissa.partition(".")
    power = int(exponent or "0") - len(fraction)
    numerator: int = int(whole + fraction) * times * 10 ** max(power, 0) << bits
    denominator: int = over * 10 ** max(-power, 0)
    return (2 * numerator + denominator) // (2 * denominator)
