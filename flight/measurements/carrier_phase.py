"""A count of carrier phase, as one measurement for the filter.

    count = (1 + ε) ρ + u·(a - lever) - ρ̇ d / 2 - (1 + s) D + ambiguity

ρ is half the light path at the true time of the count, and u the direction to the relay. ε is the
oscillator's error, a the relay's antenna, d its transponder's delay, D the modelled advance by the
ionosphere, and s the error of that.
"""

from flight.arithmetic.alu import Alu, shift_down
from flight.arithmetic.elementary import to_beats
from flight.arithmetic.formats import (
    FACTOR_ONE,
    Q_BEATS,
    Q_FACTOR,
    Q_METRES,
    Q_RATIO,
    Q_SIGMA,
    SIGMA_BITS,
    Factor,
    Metres,
    Ratio,
    Sigma,
    fixed,
)
from flight.dynamics.gravity_weights import MARS_RADIUS
from flight.kalman.problem import Problem
from flight.measurements.clock import clock_partials, stretch
from flight.measurements.ionosphere import Ray, ionosphere_advance
from flight.measurements.light_time import LineOfSight
from flight.measurements.observation import Observation
from flight.state import CRAFT_STATES, state_layout_for

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flight.kalman.filter import Filter

# Factor: √(100 / 2), the weight on the range's second-order term.
UNDERWEIGHTING = fixed("7.0710678", Q_FACTOR)


def _factors(direction: list[Ratio]) -> list[Factor]:
    return [shift_down(part, Q_RATIO - Q_FACTOR) for part in direction]


def _separation(partials: list[Factor], relay: int, size: int) -> list[Factor]:
    """The Jacobian of something that depends on the relay's state less the vehicle's."""
    jacobian = [0] * size
    for k, partial in enumerate(partials):
        jacobian[k], jacobian[relay * CRAFT_STATES + k] = -partial, partial
    return jacobian


def _orbit_axes(alu: Alu, relay: list[Metres]) -> list[Ratio]:
    """Rows: radial, along the track, and across it."""
    _, radial = alu.unit(relay[:3])
    _, across = alu.unit(alu.cross(radial, relay[3:], Q_RATIO))
    return radial + alu.cross(across, radial, Q_RATIO) + across


class CarrierPhase:
    """Unless it is `masked`: the Jacobian H, and the count less its model on the reference."""

    def __init__(
        self,
        alu: Alu,
        problem: Problem,
        reference: list[int],
        los: LineOfSight,
        observation: Observation,
    ) -> None:
        parameters = problem.environment.parameters
        self.advance: Metres = 0
        self.masked = observation.sigma > parameters.noise_mask
        self.jacobian: list[Factor] = []
        self.residual: Metres = 0
        if parameters.ionosphere_advance or parameters.altitude_mask:
            ray = Ray(alu, los)
            self.advance = ionosphere_advance(alu, problem.environment, ray)
            low = parameters.altitude_mask and ray.radius < MARS_RADIUS + parameters.altitude_mask
            self.masked = bool(self.masked or low or self.advance > parameters.ionosphere_mask)
        if not self.masked:
            self._linearise(alu, problem, los, observation)
            self.residual = alu.sub(
                observation.distance, self._model(alu, problem, reference, los, observation)
            )

    def _linearise(
        self, alu: Alu, problem: Problem, los: LineOfSight, observation: Observation
    ) -> None:
        """Both craft count as they were one leg's light time ago."""
        layout, toward = state_layout_for(problem.declared), _factors(los.direction)
        partials = toward + alu.scaled(toward, -to_beats(alu, los.delay), Q_BEATS)
        jacobian = _separation(partials, observation.relay, layout.states)
        first = layout.antenna + 3 * (observation.relay - 1)
        jacobian[first : first + 3] = alu.onto(_orbit_axes(alu, los.relay), toward)
        jacobian[layout.clock : layout.clock + 2] = clock_partials(
            alu, los, observation.time - problem.prior.time
        )
        jacobian[layout.ionosphere] = -self.advance << Q_FACTOR - Q_METRES
        jacobian[layout.ambiguity] = FACTOR_ONE
        self.jacobian = jacobian

    def _model(
        self,
        alu: Alu,
        problem: Problem,
        reference: list[int],
        los: LineOfSight,
        observation: Observation,
    ) -> Metres:
        layout = state_layout_for(problem.declared)
        antenna = alu.dot(
            self.jacobian[layout.antenna : layout.clock], reference[layout.antenna :], Q_FACTOR
        )
        small = alu.sub(antenna, alu.dot(observation.lever, los.direction, Q_RATIO))
        small = alu.mul_add(
            small, stretch(alu, los), reference[layout.clock + 1], Q_FACTOR + SIGMA_BITS
        )
        small = alu.mul_add(
            alu.sub(small, self.advance), -self.advance, reference[layout.ionosphere], Q_SIGMA
        )
        if los.trip:
            delay = to_beats(alu, problem.relay(observation.relay).craft.delay)
            small = alu.mul_add(small, -los.range_rate, delay, Q_BEATS + 1)
        return alu.add(alu.add(los.distance, reference[layout.ambiguity]), small)


def underweighting(alu: Alu, filter_: "Filter", los: LineOfSight, relay: int) -> Sigma:
    """Extra noise for the range's curvature: √(100 × ½ tr((H″P)²)), where H″ = (I - uuᵀ) / ρ."""
    toward, rows = _factors(los.direction), []
    for i in range(3):
        across = alu.scaled(toward, -los.direction[i], Q_RATIO)
        across[i] += FACTOR_ONE
        rows.append(filter_.project(_separation(across, relay, filter_.layout.orbit_states)))
    per_metre = alu.div(1 << (Q_RATIO - SIGMA_BITS), los.distance, Q_FACTOR)
    terms = [0] * 9
    for j in range(3):
        angles = alu.scaled(rows[j], per_metre, Q_RATIO)
        for i in range(j, 3):
            terms[3 * i + j] = terms[3 * j + i] = alu.dot(rows[i], angles, Q_FACTOR)
    return alu.mul(alu.norm(terms), UNDERWEIGHTING, Q_FACTOR)
