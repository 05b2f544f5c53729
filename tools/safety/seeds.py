"""The fuzzer's starting points, cut from simulated flights."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from cext._core import ffi, lib
from flight.kalman.count_log import LOG_CAPACITY
from flight.kalman.events import ANNOUNCED_CAPACITY, BURN_CAPACITY
from flight.packets import codec, layouts
from flight.packets.fields import Layout
from flight.packets.layouts import PART_WORDS
from flight.protection import scrubber
from flight.protection.migration import V1_BURNS, V1_LIVE, V1_LOG, V1_LOG_CAPACITY
from flight.protection.snapshot import array_words, snapshot_parts
from flight.state import state_layout_for
from ground.formats.packet_file import read_packets
from ground.formats.packets import is_a, read_fields
from ground.harness.backends import open_backend
from ground.harness.commanding import Encoder
from ground.harness.recovery import Guardian
from ground.harness.simulation.flight import fly, plan
from tools.safety.network import NetworkFlight, network_world
from tools.safety.toolchain import ROOT

# A packet, without its header and CRC.
Order = tuple[Layout, list[int]]

# One flight as version 1 of each format stored it.
STORED = ROOT / "tests" / "ground" / "formats" / "stored" / "samples"

_SEED_PACKETS = 6
_RESTORE_FIELDS = [field.name for field in layouts.RESTORE.fields]
_REVISIONS = layouts.PRIOR, layouts.PARAMETERS, layouts.RELAY, layouts.CLOCK, layouts.ORBIT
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
        backend = open_backend("c")

        def tapped(packet: bytes) -> bytes:
            self.packets.append(packet)
            return backend(packet)

        planned = plan(scenario, level, None, until, None, overrides)
        fly(planned, tapped, "c")
        self.initial_upload = self.orders(0, self.places(layouts.PRIOR)[0] + 1)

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
            revised = [
                [order, *following] for order in self.initial_upload if order[0] in _REVISIONS
            ]
            seeds = [following, *revised, *_requests(following)]
            yield Stage(packed(self.initial_upload + parts), seeds)


class Network(Flight):
    """An hour of three relays, in turns and then by choice. The second's ephemeris is bad."""

    def __init__(self) -> None:
        flight = NetworkFlight(network_world({}, {2: 30.0}))
        for relay in (1, 2, 3):
            flight.fly(600, relay)
        flight.fly(1800)
        self.packets = flight.session.commands
        self.initial_upload = self.orders(0, self.places(layouts.PRIOR)[0] + 1)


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
        [
            *((layouts.EVENT, [epoch - k, k % 2, 1, 1, 1, 1]) for k in range(ANNOUNCED_CAPACITY)),
            *step,
            (layouts.EVENT, [epoch - 1, 1, 1, 1, 1, 1]),
        ],
        [
            *step,
            (layouts.EVENT, [epoch - 1, 1, 1, 1, 1, 1]),
            (layouts.SURVEY, [1]),
            *following[2:4],
        ],
        [(layouts.SAVE, [part]) for part in range(snapshot_parts(1) + 1)],
        *([(layouts.UPSET, [region, 3, 30]), *step] for region in regions),
    ]


def _power_on(flights: Sequence[Flight]) -> Stage:
    seeds = []
    for flight in flights:
        spare = flight.places(layouts.EPHEMERIS)[1:]
        initial_upload = [order for k, order in enumerate(flight.initial_upload) if k not in spare]
        seeds.append(initial_upload + flight.orders(len(flight.initial_upload)))
    return Stage([], seeds)


def _declaring(flight: Flight) -> Iterator[Stage]:
    """Before the last relay is declared."""
    place = flight.places(layouts.ORBIT)[-1]
    rest = flight.orders(len(flight.initial_upload) - 2)
    yield Stage(flight.packets[:place], [flight.orders(place, 2) + rest])


def _cut_short(parts: Sequence[Order], count: int) -> list[Order]:
    """The first parts of a checkpoint, as a whole one. Its log then ends early."""
    return [_with(order, "parts", min(count, len(parts))) for order in parts[:count]]


def _with(part: Order, field: str, value: int) -> Order:
    words = list(part[1])
    words[_RESTORE_FIELDS.index(field)] = value
    return layouts.RESTORE, words


def _restoring(
    initial_upload: list[Order], parts: list[Order], following: list[Order], starts: Sequence[int]
) -> Iterator[Stage]:
    """Before each of these parts of a checkpoint. The seed is the rest of it, and what follows."""
    due = [_with(order, "crc", _CHAIN_DUE) for order in parts]
    for done in starts:
        yield Stage(packed(initial_upload + parts[:done]), [due[done:] + following])


def _restoring_version_2(flight: Flight, places: Sequence[int]) -> Iterator[Stage]:
    """From the first part, and from the one in which the indices and counters begin."""
    for place, parts in flight.checkpoints(places):
        kept, following = _cut_short(parts, snapshot_parts(1) + 1), flight.orders(place, 2)
        yield from _restoring(
            flight.initial_upload,
            kept,
            following,
            (0, array_words(state_layout_for(1)) // PART_WORDS),
        )


def _restoring_version_1() -> Iterator[Stage]:
    """Likewise from the stored sample, and then with the longest log, cut short."""
    orders = [_order(packet) for packet in read_packets(STORED / "checkpoint-1.bin")]
    initial_upload = [order for order in orders if order[0] is not layouts.RESTORE]
    parts, words = orders[len(initial_upload) :], _RESTORE_FIELDS.index("words")
    now = parts[V1_LIVE // PART_WORDS][1][words + (V1_LIVE + 2) % PART_WORDS]
    commands = map(_order, read_packets(STORED / "commands-1.bin"))
    following = [o for o in commands if o[0] not in layouts.INITIAL_UPLOAD and o[1][0] > now][:2]
    yield from _restoring(initial_upload, parts, following, (0, V1_BURNS // PART_WORDS))
    last = V1_LOG // PART_WORDS
    parts[last][1][words + V1_LOG % PART_WORDS] = V1_LOG_CAPACITY
    yield from _restoring(initial_upload, parts, following, (last,))


def _trial_sides(flight: Flight) -> list[int]:
    """Just before the count at which each side of the first trial begins."""
    state, reply = ffi.new("en_executive *"), ffi.new("uint8_t[]", lib.EN_REPLY_BYTES)
    events, places = state.navigator.problem.events, dict[int, int]()
    lib.en_executive_init(state)
    for place, packet in enumerate(flight.packets):
        lib.en_executive_handle(state, packet, len(packet), reply)
        if events.trial:
            places.setdefault(events.trial_side, place - 1)
    return [places[0], places[1]]


def _receiving(flight: Flight) -> Iterator[Stage]:
    """As the receiver enters each of its states, and makes a count. No checkpoint holds these."""
    backend, places = open_backend("c"), dict[tuple[int, bool], int]()
    for place, reply in enumerate(map(backend, flight.packets)):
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
    disturbed, network = Flight("disturbed"), Network()
    steps, moments = cold.places(layouts.ATTITUDE), _trial_sides(disturbed)
    return [
        _power_on([one_way, signal, disturbed]),
        *_restoring_version_2(one_way, one_way.places(layouts.ATTITUDE)[:21:20]),
        *_restoring_version_2(cold, [steps[7], steps[19]]),
        *_restoring_version_2(disturbed, moments[-1:]),
        *_restoring_version_1(),
        *disturbed.resumed(moments),
        *one_way.resumed([one_way.places(layouts.ATTITUDE)[-4]]),
        *cold.resumed([steps[40], steps[700], steps[LOG_CAPACITY - 1], steps[-2]]),
        *guided.resumed(guided.places(layouts.TARGET)[-1:]),
        *_receiving(signal),
        *network.resumed(network.places(layouts.LISTEN)[2::4]),
        *_declaring(network),
    ]
