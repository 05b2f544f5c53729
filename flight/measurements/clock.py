"""The counter's clock. One oscillator scales the carrier and drives the time tags."""

from flight.arithmetic.alu import Alu, clamp
from flight.arithmetic.elementary import to_beats
from flight.arithmetic.formats import (
    Q_BEATS,
    Q_FACTOR,
    Q_METRES,
    Q_SIGMA,
    SECOND,
    SECONDS_PER_BEAT,
    Factor,
    Metres,
    Nanos,
    Sigma,
    fixed,
)
from flight.measurements.light_time import LineOfSight

# Nanos: the most that a time tag is taken to be off.
TAG_ERROR_MAX = 2 * SECOND
# Beats in the offset's unit, a millisecond; and the rate's unit, a millionth, with as many bits.
BEATS_PER_MILLISECOND = fixed("1e-3", Q_BEATS, over=SECONDS_PER_BEAT)
MILLIONTH = fixed("1e-6", Q_BEATS)


def time_tag_error(alu: Alu, clock: list[Sigma], elapsed: Nanos) -> Nanos:
    """Tag less true time: offset + rate × elapsed, where `elapsed` is since the prior's epoch."""
    drifted = alu.mul(alu.mul(elapsed, clock[1], Q_SIGMA), MILLIONTH, Q_BEATS)
    error = alu.mul_add(drifted, clock[0], SECOND // 1000, Q_SIGMA)
    return clamp(error, -TAG_ERROR_MAX, TAG_ERROR_MAX)


def stretch(alu: Alu, los: LineOfSight) -> Factor:
    """Metres that a millionth of frequency adds to a count. One-way, the carrier is the relay's."""
    return alu.mul(los.distance, MILLIONTH, Q_BEATS + Q_METRES - Q_FACTOR) if los.trip else 0


def clock_partials(alu: Alu, los: LineOfSight, elapsed: Nanos) -> list[Factor]:
    """By the offset, -ρ̇; and by the rate, ρ - elapsed ρ̇."""
    travel: Metres = alu.mul(los.range_rate, to_beats(alu, elapsed), Q_BEATS)
    bits = Q_BEATS + Q_METRES - Q_FACTOR
    by_offset = -alu.mul(los.range_rate, BEATS_PER_MILLISECOND, bits)
    return [by_offset, alu.mul_add(stretch(alu, los), -travel, MILLIONTH, bits)]
