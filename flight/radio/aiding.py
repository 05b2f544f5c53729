"""Doppler aiding: the navigator's prediction of the carrier over the next seconds."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import (
    Q_CYCLES,
    Q_FACTOR,
    Q_METRES,
    Q_RATIO,
    Q_SIGMA,
    SECOND,
    SECONDS_PER_BEAT,
    Factor,
    Metres,
    Nanos,
)
from flight.dynamics.propagation import vehicle_step
from flight.measurements.light_time import LineOfSight, both_ends, drifted_back, line_of_sight_at
from flight.navigator import Navigator
from flight.packets.codec import Message
from flight.packets.layouts import BLOCK_BITS
from flight.radio.oscillator import Ramp
from flight.state import CRAFT_STATES

# A cubic through four ranges this far apart serves until the navigator's next step.
NODE_SPACING = 4 * SECOND
NODES = 4
# Metres per beat: more than any speed across the line of sight.
AID_TRANSVERSE_SPEED = 8192 * SECONDS_PER_BEAT << Q_METRES


def dumps_in(alu: Alu, settings: Message, duration: Nanos) -> int:
    """With a phase's 24 bits of fraction."""
    return alu.div(duration, settings.block, Q_CYCLES + BLOCK_BITS)


def dump_period(alu: Alu, settings: Message) -> Factor:
    """In seconds."""
    return alu.div(settings.block, SECOND << BLOCK_BITS, Q_FACTOR)


def _sights(alu: Alu, navigator: Navigator) -> list[LineOfSight]:
    problem, filter_ = navigator.problem, navigator.live.filter
    states, sights = both_ends(filter_.states(), navigator.relay), []
    table = problem.relay(navigator.relay).ephemeris
    vehicle, correction = states[:CRAFT_STATES], states[CRAFT_STATES:]
    for k in range(NODES):
        time = filter_.time + k * NODE_SPACING
        if k:
            span = time - NODE_SPACING, time
            vehicle = vehicle_step(alu, problem.environment, vehicle, span, False).state
        both = vehicle + drifted_back(alu, correction, -k * NODE_SPACING) + correction[3:]
        sights.append(line_of_sight_at(alu, table, time, both, 0, problem.prior.one_way))
    return sights


def _cubic(alu: Alu, ranges: list[Metres], per_node: Factor, cycle: int) -> Ramp:
    """Newton's forward differences, as derivatives of the phase at the first node."""
    for order in range(1, NODES):
        for k in range(NODES - 1, order - 1, -1):
            ranges[k] = alu.sub(ranges[k], ranges[k - 1])
    _, first, second, third = ranges
    slope = alu.add(alu.sub(first, second >> 1), alu.div(third, 3, 0))
    terms = [slope, alu.sub(second, third), third]
    for order in range(3):
        terms[order] = -alu.div(alu.mul(terms[order], per_node, Q_METRES), cycle, Q_RATIO)
        for _ in range(order):
            terms[order] = alu.mul(terms[order], per_node, Q_FACTOR)
    return Ramp(0, terms[0], terms[1], terms[2])


def _uncertainty(alu: Alu, navigator: Navigator, distance: Metres, period: Factor) -> Factor:
    """Twice the norm of all that could be in the range rate, which is at least 3.4σ if round."""
    factor = navigator.live.filter.vehicle_factor()
    turning = alu.div(AID_TRANSVERSE_SPEED, distance, Q_METRES)
    per_beat = alu.mul_add(alu.norm(factor[6:]), alu.norm(factor[:6]), turning, Q_METRES)
    metres = alu.mul(per_beat, alu.div(2 * period, SECONDS_PER_BEAT, 0), Q_SIGMA)
    return alu.div(metres, navigator.radio.cycle, Q_RATIO)


class Aid:
    def __init__(self, navigator: Navigator, settings: Message) -> None:
        alu = Alu()
        sights, period = _sights(alu, navigator), dump_period(alu, settings)
        per_node = alu.div(settings.block, NODE_SPACING << BLOCK_BITS, Q_FACTOR)
        self.time: Nanos = navigator.live.filter.time
        self.relay = navigator.relay
        self.ends = [sights[0], sights[-1]]
        self.carrier = _cubic(alu, [s.distance for s in sights], per_node, navigator.radio.cycle)
        # In cycles per dump: how far off its frequency may be.
        self.uncertainty = _uncertainty(alu, navigator, sights[0].distance, period)
        self.trusted = not navigator.doubts(navigator.live)

    def carrier_at(self, alu: Alu, settings: Message, time: Nanos) -> Ramp:
        return self.carrier.moved(alu, dumps_in(alu, settings, time - self.time))

    def sight_at(self, alu: Alu, time: Nanos) -> LineOfSight:
        first, last = self.ends
        part = alu.div(time - self.time, (NODES - 1) * NODE_SPACING, Q_FACTOR)
        turn = alu.difference(last.direction, first.direction)
        trip = alu.mul_add(first.trip, last.trip - first.trip, part, Q_FACTOR)
        return LineOfSight(
            first.distance, alu.add_scaled(first.direction, turn, part, Q_FACTOR), first.delay, trip
        )
