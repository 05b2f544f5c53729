"""Propagates the vehicle's state and covariance to the entry radius, or to an epoch."""

from flight.arithmetic.alu import Alu, clamp
from flight.arithmetic.formats import BEAT, Q_METRES, Q_RATIO, SECOND, Metres, Nanos
from flight.kalman.problem import Problem
from flight.kalman.solution import NO_ENTRY, Solution
from flight.packets.codec import Message
from flight.state import CRAFT_STATES, VEHICLE_BODY

# Nanos: how far a prediction may reach. The Sun's direction is only linear in time.
PREDICTION_HORIZON = 48 * 3600 * SECOND
# A step is the radius over 200 km/s: 18 s at entry and 9 minutes ten hours out.
STEP_NANOS_PER_METRE = 5000
# Enough for the horizon in low orbit.
PREDICTION_STEPS = 10_240
# Nanos: the entry epoch is found to this, which is under a millimetre of flight.
ENTRY_EPOCH_TOLERANCE = 100


def longest_step(alu: Alu, state: list[Metres]) -> Nanos:
    return alu.mul(alu.norm(state[:3]), STEP_NANOS_PER_METRE, Q_METRES)


def time_to_radius(alu: Alu, state: list[Metres], radius: Metres) -> "Nanos | None":
    """At the present rate of descent, or None when climbing. It never overshoots a hyperbola."""
    distance, up = alu.unit(state[:3])
    descent = -alu.dot(up, state[3:6], Q_RATIO)
    if descent <= 0:
        return None
    return alu.mul(alu.div(distance - radius, descent, Q_METRES), BEAT, Q_METRES)


def predict(solution: Solution, problem: Problem, request: Message, applied: bool) -> int:
    """Moves `solution`, which should be a copy. Returns NO_ENTRY if it does not arrive, else 0.

    Unless each step is `applied` to the covariance, the vehicle's batch holds the whole way.
    """
    alu, filter_ = Alu(), solution.filter
    last = filter_.time + PREDICTION_HORIZON
    for _ in range(PREDICTION_STEPS):
        state = filter_.states()
        left = request.time - filter_.time
        if request.radius:
            left = time_to_radius(alu, state, request.radius)
        if left is None or solution.faults() or filter_.time > last:
            break
        if abs(left) <= (ENTRY_EPOCH_TOLERANCE if request.radius else 0):
            return 0
        longest = longest_step(alu, state)
        stop = problem.events.next_stop(filter_.time, filter_.time + clamp(left, -longest, longest))
        if left > 0:
            filter_.cross_events(problem, 1)
        filter_.coast(problem, stop)
        if applied:
            filter_.covariance.apply_batch(filter_.alu, VEHICLE_BODY, CRAFT_STATES)
        if left < 0:
            filter_.cross_events(problem, -1)
    return NO_ENTRY
