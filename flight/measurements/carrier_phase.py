"""A count of carrier phase, as half the light path plus a constant."""

from flight.arithmetic.alu import Alu, shift_down
from flight.arithmetic.elementary import to_beats
from flight.arithmetic.formats import FACTOR_ONE, Q_BEATS, Q_FACTOR, Q_RATIO, Factor, Metres
from flight.measurements.light_time import LineOfSight
from flight.measurements.observation import Observation
from flight.state import STATE_AMBIGUITY, STATE_RELAY, STATE_VEHICLE, STATES


def phase_jacobian(alu: Alu, sight: LineOfSight) -> list[Factor]:
    """H. Both craft count as they were one leg's light time ago."""
    toward = [shift_down(part, Q_RATIO - Q_FACTOR) for part in sight.direction]
    partials = toward + alu.scaled(toward, -to_beats(alu, sight.delay), Q_BEATS)
    jacobian = [0] * STATES
    for k, partial in enumerate(partials):
        jacobian[STATE_VEHICLE + k], jacobian[STATE_RELAY + k] = -partial, partial
    jacobian[STATE_AMBIGUITY] = FACTOR_ONE
    return jacobian


def phase_residual(alu: Alu, sight: LineOfSight, observation: Observation) -> Metres:
    """The count less the geometry of the reference trajectory."""
    lever = alu.dot(observation.lever, sight.direction, Q_RATIO)
    return alu.sub(observation.distance, alu.sub(sight.distance, lever))
