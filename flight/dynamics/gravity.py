"""The acceleration of the 4×4 field and its gradient; gravity_weights.py has the method."""

from flight.arithmetic.alu import Alu, shift_down
from flight.arithmetic.elementary import cos_sin, to_beats, turn_about_z
from flight.arithmetic.formats import (
    Q_BEATS,
    Q_FACTOR,
    Q_RATIO,
    Q_TURNS,
    SECONDS_PER_BEAT,
    Factor,
    Metres,
    Nanos,
    Ratio,
    fixed,
)
from flight.dynamics.gravity_weights import (
    ACCELERATION_DEGREE,
    GRADIENT_DEGREE,
    MARS_RADIUS,
    GravityWeights,
)
from flight.packets.codec import Message

# Turns per beat: the IAU's 350.89198226° a day.
MARS_SPIN = fixed("350.89198226", Q_TURNS, SECONDS_PER_BEAT, 360 * 86_400)


class Gravity:
    """The field at one place, on ICRF axes."""

    def __init__(
        self, radius: Metres, radius_ratio: Ratio, acceleration: list[Metres], gradient: list[Ratio]
    ):
        self.radius = radius
        self.radius_ratio = radius_ratio  # Mars's radius over this one, and 1 below the surface
        self.acceleration = acceleration
        self.gradient = gradient  # flat 3×3, or empty if it was not asked for


def mars_axes(alu: Alu, forces: Message, time: Nanos) -> list[Ratio]:
    """The axes that turn with Mars, as the rows of a flat 3×3 matrix."""
    elapsed = to_beats(alu, time - forces.time)
    turn = cos_sin(alu, alu.mul_add(forces.meridian, MARS_SPIN, elapsed, Q_BEATS))
    equator = forces.equator
    x, y, z = (turn_about_z(alu, turn, [equator[i + k] for k in (0, 3, 6)]) for i in range(3))
    return [x[0], y[0], z[0], x[1], y[1], z[1], x[2], y[2], z[2]]


def _harmonics(alu: Alu, direction: list[Ratio], radius_ratio: Ratio, degree: int) -> list[Factor]:
    """I(n, m) by its recursions. A radius ratio of at most 1 keeps each under 11!! = 10395."""
    rho = shift_down(radius_ratio, Q_RATIO - Q_FACTOR)
    x, y, z = alu.scaled(direction, rho, Q_RATIO)
    rho_squared = alu.mul(rho, rho, Q_FACTOR)
    terms = [rho]
    odd_x, odd_y, odd_z = x, y, z  # times 2n - 1
    for n in range(1, degree + 1):
        above, twice_above = (n - 1) * (n - 1), (n - 2) * (n - 2)
        for k in range(2 * n - 1):
            m = (k + 1) // 2
            older = terms[twice_above + k] if m < n - 1 else 0
            weight = (m * m - above) * rho_squared
            terms.append(alu.mul_pair(odd_z, terms[above + k], weight, older, Q_FACTOR))
        re, im = (terms[n * n - 2], terms[n * n - 1]) if n > 1 else (rho, 0)
        terms.append(alu.mul_pair(odd_x, re, -odd_y, im, Q_FACTOR))
        terms.append(alu.mul_pair(odd_x, im, odd_y, re, Q_FACTOR))
        odd_x, odd_y, odd_z = odd_x + 2 * x, odd_y + 2 * y, odd_z + 2 * z
    return terms


def _gradient(
    alu: Alu, field: GravityWeights, axes: list[Ratio], terms: list[Factor]
) -> list[Ratio]:
    xx, xy, xz, yy, yz = (alu.dot(weights, terms, Q_FACTOR) for weights in field.gradient)
    rows = [xx, xy, xz], [xy, yy, yz], [xz, yz, alu.sub(-xx, yy)]
    half_turned = [alu.back_from(axes, row) for row in rows]
    gradient = []
    for i in range(3):
        gradient += alu.back_from(axes, [row[i] for row in half_turned])
    return gradient


def gravity_at(
    alu: Alu, field: GravityWeights, axes: list[Ratio], position: list[Metres], with_gradient: bool
) -> Gravity:
    """`axes` are from `mars_axes`. The gradient nearly triples the cost, so it is optional."""
    radius, direction = alu.unit(alu.onto(axes, position))
    radius_ratio = alu.div(MARS_RADIUS, max(radius, MARS_RADIUS), Q_RATIO)
    terms = _harmonics(
        alu, direction, radius_ratio, GRADIENT_DEGREE if with_gradient else ACCELERATION_DEGREE
    )
    acceleration = alu.back_from(
        axes, [alu.dot(weights, terms, Q_FACTOR) for weights in field.acceleration]
    )
    return Gravity(
        radius,
        radius_ratio,
        acceleration,
        _gradient(alu, field, axes, terms) if with_gradient else [],
    )
