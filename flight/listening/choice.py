"""Turns the one radio to the relay that the ground names, or to the one that would help most."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import Nanos, Sigma
from flight.kalman.prediction import time_to_radius
from flight.kalman.solution import Solution
from flight.listening.foresight import FORESIGHT_STEPS, Foresight, expected_count
from flight.navigator import Navigator
from flight.packets.codec import Message
from flight.state import RELAY_BODY, RELAY_CAPACITY

# A relay's rank, from the best. Within the first three, the least σ at entry wins.
RANK_AUDIBLE = 0
RANK_AUDIBLE_LATER = 1
RANK_PASSED_OVER = 2
RANK_INAUDIBLE = 3
RANK_LEFT_OUT = 4


def _foresight_step(navigator: Navigator, order: Message) -> Nanos:
    """0 or less if there is nothing to foresee.

    The descent may yet quicken, so the span is at most half the time to entry at its present rate.
    """
    alu, span = Alu(), order.span
    left = time_to_radius(alu, navigator.live.filter.states(), order.radius)
    span = span if left is None else min(span, left >> 1)
    return 0 if navigator.live.faults() else alu.div(span - order.hail, FORESIGHT_STEPS, 0)


def _rank(navigator: Navigator, relay: int, counts: int) -> int:
    """A relay whose counts fail is passed over too, so that another can show whose fault it is."""
    live = navigator.live
    failing = live.tally.lone_failure(live.filter.excluded) >> relay & 1
    if counts == 0:
        return RANK_INAUDIBLE
    if failing or navigator.silence.is_passed_over(relay, live.filter.time):
        return RANK_PASSED_OVER
    return RANK_AUDIBLE if counts & 1 else RANK_AUDIBLE_LATER


def _choose(navigator: Navigator, ahead: Solution, order: Message, sigmas: list[Sigma]) -> int:
    """Fills in `sigmas`. In a tie the radio stays where it is."""
    chosen, best, step = navigator.relay, (RANK_LEFT_OUT, 0), _foresight_step(navigator, order)
    if step <= 0:
        return chosen
    foresight = Foresight(navigator, ahead, order, step)
    left_out = navigator.live.filter.excluded | navigator.refinement.dropped
    for relay in range(RELAY_BODY, 1 + navigator.problem.declared):
        if not left_out >> relay & 1:
            sigmas[relay - 1], counts = foresight.entry_sigma(relay)
            merit = _rank(navigator, relay, counts), sigmas[relay - 1] if counts else 0
            if merit < best or (merit == best and relay == navigator.relay):
                chosen, best = relay, merit
    return chosen


def _is_audible(navigator: Navigator, ahead: Solution, order: Message) -> bool:
    ahead.assign(navigator.live)
    return bool(expected_count(navigator, ahead.filter, navigator.relay, order.least_cn0))


def listen(navigator: Navigator, ahead: Solution, order: Message) -> Message:
    """Returns the fields of the `choice` packet. `ahead` is used for the work."""
    navigator.problem.check_number(order.relay)
    if order.time > navigator.live.filter.time:
        navigator.tick(order.time)
    silence, now, sigmas = navigator.silence, navigator.live.filter.time, [0] * RELAY_CAPACITY
    silence.review(navigator.relay, now, _is_audible(navigator, ahead, order), order.hail)
    chosen = _choose(navigator, ahead, order, sigmas)
    navigator.turn_to(order.relay or chosen)
    silence.audible = _is_audible(navigator, ahead, order)
    dropped = navigator.refinement.dropped
    return Message(
        time=now, relay=navigator.relay, silent=silence.relays, dropped=dropped, sigmas=sigmas
    )
