"""The reference's objects, filled by a `Draw`.

States are any words, and messages are anything that decoding lets in.
"""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import Q_METRES, SECOND, WORD_MAX
from flight.dynamics.environment import Environment
from flight.dynamics.ephemeris import Ephemeris
from flight.dynamics.gravity import Gravity
from flight.dynamics.process_noise import ProcessNoise
from flight.dynamics.propagation import Step
from flight.kalman.problem import Problem
from flight.measurements.light_time import LineOfSight
from flight.measurements.observation import LEVER_UNIT, LOGGED_DISTANCE_UNIT, Observation
from flight.navigator import COUNT_MAX
from flight.packets import layouts
from flight.state import RELAY_CAPACITY
from tests.equivalence.bridge import struct


def both(draw, layout, **fixed):
    message = draw.message(layout, **fixed)
    return message, struct(f"en_{layout.name}_message", message)


def environment(draw):
    return Environment(draw.message(layouts.FORCES), draw.message(layouts.PARAMETERS))


def ephemeris(draw):
    """With an epoch inside it."""
    table = Ephemeris()
    table.extend(draw.message(layouts.EPHEMERIS, points=draw.randint(8, 16)))
    return table, table.start + draw.word(0, (table.points - 1) * table.step)


def state(draw):
    """Anywhere, or low enough for drag."""
    return draw.choice((draw.words(6), [draw.randint(-(2**54), 2**54) for _ in range(6)]))


def step(draw):
    middle = Gravity(draw.word(0), draw.word(0, 2**61), draw.words(3), draw.words(9))
    made = Step(draw.words(6), draw.word(-(2**58), 2**58), middle, draw.words(3))
    made.astray = draw.word(0)
    return made


def noise(draw, most=WORD_MAX):
    return ProcessNoise(draw.word(0, most), draw.choice(([0, 0, 0], draw.words(3, most))))


def los(draw):
    """The relay is anywhere, or near enough to Mars for the ionosphere."""
    delay, direction = draw.word(0, 8 * SECOND), Alu().unit(draw.words(3))[1]
    made = LineOfSight(draw.word(0), direction, delay, draw.choice((0, 2 * delay)))
    made.relay, made.range_rate = state(draw), draw.word()
    if draw.flag():
        radius = draw.randint(3_300_000, 4_500_000) << Q_METRES
        made.relay[:3] = Alu().scaled(Alu().unit(draw.words(3))[1], radius, 61)
    return made


def observation(draw, time, relays=RELAY_CAPACITY):
    distance = draw.word(-COUNT_MAX, COUNT_MAX) & -LOGGED_DISTANCE_UNIT
    lever = [draw.word(-127, 127) * LEVER_UNIT for _ in range(3)]
    made = Observation(time, distance, draw.word(6, 0xFFFF) << 20, lever, draw.flag(0.2))
    made.counts, made.relay = draw.choice((1, 3)), draw.randint(1, relays)
    return made


def problem(draw):
    """With a burn, an announced impulse and a found one near the start."""
    made = Problem()
    table, time = ephemeris(draw)
    relays = draw.choice((1, 1, 2, 3))
    for number in range(1, relays + 1):
        made.declare(draw.message(layouts.ORBIT, relay=number))
        made.relay(number).craft, made.relay(number).ephemeris = draw.message(layouts.RELAY), table
        table = Ephemeris()
        table.extend(draw.message(layouts.EPHEMERIS, time=time, points=draw.randint(8, 16)))
    link = draw.randrange(4) if relays == 1 else draw.choice((0, layouts.LINK_PROXIMITY))
    made.take_prior(draw.message(layouts.PRIOR, time=time, one_way=link))
    made.environment, made.clock = environment(draw), draw.message(layouts.CLOCK)
    burn, announced, start = (time + draw.word(-20, 60) * SECOND for _ in range(3))
    made.events.add_burn(draw.message(layouts.MANOEUVRE, time=burn), -WORD_MAX)
    made.events.announce(draw.message(layouts.EVENT, time=announced, body=draw.randint(0, relays)))
    made.events.add_found(
        draw.randint(1, relays), start, (start, start + 30 * SECOND), draw.word(0, 2**46)
    )
    return made
