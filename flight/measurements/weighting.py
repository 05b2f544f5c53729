"""A count's noise and bias, from its C/N0 and system temperature."""

from flight.arithmetic.alu import Alu, clamp
from flight.arithmetic.formats import (
    Q_CYCLES,
    Q_LEVEL,
    Q_RATIO,
    Q_SIGMA,
    Cycles,
    Level,
    Sigma,
)
from flight.measurements.count_errors import BIASES, JITTERS, TABLE_TOP_DBHZ
from flight.packets.codec import Message

# Level: the C/N0 at which the gain control's bias is taken as zero.
BIAS_REFERENCE = 30 << Q_LEVEL


def _looked_up(alu: Alu, table: list[Cycles], cn0: Level) -> Cycles:
    level = clamp(cn0, 0, (TABLE_TOP_DBHZ << Q_LEVEL) - 1)
    row, fraction = level >> Q_LEVEL, level & ((1 << Q_LEVEL) - 1)
    return alu.mul_add(table[row], table[row + 1] - table[row], fraction, Q_LEVEL)


def count_sigma(alu: Alu, radio: Message, cn0: Level, tsys: Level) -> Sigma:
    """The two radios are alike, so the uplink's variance is ours times the ratio of the Tsys."""
    jitter = _looked_up(alu, JITTERS, cn0)
    one_leg = alu.mul(jitter, radio.cycle, Q_RATIO + Q_CYCLES - Q_SIGMA)
    both_legs = alu.sqrt(alu.div(tsys + radio.orbiter_tsys, tsys, Q_CYCLES), Q_CYCLES)
    return alu.norm([alu.mul(one_leg, both_legs, Q_CYCLES), radio.noise_floor])


def count_bias(alu: Alu, radio: Message, cn0: Level) -> Cycles:
    return alu.mul_add(_looked_up(alu, BIASES, cn0), radio.bias, cn0 - BIAS_REFERENCE, Q_LEVEL)
