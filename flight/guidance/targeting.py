"""The burn, now, that puts the vehicle at the target's position at the target's epoch."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import Q_FACTOR, Q_METRES, Q_SIGMA, Metres, Nanos, Sigma
from flight.dynamics.propagation import vehicle_step
from flight.kalman.prediction import PREDICTION_STEPS, longest_step
from flight.kalman.problem import Problem
from flight.navigator import Navigator
from flight.packets.codec import Message
from flight.state import CRAFT_STATES, VEHICLE_BODY

# Verdicts.
BURN_FIRE = 0
BURN_NOT_VALID = 1
BURN_OVER_LIMIT = 2
BURN_NO_SOLUTION = 3

# Newton's method. The slopes are good to about 1e-3, so the second round leaves centimetres.
TARGETING_ROUNDS = 2
# It has converged if the first round took the miss down by 2^4, or to under a metre.
MISS_RATIO_BITS = 4


def _flown(
    alu: Alu, problem: Problem, state: list[Metres], span: tuple[Nanos, Nanos]
) -> tuple[list[Metres], list[list[Sigma]]]:
    """The position at the end, and its change for 1 m per beat on each axis at the start."""
    time, end = span
    slopes = [
        [1 << Q_SIGMA if k == 3 + axis else 0 for k in range(CRAFT_STATES)] for axis in range(3)
    ]
    for _ in range(PREDICTION_STEPS):
        if time >= end or alu.overflow:
            break
        stop = problem.events.next_stop(time, min(time + longest_step(alu, state), end))
        for event in problem.events.at(time):
            if event.body == VEHICLE_BODY:
                state = state[:3] + alu.sum(state[3:], event.delta_v)
        step = vehicle_step(alu, problem.environment, state, (time, stop), True)
        time, state, slopes = (
            stop,
            step.state,
            [step.apply_transition(alu, slope) for slope in slopes],
        )
        alu.overflow = alu.overflow or step.is_underground()
    alu.overflow = alu.overflow or time < end
    return state[:3], [slope[:3] for slope in slopes]


def _solved(alu: Alu, slopes: list[list[Sigma]], miss: list[Metres]) -> list[Metres]:
    """By Cramer's rule."""
    change = []
    for k in range(3):
        normal = alu.cross(slopes[k - 2], slopes[k - 1], Q_SIGMA)
        volume = alu.dot(normal, slopes[k], Q_SIGMA)
        change.append(alu.dot([alu.div(part, volume, Q_FACTOR) for part in normal], miss, Q_FACTOR))
    return change


def plan_burn(navigator: Navigator, target: Message) -> Message:
    """The fields of the `burn` packet. It changes nothing: a real burn comes as a packet."""
    alu, now, problem = Alu(), navigator.live.filter.time, navigator.problem
    plan = Message(time=now, verdict=BURN_NOT_VALID, delta_v=[0, 0, 0], miss=[0, 0, 0])
    if navigator.doubts(navigator.live):
        return plan
    state, delta_v, misses = navigator.live.filter.states()[:CRAFT_STATES], [0, 0, 0], []
    for _ in range(TARGETING_ROUNDS):
        start = state[:3] + alu.sum(state[3:], delta_v)
        position, slopes = _flown(alu, problem, start, (now, target.arrival))
        misses.append(alu.difference(position, target.position))
        delta_v = alu.difference(delta_v, _solved(alu, slopes, misses[-1]))
    plan.miss = misses[0]
    converged = alu.norm(misses[-1]) <= max(alu.norm(misses[0]) >> MISS_RATIO_BITS, 1 << Q_METRES)
    size = alu.norm(delta_v)
    if alu.overflow or not converged or problem.events.burns_from(now):
        plan.verdict = BURN_NO_SOLUTION
    elif size > target.limit:
        plan.verdict = BURN_OVER_LIMIT
    else:
        plan.verdict, plan.delta_v = BURN_FIRE, delta_v
    return plan
