"""B-plane coordinates and the flight-path angle of a state.

S is the incoming asymptote of its osculating hyperbola, T is normal to S in Mars's equator, and R
is S × T. With u and t the directions of r and v, n = u × t, q = r v² / GM and w = √(1 - 2/q):

    e = q t × n - u        S ∝ e + q w n × e        B = (r / w) S × n
"""

from flight.arithmetic.alu import Alu
from flight.arithmetic.elementary import arctangent
from flight.arithmetic.formats import (
    FACTOR_ONE,
    Q_FACTOR,
    Q_METRES,
    Q_RATIO,
    SECONDS_PER_BEAT,
    Metres,
    Ratio,
    fixed,
)
from flight.dynamics.gravity_weights import MARS_RADIUS

# Metres per beat: √(GM / radius).
CIRCULAR_SPEED = fixed("3551.255839", Q_METRES, SECONDS_PER_BEAT)


def b_plane(state: list[Metres], pole: list[Ratio]) -> list[int]:
    """B·T and B·R, which are 0 for a bound orbit; then the angle above the horizon, in Turns."""
    alu = Alu()
    (radius, up), (speed, along) = alu.unit(state[:3]), alu.unit(state[3:6])
    normal = alu.cross(up, along, Q_RATIO)
    angle = arctangent(alu.dot(up, along, Q_RATIO), alu.norm(normal))
    pace = alu.div(speed, CIRCULAR_SPEED, Q_FACTOR)
    q = alu.mul(alu.mul(pace, pace, Q_FACTOR), alu.div(radius, MARS_RADIUS, Q_FACTOR), Q_FACTOR)
    if q <= 2 * FACTOR_ONE:
        return [0, 0, angle]
    w = alu.sqrt(FACTOR_ONE - alu.div(2 * FACTOR_ONE, q, Q_FACTOR), Q_FACTOR)
    e = alu.add_scaled(
        alu.scaled(up, -FACTOR_ONE, Q_RATIO), alu.cross(along, normal, Q_RATIO), q, Q_RATIO
    )
    _, s = alu.unit(
        alu.add_scaled(e, alu.cross(normal, e, Q_RATIO), alu.mul(q, w, Q_FACTOR), Q_FACTOR)
    )
    _, t = alu.unit(alu.cross(s, pole, Q_RATIO))
    b = alu.scaled(alu.cross(s, normal, Q_RATIO), alu.div(radius, w, Q_FACTOR), Q_RATIO)
    return [alu.dot(b, t, Q_RATIO), alu.dot(b, alu.cross(s, t, Q_RATIO), Q_RATIO), angle]
