"""A short flight with every error on, in which an impulse is found and then tried."""

import functools

from flight.kalman.events import EVENT_ATTRIBUTED
from flight.kalman.solution import IMPULSE
from tests.equivalence.interfaces import decoded
from tests.flight.flying import LATE
from tools.safety.seeds import Flight

# Overrides of `disturbed`. The relay stays in view for the 50 minutes that a trial waits.
EVENTFUL = LATE["one-way"] | {
    "approach.duration_s": 5400,
    "vehicle.impulses": 0,
    "orbiter.impulses": 0,
    "events": [
        {"before_entry_s": 4500, "sigma_m_s": 0, "delta_v_m_s": [0.1] * 3, "announced": False},
        {"before_entry_s": 2000, "sigma_m_s": 0.001},
    ],
}
UNTIL = "E-20min"


def _attributed(navigator):
    events = navigator.problem.events
    return any(event.kind == EVENT_ATTRIBUTED for event in events.table[0 : events.size])


MOMENTS = {
    "alarm": lambda navigator: navigator.outcome.verdict == IMPULSE,
    "trial": lambda navigator: navigator.problem.events.trial,
    "second-side": lambda navigator: navigator.problem.events.trial_side,
    "verdict": _attributed,
}


@functools.cache
def eventful():
    return decoded(Flight("disturbed", until=UNTIL, overrides=EVENTFUL).packets)
