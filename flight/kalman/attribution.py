"""Decides when a found impulse was, and on which craft, by likelihood ratios.

A trial is two passes over the same counts, one for each of two hypotheses. Each sums ν²/s² + ln s²
over its innovations ν of 1σ s, which is -2 ln(likelihood). Trials halve the impulse's interval for
as long as one side clearly wins. The last sets the vehicle against the relay that showed it.
"""

from flight.arithmetic.alu import Alu, clamp
from flight.arithmetic.elementary import decibels
from flight.arithmetic.formats import Q_FACTOR, Q_SIGMA, SECOND, Nanos, Sigma, fixed
from flight.kalman.events import EVENT_ATTRIBUTED, EVENT_FOUND, EVENT_LOCATED, Events
from flight.kalman.solution import CLIP_SIGMAS, Outcome
from flight.state import VEHICLE_BODY

# Nanos: the counts that a trial waits for after the impulse. Its time shows soon; its craft, once
# the relay's orbit has turned. An interval shorter than the first is not divided.
LOCATION_WAIT = 1200 * SECOND
ATTRIBUTION_WAIT = 3000 * SECOND
# Sigma: 2 ln 20. Short of those odds, both sides stay allowed for.
ATTRIBUTION_ODDS = fixed("6", Q_SIGMA)
# Sigma: ln s² for each decibel of s.
LOG_PER_DECIBEL = fixed("0.460517", Q_SIGMA)


class Attribution:
    def __init__(self) -> None:
        self.cost: Sigma = 0  # the second side's less the first's, so far

    def begin(self, events: Events, tracked: Nanos) -> bool:
        """Returns whether there is an impulse to try, given counts up to `tracked`."""
        for k, event in enumerate(events.all()):
            wait = LOCATION_WAIT if event.kind == EVENT_FOUND else ATTRIBUTION_WAIT
            if EVENT_FOUND <= event.kind <= EVENT_LOCATED and event.end <= tracked - wait:
                events.trial, events.trial_side, self.cost = k + 1, 0, 0
                return True
        return False

    def take(self, events: Events, outcome: Outcome) -> None:
        if outcome.sigma <= 0:
            return
        alu = Alu()
        sigmas = clamp(
            alu.div(outcome.innovation, outcome.sigma, Q_FACTOR), -CLIP_SIGMAS, CLIP_SIGMAS
        )
        cost = alu.mul(sigmas, sigmas, 2 * Q_FACTOR - Q_SIGMA)
        cost = alu.mul_add(cost, decibels(outcome.sigma), LOG_PER_DECIBEL, Q_FACTOR)
        self.cost = alu.add(self.cost, cost if events.trial_side else -cost)

    def end_pass(self, events: Events) -> None:
        """After the second pass, the trial is over."""
        if events.trial_side == 0:
            events.trial_side = 1
            return
        event, events.trial = events.table[events.trial - 1], 0
        decided, first = abs(self.cost) > ATTRIBUTION_ODDS, self.cost > 0
        if event.kind != EVENT_FOUND:
            event.kind = EVENT_ATTRIBUTED
            if decided:
                event.body = VEHICLE_BODY if first else abs(event.body)
            return
        if decided:
            event.start, event.end = (
                (event.start, event.split) if first else (event.split, event.end)
            )
        event.split = (event.start >> 1) + (event.end >> 1)
        if not decided or Alu().sub(event.end, event.start) < LOCATION_WAIT:
            event.kind = EVENT_LOCATED
