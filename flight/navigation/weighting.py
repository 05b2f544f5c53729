"""A count's noise and bias, from its C/N0 and system temperature."""

from flight.arithmetic.alu import Alu, clamp
from flight.arithmetic.formats import (
    Q_CYCLES,
    Q_LEVEL,
    Q_RATIO,
    Q_SPREAD,
    Cycles,
    Level,
    Spread,
    fixed,
)
from flight.packets.codec import Message

# The table has a row for every decibel from 0 dB-Hz to this.
JITTER_TOP_DBHZ = 70
# Level: the C/N0 at which the bias is taken as zero.
BIAS_REFERENCE = 30 << Q_LEVEL


def _jitters() -> list[Cycles]:
    table = [fixed("0.159154943", Q_CYCLES)]
    for _ in range(JITTER_TOP_DBHZ + 1):
        table.append(fixed("0.891250938", 0, table[-1]))
    return table


# Cycles: thermal jitter over one second, 1 / (2π √(C/N0)), with a spare row to interpolate toward.
JITTERS = _jitters()


def count_sigma(alu: Alu, radio: Message, cn0: Level, tsys: Level) -> Spread:
    """The two radios are alike, so the uplink's variance is ours times the ratio of the Tsys."""
    level = clamp(cn0, 0, JITTER_TOP_DBHZ << Q_LEVEL)
    row, fraction = level >> Q_LEVEL, level & ((1 << Q_LEVEL) - 1)
    jitter = alu.mul_add(JITTERS[row], JITTERS[row + 1] - JITTERS[row], fraction, Q_LEVEL)
    one_leg = alu.mul(jitter, radio.cycle, Q_RATIO + Q_CYCLES - Q_SPREAD)
    both_legs = alu.sqrt(alu.div(tsys + radio.orbiter_tsys, tsys, Q_CYCLES), Q_CYCLES)
    return alu.norm([alu.mul(one_leg, both_legs, Q_CYCLES), radio.noise_floor])


def count_bias(alu: Alu, radio: Message, cn0: Level) -> Cycles:
    return alu.mul(radio.bias, cn0 - BIAS_REFERENCE, Q_LEVEL)
