"""Detects events in the telemetry, from a few bytes of each packet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flight.kalman import solution
from flight.packets import layouts
from flight.radio import receiver
from flight.state import RELAY_BODY
from ground.formats.packets import field_unpacker, layout_of, read_fields
from ground.harness import telemetry
from ground.harness.initial_upload import BLOCK_NS
from sim_env.base.epochs import NS_PER_S
from sim_env.base.vectors import length

# The receiver's longest count time, assumed until two counts show the true one.
_LONGEST_COUNT_NS = 60 * NS_PER_S
_NOTABLE = {
    solution.REJECTED: "count rejected",
    solution.IMPULSE: "count rejected: an impulse",
    solution.MASKED: "count masked",
}


@dataclass(frozen=True)
class Event:
    epoch_ns: int
    text: str


_ESTIMATE = field_unpacker(layouts.ESTIMATE, "time", "doubts", "verdict")
_STEER = field_unpacker(layouts.STEER, "time", "state")


def _burn(packet: bytes) -> Event:
    verdict, delta_v_m_s, _ = telemetry.read_burn(packet)
    text = f"burn of {length(delta_v_m_s):.3f} m/s" if verdict == "fired" else f"no burn: {verdict}"
    return Event(read_fields(packet).time, text)


class EventDetector:
    """Give it every reply, in order. Without receiver reports, lock means counts on time."""

    def __init__(self, relay_names: Sequence[str] = ()) -> None:
        self._names = dict(enumerate(relay_names, RELAY_BODY))
        self._choice: telemetry.Choice | None = None
        self.locked = self._valid = False
        self._count_ns, self._spacing_ns = 0, _LONGEST_COUNT_NS
        self._block_ns: int | None = None
        # The latest packets: of the receiver, of the navigator, and of the navigator with a count.
        self.steer = self.estimate = self.counted = b""

    def is_receiving_dumps(self, time_ns: int) -> bool:
        return self._block_ns is not None and time_ns <= self._block_ns + BLOCK_NS

    def _name(self, relay: int) -> str:
        return self._names.get(relay, f"relay {relay}")

    @property
    def relay(self) -> str | None:
        """The one that the radio is set for, if there are several."""
        return self._name(self._choice.relay) if self._choice else None

    def _chosen(self, choice: telemetry.Choice) -> Iterator[Event]:
        before, self._choice = self._choice, choice
        silent, dropped = (before.silent, before.dropped) if before else ((), ())
        changes = (
            ("{} is silent", choice.silent, silent),
            ("{} is heard again", silent, choice.silent),
            ("{} is dropped: it does not fit", choice.dropped, dropped),
            ("{} is taken back", dropped, choice.dropped),
            ("listening to {}", [choice.relay], [before.relay] if before else []),
        )
        for text, relays, but in changes:
            names = (self._name(relay) for relay in relays if relay not in but)
            yield from (Event(choice.epoch_ns, text.format(name)) for name in names)

    def _lock(self, time_ns: int, locked: bool) -> Iterator[Event]:
        if locked != self.locked:
            self.locked = locked
            yield Event(time_ns, "lock gained" if locked else "lock lost")

    def _estimate(self, packet: bytes) -> Iterator[Event]:
        time_ns, doubts, verdict = _ESTIMATE.unpack_from(packet)
        self.estimate, counted = packet, verdict != solution.NO_COUNT
        if verdict == solution.ACCEPTED and self.locked:
            self._spacing_ns = time_ns - self._count_ns
        if counted:
            self.counted, self._count_ns = packet, time_ns
        if not self.is_receiving_dumps(time_ns):
            on_time = self.locked and time_ns < self._count_ns + self._spacing_ns
            yield from self._lock(time_ns, counted or on_time)
        if verdict in _NOTABLE:
            yield Event(time_ns, _NOTABLE[verdict])
        if self._valid != (not doubts):
            self._valid = not doubts
            yield Event(time_ns, "solution valid" if self._valid else "solution in doubt")

    def take(self, packet: bytes) -> Iterator[Event]:
        layout = layout_of(packet)
        if layout is layouts.STEER:
            time_ns, state = _STEER.unpack_from(packet)
            self.steer, self._block_ns = packet, time_ns - BLOCK_NS
            yield from self._lock(time_ns - BLOCK_NS, state == receiver.LOCKED)
        elif layout is layouts.ESTIMATE:
            yield from self._estimate(packet)
        elif layout is layouts.CHOICE:
            yield from self._chosen(telemetry.read_choice(packet))
        elif layout is layouts.BURN:
            yield _burn(packet)
