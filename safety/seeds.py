"""The fuzzer's starting points, cut from simulated flights."""

import itertools
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from flight.kalman.count_log import LOG_CAPACITY
from flight.kalman.events import BURN_CAPACITY
from flight.packets import codec, layouts
from flight.packets.fields import Layout
from flight.protection import scrubber
from flight.protection.snapshot import SNAPSHOT_PARTS
from ground.commands.run import fly, plan
from ground.harness.backends import open_backend
from ground.harness.commanding import Encoder
from ground.harness.recovery import Guardian
from ground.packets import is_a, read_fields

# A packet, without its header and CRC.
Order = tuple[Layout, list[int]]

_SEED_PACKETS = 6
_RESTORE_FIELDS = [field.name for field in layouts.RESTORE.fields]
_CHAIN_DUE = -1  # as in fuzz/input.h


@dataclass(frozen=True)
class Stage:
    """`packets` bring fresh flight software to a moment of a flight. Each seed goes on from it."""

    packets: list[bytes]
    seeds: list[list[Order]]


def _order(packet: bytes) -> Order:
    layout, _, message = codec.decode(layouts.UPLINK, codec.TELECOMMAND, packet)
    return layout, layout.words(message)


def packed(orders: Sequence[Order]) -> list[bytes]:
    return list(itertools.starmap(Encoder().pack, orders))


def as_input(stage: int, orders: Sequence[Order]) -> bytes:
    """Every sequence count is 0, which the target replaces by the one that is due."""
    return bytes([stage]) + b"".join(Encoder().pack(*order) for order in orders)


class Flight:
    """The commands of one run."""

    def __init__(
        self,
        scenario: str,
        level: str = "counts",
        until: str | None = None,
        overrides: Mapping[str, object] | None = None,
    ) -> None:
        self.packets: list[bytes] = []
        door = open_backend("c")

        def tapped(packet: bytes) -> bytes:
            self.packets.append(packet)
            return door(packet)

        planned = plan(scenario, level, None, until, None, overrides, None, None)
        fly(planned, tapped, "c", time.perf_counter(), None, None)
        self.briefing = self.orders(0, self.places(layouts.PRIOR)[0] + 1)

    def places(self, layout: Layout) -> list[int]:
        return [k for k, packet in enumerate(self.packets) if packet[1] == layout.apid]

    def orders(self, start: int, count: int = _SEED_PACKETS) -> list[Order]:
        return [_order(packet) for packet in self.packets[start : start + count]]

    def checkpoints(self, places: Sequence[int]) -> Iterator[tuple[int, list[Order]]]:
        """The `restore` packets that stand for all before each place."""
        guardian = Guardian(open_backend("c"))
        for start, place in itertools.pairwise([0, *sorted(places)]):
            for packet in self.packets[start:place]:
                guardian(packet)
            guardian.save()
            parts = map(read_fields, guardian.checkpoint)
            yield place, [(layouts.RESTORE, layouts.RESTORE.words(part)) for part in parts]

    def resumed(self, places: Sequence[int]) -> Iterator[Stage]:
        """By checkpoint, which is far quicker than flying there."""
        for place, parts in self.checkpoints(places):
            following = self.orders(place)
            seeds = [following, [self.briefing[-1], *following], *_requests(following)]
            yield Stage(packed(self.briefing + parts), seeds)


def _requests(following: list[Order]) -> list[list[Order]]:
    """What a flight seldom asks, around its next step."""
    step = following[:2]
    epoch = step[-1][1][0]
    regions = range(scrubber.HIT_RESET, scrubber.HIT_EPHEMERIS + 1)
    return [
        [*step, (layouts.RECALL, [epoch]), (layouts.PREDICT, [epoch, 0])],
        [
            *((layouts.MANOEUVRE, [epoch - k, 1, 1, 1, 0, 0]) for k in range(BURN_CAPACITY)[::-1]),
            *step,
        ],
        [(layouts.SAVE, [part]) for part in range(SNAPSHOT_PARTS + 1)],
        *([(layouts.UPSET, [region, 3, 30]), *step] for region in regions),
    ]


def _power_on(flights: Sequence[Flight]) -> Stage:
    seeds = []
    for flight in flights:
        spare = flight.places(layouts.EPHEMERIS)[1:]
        briefing = [order for k, order in enumerate(flight.briefing) if k not in spare]
        seeds.append(briefing + flight.orders(len(flight.briefing)))
    return Stage([], seeds)


def _restoring(flight: Flight, places: Sequence[int]) -> Iterator[Stage]:
    """Before a checkpoint's first part, and before the one that holds its indices and counters.

    A checkpoint is cut short, to fit an input; the log then ends early.
    """
    for place, parts in flight.checkpoints(places):
        kept = [(layout, list(words)) for layout, words in parts[: SNAPSHOT_PARTS + 1]]
        for _, words in kept:
            words[_RESTORE_FIELDS.index("parts")] = len(kept)
        due = [(layout, list(words)) for layout, words in kept]
        for _, words in due:
            words[_RESTORE_FIELDS.index("crc")] = _CHAIN_DUE
        for done in (0, SNAPSHOT_PARTS - 1):
            seed = due[done:] + flight.orders(place, 2)
            yield Stage(packed(flight.briefing + kept[:done]), [seed])


def _receiving(flight: Flight) -> Iterator[Stage]:
    """As the receiver enters each of its states, and makes a count. No checkpoint holds these."""
    door, places = open_backend("c"), dict[tuple[int, bool], int]()
    for place, reply in enumerate(map(door, flight.packets)):
        if is_a(layouts.STEER, reply):
            steer = read_fields(reply)
            places.setdefault((steer.state, steer.arc != 0), place)
    for place in places.values():
        yield Stage(flight.packets[:place], [flight.orders(place, 3)])


def stages() -> list[Stage]:
    guided, one_way = Flight("guided"), Flight("one-way", until="E-9h")
    # At this pace the count log fills.
    cold = Flight("cold-start", overrides={"receiver.count_time_s": 5})
    signal = Flight("mro", level="dumps", until="E-599min")
    steps = cold.places(layouts.ATTITUDE)
    return [
        _power_on([one_way, signal]),
        *_restoring(one_way, one_way.places(layouts.ATTITUDE)[:21:10]),
        *_restoring(cold, [steps[7], steps[19]]),
        *one_way.resumed([one_way.places(layouts.ATTITUDE)[-4]]),
        *cold.resumed([steps[40], steps[700], steps[LOG_CAPACITY - 1], steps[-2]]),
        *guided.resumed(guided.places(layouts.TARGET)[-1:]),
        *_receiving(signal),
    ]
