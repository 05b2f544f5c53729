"""What every solution works from: all that was uploaded, the events and the count log."""

from flight.dynamics.environment import Environment
from flight.dynamics.ephemeris import Ephemeris
from flight.kalman.count_log import CountLog
from flight.kalman.events import Events
from flight.packets import fields
from flight.packets.codec import Message, message_of
from flight.packets.layouts import CLOCK, PARAMETERS, RELAY
from flight.parameters import QUIET_PARAMETERS

# The words of a `relay` packet for one of which nothing was said: C_D A / m is 0.04 m²/kg, and its
# drag is 40 % off for 1000 s at each pass.
DEFAULT_RELAY = [
    1,
    0,
    0,
    0,
    0,
    0,
    fields.BALLISTIC.word("0.04"),
    fields.FACTOR.word("0.4"),
    fields.NANOS.word("1000"),
]


class Problem:
    """The forces and the prior are empty until they are uploaded."""

    def __init__(self) -> None:
        self.prior = Message()
        self.relay = message_of(RELAY, DEFAULT_RELAY)
        self.clock = message_of(CLOCK, [0, 0])
        self.environment = Environment(Message(), message_of(PARAMETERS, QUIET_PARAMETERS))
        self.ephemeris = Ephemeris()
        self.events = Events()
        self.log = CountLog(0)
