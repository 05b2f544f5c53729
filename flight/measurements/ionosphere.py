"""A rough size for the ionosphere's advance of the phase, from the lowest point of the ray.

The electrons thin out exponentially above the peak, and by day their number there hardly depends on
the Sun's height. A state of the filter takes up what this misses.
"""

from flight.arithmetic.alu import Alu, clamp
from flight.arithmetic.elementary import exponential
from flight.arithmetic.formats import (
    FACTOR_ONE,
    Q_FACTOR,
    Q_METRES,
    Q_RATIO,
    Factor,
    Metres,
    Ratio,
    fixed,
)
from flight.dynamics.environment import Environment
from flight.dynamics.gravity_weights import MARS_RADIUS
from flight.measurements.light_time import LineOfSight

# Metres: the radius at which the parameter table gives the advance.
IONOSPHERE_RADIUS = MARS_RADIUS + (300_000 << Q_METRES)
# Factor: the model holds from this many scale heights below that, to this many above.
IONOSPHERE_DEPTH_MAX = 8 * FACTOR_ONE
IONOSPHERE_HEIGHT_MAX = 16 * FACTOR_ONE
# At dusk it fades to nothing by the time the sine of the Sun's depression is one over this.
DUSK_SLOPE = 2
# Factor: √(π/2).
ROOT_HALF_PI = fixed("1.2533141", Q_FACTOR)


class Ray:
    def __init__(self, alu: Alu, los: LineOfSight) -> None:
        beyond = alu.dot(los.relay[:3], los.direction, Q_RATIO)
        lowest = alu.add_scaled(
            los.relay[:3], los.direction, -clamp(beyond, 0, los.distance), Q_RATIO
        )
        self.radius: Metres
        self.up: list[Ratio]
        self.radius, self.up = alu.unit(lowest)
        # How far the ray goes on past the point where its line is level; below 0 if it stops short.
        self.past: Metres = min(beyond, alu.sub(los.distance, beyond))


def _share_of_level_ray(alu: Alu, ray: Ray, height: Metres) -> Factor:
    """A ray that ends where it is level has half. One that climbs at angle e has H / sin e of path,
    where a whole level ray has √(2π r H)."""
    width = alu.sqrt(alu.mul(ray.radius, height, 2 * Q_METRES - 1), 2 * Q_METRES - 1)
    widths = min(alu.div(abs(ray.past), max(width, 1), Q_FACTOR), IONOSPHERE_HEIGHT_MAX)
    half = alu.div(
        FACTOR_ONE, alu.mul_add(FACTOR_ONE, widths, ROOT_HALF_PI, Q_FACTOR), Q_FACTOR - 1
    )
    return half if ray.past < 0 else FACTOR_ONE - half


def ionosphere_advance(alu: Alu, environment: Environment, ray: Ray) -> Metres:
    parameters = environment.parameters
    depth = alu.div(IONOSPHERE_RADIUS - ray.radius, parameters.ionosphere_height, Q_FACTOR)
    if depth < -IONOSPHERE_HEIGHT_MAX:
        return 0
    sun = alu.dot(ray.up, environment.forces.sun, Q_RATIO) >> Q_RATIO - Q_FACTOR
    daylight = clamp(FACTOR_ONE + sun * DUSK_SLOPE, parameters.ionosphere_night, FACTOR_ONE)
    share = alu.mul(daylight, _share_of_level_ray(alu, ray, parameters.ionosphere_height), Q_FACTOR)
    level = alu.mul(
        parameters.ionosphere_advance, exponential(alu, min(depth, IONOSPHERE_DEPTH_MAX)), Q_FACTOR
    )
    return alu.mul(level, share, Q_FACTOR)
