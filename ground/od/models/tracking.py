"""Tracks of measurements: when they can be taken, and their computed values."""

import dataclasses
import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ground.od.models.forces import MARS_EPHEMERIS, Spacecraft
from ground.od.models.light_time import Flags, trace
from ground.od.models.measurements import Link, bias_names, label
from ground.od.models.model import Model, Partials, add
from ground.od.models.offsets import Steps, constants
from ground.od.models.planets import Epochs
from ground.od.models.sites import Station
from sim_env.base.epochs import NS_PER_S, to_ns
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array

_VISIBILITY_STEP_S = 300.0  # at most, between the visibility checks that find each pass
_MAX_SAMPLES = 1_000_000


@dataclass(frozen=True, eq=False)
class Track:
    """Measurements of one link, in its unit. Covariance analysis needs no `values`."""

    link: Link
    epochs_ns: Epochs
    sigma: float | Array
    values: Array | None = None

    def __post_init__(self) -> None:
        shape, name = np.shape(self.epochs_ns), label(self.link)
        if np.shape(self.sigma) not in ((), shape) or not np.all(
            np.isfinite(self.sigma) & (np.asarray(self.sigma) > 0)
        ):
            raise InputError(f"{name} needs one positive sigma, or one for each epoch")
        if self.values is not None and not (
            np.shape(self.values) == shape and np.isfinite(self.values).all()
        ):
            raise InputError(f"{name} needs one finite value for each epoch")

    @property
    def sigmas(self) -> Array:
        return np.broadcast_to(self.sigma, np.shape(self.epochs_ns))

    def only(self, keep: Flags) -> "Track":
        values = None if self.values is None else np.asarray(self.values)[keep]
        return Track(self.link, np.asarray(self.epochs_ns)[keep], self.sigmas[keep], values)


@dataclass(frozen=True, eq=False)
class Computed:
    values: Array
    partials: Partials  # by each parameter that they depend on
    visible: Flags
    sensed_ns: Epochs  # when the signal left for Earth: stochastic parameters are read then


def observe(model: Model, link: Link, epochs_ns: Epochs, with_partials: bool = True) -> Computed:
    """The computed observable and its partials at each epoch, whether in view or not."""
    for name in link.stations:
        if not isinstance(model.participants.get(name), Station):
            known = [n for n, each in model.participants.items() if isinstance(each, Station)]
            raise InputError(f"unknown station {name!r}; there are {', '.join(known)}")
    tags_s = model.seconds(epochs_ns, label(link))
    varying = varying_offsets(model)
    values = np.full(len(tags_s), constants(model.offsets, bias_names(link)).sum())
    partials: Partials = {name: np.ones(len(tags_s)) for name in bias_names(link)}
    visible, departures_s = np.ones(len(tags_s), dtype=bool), []
    for weight, path in link.terms():
        traced = trace(model, path, tags_s, with_partials or bool(varying))
        values += weight * traced.length_m
        add(partials, traced.partials, weight)
        visible &= traced.visible
        departures_s.append(traced.times_s[1])
    # To the millisecond below, so that a small change of the model seldom moves one at all.
    sensed_ms = np.floor(np.mean(departures_s, axis=0) * 1000).astype(np.int64)
    sensed_ns = model.start_ns + sensed_ms * (NS_PER_S // 1000)
    for name in varying.keys() & partials.keys():
        values += partials[name] * varying[name].at(sensed_ns)
    return Computed(values, partials if with_partials else {}, visible, sensed_ns)


def constant_names(model: Model) -> set[str]:
    """The parameters that cannot change with time."""
    flown = {name for craft in model.spacecraft for name in craft.parameter_names}
    return (flown | set(MARS_EPHEMERIS)) - set(driven_craft(model))


def driven_craft(model: Model) -> dict[str, Spacecraft]:
    """The forces that can change with time, each with the craft it acts on."""
    return {name: craft for craft in model.spacecraft for name in craft.own_force_names}


def varying_offsets(model: Model) -> dict[str, Steps]:
    """Those that change with time and act on the signal, not on a trajectory."""
    steps = {name: value for name, value in model.offsets.items() if isinstance(value, Steps)}
    for name in steps.keys() & constant_names(model):
        raise InputError(f"{name} cannot change with time")
    return {name: value for name, value in steps.items() if name not in driven_craft(model)}


def check_names(model: Model, links: Iterable[Link], names: Iterable[str]) -> None:
    known = {*model.parameter_names, *(name for link in links for name in bias_names(link))}
    for name in names:
        if name not in known:
            near = difflib.get_close_matches(name, sorted(known))
            hint = f"; the nearest are {', '.join(near)}" if near else ""
            raise InputError(f"unknown parameter {name!r}{hint}")


def schedule(
    model: Model,
    link: Link,
    sigma: float,
    interval_s: float,
    *,
    start_ns: int | None = None,
    end_ns: int | None = None,
    pass_s: float | None = None,
    every_s: float | None = None,
) -> Track:
    """A measurement each `interval_s` while the link is in view.

    `pass_s` keeps only that much of the middle of each view, and zero keeps one point. `every_s`
    divides the time into slots of that length, and keeps the first view that is centred in each.
    """
    start_ns = model.start_ns if start_ns is None else start_ns
    end_ns = model.end_ns if end_ns is None else end_ns
    if not (interval_s > 0 and (pass_s is None or pass_s >= 0) and (every_s or 1) > 0):
        raise InputError(f"the intervals of {label(link)} must be positive")
    by_pass = pass_s is not None or every_s is not None
    stride = int(np.ceil(interval_s / _VISIBILITY_STEP_S)) if by_pass else 1
    step_ns = max(to_ns(interval_s / stride), 1)
    if (end_ns - start_ns) // step_ns > _MAX_SAMPLES:
        raise InputError(f"{label(link)} every {interval_s:g} s is over {_MAX_SAMPLES:,} points")
    grid_ns = np.arange(start_ns, end_ns + 1, step_ns, dtype=np.int64)
    in_view = np.flatnonzero(observe(model, link, grid_ns, with_partials=False).visible)
    if not by_pass or not in_view.size:
        return Track(link, grid_ns[in_view], sigma)
    kept, slots = [], set()
    for view in np.split(in_view, np.flatnonzero(np.diff(in_view) > 1) + 1):
        slot = (grid_ns[view[len(view) // 2]] - start_ns) // to_ns(every_s) if every_s else view[0]
        if slot not in slots:
            slots.add(slot)
            count = (len(view) - 1) // stride + 1
            if pass_s is not None:
                count = min(count, max(1, round(pass_s / interval_s)))
            first = (len(view) - 1 - (count - 1) * stride) // 2
            kept.append(view[first::stride][:count])
    return Track(link, grid_ns[np.concatenate(kept)], sigma)


def in_turn(tracks: Iterable[Track]) -> list[Track]:
    """One uplink at a time: each track loses the epochs that an earlier one has too."""
    kept, taken_ns = [], np.zeros(0, dtype=np.int64)
    for track in tracks:
        kept.append(track.only(~np.isin(track.epochs_ns, taken_ns)))
        taken_ns = np.append(taken_ns, track.epochs_ns)
    return kept


def simulate(
    model: Model, tracks: Sequence[Track], rng: np.random.Generator | None = None
) -> list[Track]:
    """The tracks with the values that this model gives, and with noise if there is an `rng`."""
    check_names(model, (track.link for track in tracks), model.offsets)
    filled = []
    for track in tracks:
        values = observe(model, track.link, track.epochs_ns, with_partials=False).values
        noise = 0.0 if rng is None else rng.normal(0.0, track.sigmas)
        filled.append(dataclasses.replace(track, values=values + noise))
    return filled
