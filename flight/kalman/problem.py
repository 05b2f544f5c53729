"""What every solution works from: all that was uploaded, the events and the count log."""

from flight.arithmetic.formats import Q_LEVEL, Nanos
from flight.dynamics.environment import Environment
from flight.dynamics.ephemeris import Ephemeris
from flight.kalman.count_log import CountLog
from flight.kalman.events import Events
from flight.packets import fields
from flight.packets.codec import OUT_OF_ORDER, OUT_OF_RANGE, Message, RefusalError, message_of
from flight.packets.layouts import CLOCK, PARAMETERS, RELAY
from flight.parameters import QUIET_PARAMETERS
from flight.state import RELAY_BODY, RELAY_CAPACITY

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
# Level: a link of which nothing was said is never too weak.
DEFAULT_CN0 = 120 << Q_LEVEL


class Relay:
    def __init__(self) -> None:
        self.craft = message_of(RELAY, DEFAULT_RELAY)
        self.orbit = Message(
            relay=0, position_root=[0] * 6, velocity_root=[0] * 15, cn0=DEFAULT_CN0
        )
        self.ephemeris = Ephemeris()


class Problem:
    """The forces and the prior are empty until they are uploaded."""

    def __init__(self) -> None:
        self.declared = 1  # how many relays there are
        self.uploading = RELAY_BODY  # the one to which `ephemeris` packets belong
        self.prior = Message()
        self.clock = message_of(CLOCK, [0, 0])
        self.environment = Environment(Message(), message_of(PARAMETERS, QUIET_PARAMETERS))
        self.events = Events()
        self.log = CountLog(0)
        self.relays = [Relay() for _ in range(RELAY_CAPACITY)]

    def relay(self, number: int) -> Relay:
        return self.relays[number - 1]

    def check_number(self, number: int) -> None:
        if number > self.declared:
            raise RefusalError(OUT_OF_RANGE)

    def declare(self, orbit: Message) -> None:
        """The next relay, or one that is there already."""
        if orbit.relay > self.declared + 1:
            raise RefusalError(OUT_OF_ORDER)
        self.declared = max(self.declared, orbit.relay)
        self.relay(orbit.relay).orbit, self.uploading = orbit, orbit.relay

    def take_prior(self, prior: Message) -> None:
        """It holds the error of the first relay's ephemeris too."""
        self.prior, orbit = prior, self.relay(RELAY_BODY).orbit
        orbit.position_root = prior.orbiter_position_root
        orbit.velocity_root = prior.orbiter_velocity_root

    def uncovered(self, time: Nanos) -> int:
        """The set of relays that have no ephemeris for this time, declared or not."""
        return sum(
            [2 << k for k, relay in enumerate(self.relays) if not relay.ephemeris.covers(time)]
        )
