"""The fields of the packets that report on the navigator."""

from flight.guidance.b_plane import b_plane
from flight.kalman.solution import Solution
from flight.navigator import Navigator
from flight.packets.codec import Message
from flight.packets.layouts import FOUND_CAPACITY
from flight.state import CRAFT_STATES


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
    estimate = _report(live, navigator.doubts(live))
    relay = live.filter.states()[navigator.relay * CRAFT_STATES :]
    estimate.orbiter_position, estimate.orbiter_velocity = relay[:3], relay[3:CRAFT_STATES]
    estimate.verdict = outcome.verdict
    estimate.innovation, estimate.innovation_sigma = outcome.innovation, outcome.sigma
    estimate.noise_scale = live.noise_scale
    estimate.passes = navigator.refinement.passes
    return estimate


def report_prediction(navigator: Navigator, ahead: Solution, doubts: int) -> Message:
    prediction = _report(ahead, doubts)
    aim = b_plane(ahead.filter.states(), navigator.problem.environment.forces.equator[6:])
    prediction.b_plane, prediction.path_angle = aim[:2], aim[2]
    return prediction


def report_findings(navigator: Navigator, relay: int) -> Message:
    live, states = navigator.live, navigator.live.filter.states()
    antenna, clock = live.filter.layout.antenna + 3 * (relay - 1), live.filter.layout.clock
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
        inflation=navigator.refinement.inflation[relay - 1],
        prior_distance=navigator.refinement.prior_distance,
        antenna=states[antenna : antenna + 3],
        clock_offset=states[clock],
        clock_rate=states[clock + 1],
    )
