"""Decides which craft a found impulse was on, by a likelihood ratio.

Two passes go over the same counts, with the impulse first on the vehicle alone and then on the
relay alone. Each sums ν²/s² + ln s² over its innovations ν of 1σ s, which is -2 ln(likelihood).
"""

from flight.arithmetic.alu import Alu, clamp
from flight.arithmetic.elementary import decibels
from flight.arithmetic.formats import Q_FACTOR, Q_SIGMA, SECOND, Nanos, Sigma, fixed
from flight.kalman.events import EVENT_ATTRIBUTED, EVENT_FOUND, Events
from flight.kalman.solution import SIGMAS_MAX, Outcome
from flight.state import RELAY_BODY, VEHICLE_BODY

# Nanos. An impulse on the relay shows as such once its orbit has turned, over this long.
ATTRIBUTION_WAIT = 3000 * SECOND
# Sigma: 2 ln 1000. Short of those odds, the impulse stays allowed for on both craft.
ATTRIBUTION_ODDS = fixed("13.8", Q_SIGMA)
# Sigma: ln s² for each decibel of s.
LOG_PER_DECIBEL = fixed("0.460517", Q_SIGMA)


class Attribution:
    def __init__(self) -> None:
        self.cost: Sigma = 0  # the relay's less the vehicle's, so far

    def begin(self, events: Events, tracked: Nanos) -> bool:
        """Returns whether there is an impulse to try, given counts up to `tracked`."""
        for k, event in enumerate(events.all()):
            if event.kind == EVENT_FOUND and event.end <= tracked - ATTRIBUTION_WAIT:
                events.trial, events.trial_body, self.cost = k + 1, VEHICLE_BODY, 0
                return True
        return False

    def take(self, events: Events, outcome: Outcome) -> None:
        if outcome.sigma <= 0:
            return
        alu = Alu()
        sigmas = clamp(
            alu.div(outcome.innovation, outcome.sigma, Q_FACTOR), -SIGMAS_MAX, SIGMAS_MAX
        )
        cost = alu.mul(sigmas, sigmas, 2 * Q_FACTOR - Q_SIGMA)
        cost = alu.mul_add(cost, decibels(outcome.sigma), LOG_PER_DECIBEL, Q_FACTOR)
        self.cost = alu.add(self.cost, -cost if events.trial_body == VEHICLE_BODY else cost)

    def end_pass(self, events: Events) -> None:
        """After the second pass, the trial is over."""
        if events.trial_body == VEHICLE_BODY:
            events.trial_body = RELAY_BODY
            return
        event = events.table[events.trial - 1]
        event.kind, events.trial = EVENT_ATTRIBUTED, 0
        if abs(self.cost) > ATTRIBUTION_ODDS:
            event.body = VEHICLE_BODY if self.cost > 0 else RELAY_BODY
