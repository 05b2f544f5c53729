"""Reduces a count packet to the few bytes that the filter and the log need."""

from flight.arithmetic.alu import Alu, clamp, shift_down
from flight.arithmetic.formats import (
    Q_CYCLES,
    Q_METRES,
    Q_RATIO,
    Q_SIGMA,
    Q_TURNS,
    Metres,
    Nanos,
    Ratio,
    Sigma,
)
from flight.measurements.spin import Leg
from flight.measurements.weighting import count_bias, count_sigma
from flight.packets.codec import Message
from flight.state import RELAY_BODY

# Range and σ are kept to 15 µm, in 48 and 16 bits.
Q_LOGGED = 16
LOGGED_DISTANCE_UNIT = 1 << (Q_METRES - Q_LOGGED)
LOGGED_SIGMA_MAX = 0xFFFF
# The lever arm is kept to 3 cm, in a byte an axis. It only has to say how the spin correction
# would change if the line of sight turned out to be another.
Q_LEVER = 5
LEVER_UNIT = 1 << (Q_METRES - Q_LEVER)
LEVER_MAX = 127


class Observation:
    """Modelled as half the light path, less lever · direction, plus the ambiguity."""

    def __init__(
        self, time: Nanos, distance: Metres, sigma: Sigma, lever: list[Metres], starts_arc: bool
    ):
        self.time = time
        self.distance = distance
        self.sigma = sigma
        self.lever = lever
        self.starts_arc = starts_arc
        self.counts = 1  # that it stands for; more in a normal point
        self.relay = RELAY_BODY


def raw_distance(alu: Alu, radio: Message, count: Message) -> Metres:
    phase = alu.sub(count.phase, count_bias(alu, radio, count.cn0))
    return -alu.mul(phase, radio.cycle, Q_RATIO + Q_CYCLES - Q_METRES)


def _coarse(distance: Metres) -> Metres:
    return distance & -LOGGED_DISTANCE_UNIT


def observe(alu: Alu, radio: Message, count: Message, starts_arc: bool) -> Observation:
    """A count as if the antenna sat still at the centre of mass."""
    distance = _coarse(raw_distance(alu, radio, count))
    sigma = shift_down(count_sigma(alu, radio, count.cn0, count.tsys), Q_SIGMA - Q_LOGGED)
    sigma = min(sigma, LOGGED_SIGMA_MAX) << (Q_SIGMA - Q_LOGGED)
    return Observation(count.time, distance, sigma, [0, 0, 0], starts_arc)


def despin(
    alu: Alu,
    radio: Message,
    observation: Observation,
    legs: tuple[Leg, Leg],
    direction: list[Ratio],
) -> None:
    """Take out the wind-up, and all of the lever arm but what `observation.lever` now holds."""
    up, down = legs
    lever = [both >> 1 for both in alu.sum(up.lever, down.lever)]
    codes = [shift_down(part, Q_METRES - Q_LEVER) for part in lever]
    observation.lever = [clamp(code, -LEVER_MAX, LEVER_MAX) * LEVER_UNIT for code in codes]
    rest = alu.dot(alu.difference(lever, observation.lever), direction, Q_RATIO)
    # The transponder multiplies the uplink's phase by the turnaround ratio.
    wind_up = alu.mul_add(down.wind_up, up.wind_up, radio.turnaround, Q_RATIO)
    change = alu.mul_add(rest, wind_up >> (Q_TURNS - Q_METRES), radio.cycle, Q_RATIO)
    observation.distance = _coarse(alu.add(observation.distance, change))
