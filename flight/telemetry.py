"""The fields of the packets that report on the navigator."""

from flight.guidance.b_plane import b_plane
from flight.kalman.solution import Solution
from flight.navigator import Navigator
from flight.packets.codec import Message
from flight.packets.layouts import FOUND_CAPACITY
from flight.state import CRAFT_STATES, STATE_ANTENNA, STATE_CLOCK, STATE_RELAY


def _report(solution: Solution, doubts: int) -> Message:
    states, factor = solution.filter.states(), solution.filter.vehicle_factor()
    return Message(
        time=solution.filter.time,
        position=states[:3],
        velocity=states[3:CRAFT_STATES],
        position_root=factor[:6],
        velocity_root=factor[6:],
        doubts=doubts,
        used=solution.used,
        rejected=solution.rejected,
    )


def report_estimate(navigator: Navigator) -> Message:
    live, outcome = navigator.live, navigator.outcome
    estimate, relay = _report(live, navigator.doubts(live)), live.filter.states()[STATE_RELAY:]
    estimate.orbiter_position, estimate.orbiter_velocity = relay[:3], relay[3:CRAFT_STATES]
    estimate.verdict = outcome.verdict
    estimate.innovation, estimate.innovation_sigma = outcome.innovation, outcome.sigma
    estimate.noise_scale = live.noise_scale
    estimate.passes = navigator.refinement.passes
    return estimate


def report_prediction(navigator: Navigator, doubts: int) -> Message:
    prediction, pole = (
        _report(navigator.ahead, doubts),
        navigator.problem.environment.forces.equator[6:],
    )
    aim = b_plane(navigator.ahead.filter.states(), pole)
    prediction.b_plane, prediction.path_angle = aim[:2], aim[2]
    return prediction


def report_findings(navigator: Navigator) -> Message:
    live, states = navigator.live, navigator.live.filter.states()
    found = [event for event in navigator.problem.events.all() if event.was_found()][
        :FOUND_CAPACITY
    ]
    rest = [0] * (FOUND_CAPACITY - len(found))
    return Message(
        time=live.filter.time,
        impulses=len(found),
        starts=[event.start for event in found] + rest,
        ends=[event.end for event in found] + rest,
        bodies=[event.body for event in found] + rest,
        sigmas=[event.sigma for event in found] + rest,
        masked=live.masked,
        inflation=navigator.refinement.inflation,
        prior_distance=navigator.refinement.prior_distance,
        antenna=states[STATE_ANTENNA : STATE_ANTENNA + 3],
        clock_offset=states[STATE_CLOCK],
        clock_rate=states[STATE_CLOCK + 1],
    )
