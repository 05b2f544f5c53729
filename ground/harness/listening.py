"""How the one radio's time was shared among the relays, from the telemetry."""

from collections.abc import Sequence
from dataclasses import dataclass

from flight.kalman.solution import NO_COUNT
from flight.packets import layouts
from flight.state import RELAY_BODY
from ground.formats.packets import field_unpacker, layout_of
from sim_env.base.epochs import to_s

_ESTIMATE = field_unpacker(layouts.ESTIMATE, "time", "verdict")
_CHOICE = field_unpacker(layouts.CHOICE, "time", "relay")


@dataclass(frozen=True)
class Listening:
    """The radio's time on one relay, with its hails and occultations, and the counts that came."""

    name: str
    listened_s: float
    turns: int
    counts: int


def read_listening(packets: Sequence[bytes], names: Sequence[str]) -> list[Listening]:
    """`names` are in the order of the relays' numbers."""
    spent_ns, turns, counts = ([0] * len(names) for _ in range(3))
    heard, then_ns, turned = 0, None, True
    for packet in packets:
        layout, relay = layout_of(packet), RELAY_BODY + heard
        if layout is layouts.ESTIMATE:
            now_ns, verdict = _ESTIMATE.unpack_from(packet)
            counts[heard] += verdict != NO_COUNT
            turns[heard], turned = turns[heard] + turned, False
        elif layout is layouts.CHOICE:
            now_ns, relay = _CHOICE.unpack_from(packet)
        else:
            continue
        spent_ns[heard] += 0 if then_ns is None else now_ns - then_ns
        heard, then_ns, turned = relay - RELAY_BODY, now_ns, turned or relay != RELAY_BODY + heard
    return list(map(Listening, names, map(to_s, spent_ns), turns, counts))
