"""The faults of a scenario that lie between the radio and the flight software, or inside it."""

from collections.abc import Callable

from flight.packets import codec, layouts
from flight.packets.fields import Layout
from flight.protection import scrubber
from flight.protection.snapshot import snapshot_words
from ground.formats.packets import layout_of
from ground.harness.backends import CommandInterface
from ground.harness.recovery import Guardian, refusal_in
from ground.harness.targets.tools import DroppedError
from sim_env.base.epochs import to_ns
from sim_env.world import World

_SENSOR_PACKETS = (layouts.COUNT, layouts.ATTITUDE, layouts.TICK)
_REGIONS = (scrubber.HIT_STATE, scrubber.HIT_SNAPSHOT, scrubber.HIT_LOG, scrubber.HIT_EPHEMERIS)
# Far more than the state's share of the memory, since that is where a flip does harm at once.
_REGION_SHARES = (0.5, 0.1, 0.2, 0.2)
_BITS = 48  # all of a field of the log, and up to 65 km in a position


class FaultInjector:
    """A command interface that drops, repeats and corrupts sensor packets, flips bits, and resets.

    A lost packet has no reply. Commands and dumps are left alone: their sender would try again.
    """

    def __init__(
        self, interface: CommandInterface, world: World, now_ns: Callable[[], int]
    ) -> None:
        self._interface, self._guardian = interface, Guardian(interface)
        self._faults, self._now_ns = world.scenario.faults, now_ns
        self._line, flips, resets = world.random("trouble").spawn(3)
        span_ns = world.start_ns, world.entry_ns
        self._events = sorted(
            [
                (
                    int(flips.integers(*span_ns)),
                    int(region),
                    int(flips.integers(snapshot_words(len(world.relays)))),
                    int(flips.integers(_BITS)),
                )
                for region in flips.choice(_REGIONS, self._faults.bit_flips, p=_REGION_SHARES)
            ]
            + [
                (int(t), scrubber.HIT_RESET, 0, 0)
                for t in resets.integers(*span_ns, self._faults.resets)
            ]
        )
        self._every_ns = to_ns(self._faults.checkpoint_every_s)
        self._save_ns = world.start_ns + self._every_ns

    def _inject(self, layout: Layout | None) -> None:
        now_ns = self._now_ns()
        if self._events and layout is not layouts.COUNT and now_ns >= self._save_ns:
            self._guardian.save()
            self._save_ns = now_ns + self._every_ns
        while self._events and self._events[0][0] <= now_ns:
            _, region, word, bit = self._events.pop(0)
            if region == scrubber.HIT_RESET:
                self._guardian.restart()
            else:
                self._guardian.upset(region, word, bit)

    def _corrupt(self, packet: bytes) -> None:
        damaged = bytearray(packet)
        damaged[self._line.integers(len(packet))] ^= 1 << self._line.integers(8)
        try:
            self._interface(bytes(damaged))
        except DroppedError:
            return

    def __call__(self, packet: bytes) -> bytes:
        layout, faults = layout_of(packet), self._faults
        if layout not in _SENSOR_PACKETS:
            return self._guardian(packet)
        self._inject(layout)
        lost, corrupt, doubled = self._line.random(3) < (
            faults.lost_packets,
            faults.corrupt_packets,
            faults.doubled_packets,
        )
        if corrupt and not lost:
            self._corrupt(packet)
        if lost or corrupt:
            return b""
        reply = self._guardian(packet)
        if doubled:
            self._guardian(packet)
        # A count is rightly refused when the attitude before it was lost.
        return b"" if refusal_in(reply) == codec.NO_ATTITUDE else reply
