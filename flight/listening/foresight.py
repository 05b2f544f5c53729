"""What listening to a relay for a while would do to the covariance at entry.

A covariance does not depend on the values of the counts. So a copy of the live filter takes a few
with no innovation, wherever the ephemeris says that the ray is clear and the link strong enough.
"""

from flight.arithmetic.alu import Alu
from flight.arithmetic.elementary import decibels
from flight.arithmetic.formats import Q_FACTOR, Q_LEVEL, Q_METRES, Factor, Level, Nanos, Sigma
from flight.dynamics.gravity_weights import MARS_RADIUS
from flight.kalman.batch import BATCH_WORDS
from flight.kalman.filter import Filter
from flight.kalman.prediction import predict
from flight.kalman.refinement import TRACKING_GAP
from flight.kalman.solution import Solution
from flight.measurements.carrier_phase import CarrierPhase
from flight.measurements.ionosphere import Ray
from flight.measurements.observation import Observation
from flight.measurements.weighting import count_sigma
from flight.navigator import Navigator
from flight.packets.codec import Message
from flight.state import ALL_RELAYS, VEHICLE_BODY

# Factor: the 10,000 km from which an `orbit` packet gives the C/N0, as decibels of Metres.
REFERENCE_RANGE = decibels(10_000_000 << Q_METRES)
# Metres: a ray that passes lower is taken to be lost in the atmosphere.
CLEAR_RADIUS = MARS_RADIUS + (100_000 << Q_METRES)
# This many steps follow the hail. The count at the end of each stands for some 4^2 real ones.
FORESIGHT_STEPS = 5
FORESIGHT_AVERAGING_BITS = 2


def expected_count(
    navigator: Navigator, filter_: Filter, relay: int, least_cn0: Level
) -> "tuple[list[Factor], Sigma] | None":
    """Its Jacobian and σ at the filter's time, or None if there would be no count to use."""
    alu, problem, radio = Alu(), navigator.problem, navigator.radio
    if problem.uncovered(filter_.time) >> relay & 1:
        return None
    los = filter_.line_of_sight(problem, relay)
    spreading = decibels(max(los.distance, 1)) - REFERENCE_RANGE >> Q_FACTOR - Q_LEVEL - 1
    cn0 = problem.relay(relay).orbit.cn0 - spreading
    if cn0 < least_cn0 or Ray(alu, los).radius < CLEAR_RADIUS:
        return None
    sigma = count_sigma(alu, radio, cn0, max(radio.orbiter_tsys, 1))
    observation = Observation(filter_.time, 0, sigma, [0, 0, 0], False)
    observation.relay = relay
    phase = CarrierPhase(alu, problem, filter_.references(), los, observation)
    return None if phase.masked else (phase.jacobian, sigma)


class Foresight:
    """It looks a hail and FORESIGHT_STEPS steps ahead, and uses `ahead` for its work."""

    def __init__(self, navigator: Navigator, ahead: Solution, order: Message, step: Nanos) -> None:
        self._navigator, self._ahead, self._order, self._step = navigator, ahead, order, step
        ahead.assign(navigator.live)
        end = ahead.filter.time + order.hail + FORESIGHT_STEPS * step
        predict(ahead, navigator.problem, Message(time=end, radius=0), True)
        predict(ahead, navigator.problem, Message(time=end, radius=order.radius), False)
        # The vehicle's batch from there to entry, which is the same whoever is heard.
        self._onward = ahead.filter.covariance.words()[:BATCH_WORDS]

    def entry_sigma(self, relay: int) -> tuple[Sigma, int]:
        """The root of the position's trace; and a bit for each count that there would be."""
        navigator, order, ahead = self._navigator, self._order, self._ahead
        ahead.assign(navigator.live)
        filter_, covariance, counts = ahead.filter, ahead.filter.covariance, 0
        filter_.excluded = ALL_RELAYS & ~(1 << relay)
        recent = filter_.time - ahead.detector.last <= TRACKING_GAP and not ahead.broken
        in_arc = recent and relay == navigator.relay == ahead.tally.relay
        time = filter_.time + order.hail
        for k in range(FORESIGHT_STEPS + 1):
            while filter_.time < time:
                filter_.step_toward(navigator.problem, time)
            for body in (VEHICLE_BODY, relay):
                covariance.apply_batch(filter_.alu, body, covariance.rows())
            count = expected_count(navigator, filter_, relay, order.least_cn0)
            if count:
                jacobian, sigma = count[0], count[1] >> FORESIGHT_AVERAGING_BITS
                if in_arc:
                    filter_.measurement_update(jacobian, 0, sigma)
                else:
                    filter_.reset_ambiguity(jacobian, 0, sigma)
                counts |= 1 << k
            in_arc, time = bool(count), time + self._step
        covariance.load(self._onward + covariance.words()[BATCH_WORDS:])
        return Alu().norm(filter_.vehicle_factor()[:6]), counts
