"""Relativistic time dilation, which a one-way count holds because it compares two clocks.

Against coordinate time, a clock loses (GM/r + v²/2) / c² of each second. The Sun's part is the same
for both craft, and cancels. The count gains c times the relay's loss less the vehicle's.
"""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import (
    Q_BEATS,
    Q_METRES,
    Q_RATIO,
    SECONDS_PER_BEAT,
    Metres,
    fixed,
)
from flight.dynamics.propagation import Step

_LIGHT_M_S = 299_792_458

# Metres per beat: GM / c R, at the field's reference radius R.
SURFACE_DILATION = fixed("4.282837565e13", Q_METRES, SECONDS_PER_BEAT, _LIGHT_M_S * 3_396_000)
# Ratio: v / 2c for a metre per beat, with Q_METRES extra bits.
HALF_OVER_LIGHT = fixed("0.5", Q_RATIO + Q_METRES, over=_LIGHT_M_S * SECONDS_PER_BEAT)


def clock_loss(alu: Alu, step: Step, travel: list[Metres]) -> Metres:
    """Times c, over a step in which the craft moved by `travel`."""
    distance = alu.norm(travel)
    speed = alu.div(distance, step.half, Q_BEATS - 1)
    kinetic = alu.mul(distance, alu.mul(speed, HALF_OVER_LIGHT, 2 * Q_METRES - 1), Q_RATIO + 1)
    potential = alu.mul(SURFACE_DILATION, step.middle.radius_ratio, Q_RATIO)
    return alu.mul_add(kinetic, potential, step.half, Q_BEATS - 1)
