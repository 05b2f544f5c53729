"""One flight through a back end: commands go in, and the replies are kept."""

import struct
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from flight.packets import codec, layouts
from flight.packets.fields import Layout
from flight.state import RELAY_BODY
from ground.formats.packets import is_a, read_fields
from ground.formats.states import ENTRY_RADIUS_M
from ground.harness import telemetry
from ground.harness.backends import CommandInterface
from ground.harness.commanding import Command, Encoder, Origin
from ground.harness.initial_upload import BLOCK_NS
from ground.harness.pacing import Pacer
from sim_env.base.epochs import NS_PER_S, to_ns

# Called with the seconds flown and the seconds to fly.
Progress = Callable[[float, float], None]

# The flight software refines only when it hears from us, so it does at least this often.
TICK_NS = 10 * NS_PER_S

# These wait for the time in their first field; a block waits for its end.
_RELEASED = (layouts.COUNT, layouts.TICK, layouts.DUMPS, layouts.TARGET)
_TIME = struct.Struct(f">{codec.HEADER_BYTES}xq")
# Only these have deadlines. A request has none, but the clock runs on while it is answered.
_TIMED = (layouts.COUNT, layouts.TICK, layouts.DUMPS, layouts.ATTITUDE, layouts.RECALL)

_REFUSALS = {
    codec.OUT_OF_RANGE: "a value is outside the fixed-point range",
    codec.OUT_OF_ORDER: "it is out of order",
    codec.OUTSIDE_EPHEMERIS: "it lies outside the orbiter's ephemeris",
}


@dataclass(frozen=True)
class Outlook:
    """What the onboard choice is told. With no span, it foresees nothing and so does not move."""

    span_s: float = 900.0
    hail_s: float = 20.0  # from a change of relay to its first count
    entry_radius_m: float = ENTRY_RADIUS_M
    least_cn0_dbhz: float = -20.0  # a weaker link is taken to give no count


# For an order of the ground's, or a query.
NO_OUTLOOK = Outlook(span_s=0.0)
ONBOARD_CHOICE = 0


class Session:
    def __init__(
        self,
        interface: CommandInterface,
        span_ns: tuple[int, int],
        progress: Progress | None,
        pacer: Pacer | None = None,
    ) -> None:
        self.interface, self.pacer = interface, pacer
        self._encoder = Encoder()
        self._progress = progress
        self.start_ns, self.end_ns = span_ns
        self.now_ns = self.start_ns
        self.relay = RELAY_BODY  # to which the radio listens
        self.commands: list[bytes] = []
        self.replies: list[bytes] = []

    def send(self, command: Command) -> bytes:
        return self._exchange(self._encoder.encode(command), command.layout, command.origin)

    def send_words(self, layout: Layout, words: Iterable[int], origin: Origin) -> bytes:
        """For traffic too heavy to convert and check word by word."""
        return self._exchange(self._encoder.pack(layout, words), layout, origin)

    def _paced(self, pacer: Pacer, packet: bytes, layout: Layout) -> bytes:
        if layout is layouts.DUMPS:
            pacer.release(self.start_ns, _TIME.unpack_from(packet)[0] + BLOCK_NS, BLOCK_NS)
        elif layout in _RELEASED:
            pacer.release(self.start_ns, _TIME.unpack_from(packet)[0])
        reply = self.interface(packet)
        if layout in _TIMED:
            pacer.answered()
        return reply

    def _exchange(self, packet: bytes, layout: Layout, origin: Origin) -> bytes:
        reply = self._paced(self.pacer, packet, layout) if self.pacer else self.interface(packet)
        self.commands.append(packet)
        if reply:  # an interface with faults may lose it
            self.replies.append(reply)
        if is_a(layouts.STATUS, reply) and (why := read_fields(reply).refusal):
            reason = _REFUSALS.get(why, f"reason {why}")
            raise origin.error(f"the flight software refused this {layout.name}: {reason}")
        return reply

    def send_all(self, commands: Iterable[Command]) -> None:
        for command in commands:
            self.send(command)

    def reach(self, time_ns: int) -> None:
        self.now_ns = time_ns
        if self._progress:
            total_ns = max(self.end_ns, time_ns) - self.start_ns
            self._progress((time_ns - self.start_ns) / NS_PER_S, total_ns / NS_PER_S)

    def wait(self, until_ns: int) -> None:
        """Tick through the time before `until_ns`, stopping short of it."""
        # The slack keeps a count time a nanosecond over the tick's from costing a second step.
        for time_ns in range(self.now_ns + TICK_NS, until_ns - TICK_NS // 10, TICK_NS):
            self.send(Command(layouts.TICK, {"time": time_ns}))
            self.reach(time_ns)

    def report(self, time_ns: int, commands: Iterable[Command]) -> None:
        """Send what the radio has at `time_ns`; with nothing, a tick."""
        self.wait(time_ns)
        if self.pacer:  # the attitude that comes with a count waits too
            self.pacer.release(self.start_ns, time_ns)
        tick = [Command(layouts.TICK, {"time": time_ns})] if time_ns > self.now_ns else []
        self.send_all(list(commands) or tick)
        self.reach(time_ns)

    def listen(
        self, relay: int, outlook: Outlook = NO_OUTLOOK, time_ns: int | None = None
    ) -> telemetry.Choice:
        """Turn the radio to a relay, or to the `ONBOARD_CHOICE`. Its counts or dumps come next.

        The navigator is first brought up to `time_ns`, by default now; any count then goes before.
        """
        values = {
            "time": self.now_ns if time_ns is None else time_ns,
            "relay": relay,
            "span": to_ns(outlook.span_s),
            "hail": to_ns(outlook.hail_s),
            "radius": outlook.entry_radius_m,
            "least_cn0": outlook.least_cn0_dbhz,
        }
        choice = telemetry.read_choice(self.send(Command(layouts.LISTEN, values)))
        self.relay = choice.relay
        return choice

    def predict(self, radius_m: float, at_ns: int | None, origin: Origin) -> telemetry.Estimate:
        """At `at_ns`, or without it at the radius."""
        values = {"time": 0, "radius": radius_m} if at_ns is None else {"time": at_ns, "radius": 0}
        return telemetry.read_prediction(self.send(Command(layouts.PREDICT, values, origin)))
