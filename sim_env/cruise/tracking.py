"""What the DSN measures of the vehicle, with its noise and biases."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from sim_env.base.epochs import NS_PER_S
from sim_env.base.vectors import Array
from sim_env.cruise import light
from sim_env.cruise.schedule import Slot, coherent_slots, dor_slots
from sim_env.cruise.settings import NOISE_COUNT_S
from sim_env.cruise.world import MAX_DAYS, CruiseWorld, random_stream

Kind = Literal["range", "doppler", "dor"]
_KINDS: tuple[Kind, ...] = ("range", "doppler", "dor")


@dataclass(frozen=True)
class Pass:
    """Values in m, m/s or s, at the epochs of reception: for Doppler, the middle of each count.

    DOR is how much later `receiver` hears the vehicle than `sender`, which here only listens.
    """

    kind: Kind
    sender: str
    receiver: str
    epochs_ns: NDArray[np.int64]
    values: Array
    count_s: float = 0.0


def _exact(world: CruiseWorld, kind: Kind, sender: str, receiver: str, times_s: Array) -> Array:
    first, last = (world.stations[n].participant(kind == "doppler") for n in (sender, receiver))
    if kind == "dor":
        return light.dor_s(world.vehicle, first, last, times_s)
    if kind == "range":
        return light.range_m((first, world.vehicle, last), times_s)
    return light.doppler_m_s((first, world.vehicle, last), times_s, world.cruise.count_s)


def _errors(world: CruiseWorld, kind: Kind, sender: str, receiver: str, times_s: Array) -> Array:
    """Each link has its own streams, so later data never change the errors of earlier data."""
    cruise, names = world.cruise, list(world.stations)
    three_way = sender != receiver
    noise, bias = {
        "range": (
            cruise.range_noise_m,
            np.hypot(cruise.range_bias_m, three_way * cruise.three_way_range_bias_m),
        ),
        "doppler": (
            cruise.doppler_noise_m_s * np.sqrt(NOISE_COUNT_S / cruise.count_s),
            three_way * cruise.three_way_doppler_bias_m_s,
        ),
        "dor": (cruise.dor_noise_s, cruise.dor_bias_s),
    }[kind]
    link = 1 + _KINDS.index(kind), names.index(sender), names.index(receiver)
    biases = random_stream(world.seed, "biases", *link).normal(0, bias, MAX_DAYS)
    if kind == "range":
        biases += random_stream(world.seed, "biases").normal(0, cruise.transponder_bias_m)
    white = random_stream(world.seed, "noise", *link).normal(0, noise, len(times_s))
    return np.asarray(biases[world.stations[receiver].day(times_s)] + white)


def _passes(world: CruiseWorld, kind: Kind, slots: Iterable[Slot]) -> Iterator[Pass]:
    links = defaultdict(list)
    for slot in slots:
        links[slot.sender, slot.receiver].append(slot.times_s)
    count_s = world.cruise.count_s if kind == "doppler" else 0.0
    for link, runs_s in links.items():
        times_s = np.sort(np.concatenate(runs_s))
        values = _exact(world, kind, *link, times_s) + _errors(world, kind, *link, times_s)
        for run_s in runs_s:
            epochs_ns = world.anchor_ns + np.round(run_s * NS_PER_S).astype(np.int64)
            yield Pass(kind, *link, epochs_ns, values[np.searchsorted(times_s, run_s)], count_s)


def track(world: CruiseWorld) -> list[Pass]:
    """Every pass up to the cruise's end, in order of its start."""
    cruise = world.cruise
    passes = [
        *_passes(world, "range", coherent_slots(world, cruise.range_every_s)),
        *_passes(world, "doppler", coherent_slots(world, cruise.count_s, cruise.count_s)),
        *_passes(world, "dor", dor_slots(world)),
    ]
    return sorted(passes, key=lambda each: int(each.epochs_ns[0]))
