"""From named parameters to the filter's columns, and to the epochs at which some of them change.

The filter holds each craft's pseudo-epoch state. When a stochastic force changes, that state
jumps so that the trajectory does not. So one matrix of partials serves the whole arc.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from ground.od.estimation import srif
from ground.od.estimation.parameters import Correlated, Parameter, Uncertain
from ground.od.models.model import Model, Partials
from ground.od.models.offsets import Steps
from ground.od.models.planets import Epochs
from ground.od.models.tracking import Computed, constant_names, driven_craft
from sim_env.base.epochs import format_epoch, to_ns, to_s
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array

_MAX_STEPS = 20_000
_MAX_CONSIDERED = 5e7  # partials by the steps of considered processes; each takes about 40 bytes


@dataclass(frozen=True, eq=False)
class Timeline:
    """A stochastic parameter's process noise: at each epoch, p becomes decay p + sigma w."""

    epochs_ns: Epochs
    decay: Array
    sigma: Array
    state_names: tuple[str, ...]  # of the craft that it acts on, if it is a force
    epoch_shift: Array  # (epochs, state) Φ⁻¹ S: the epoch state equal to a unit force so far


@dataclass(frozen=True, eq=False)
class Layout:
    names: tuple[str, ...]  # estimated
    prior_root: Array  # square root of their a priori information matrix
    considered: tuple[Uncertain, ...]
    timelines: dict[str, Timeline]
    epochs_ns: Epochs  # at which anything estimated changes; the batches lie between them
    changes: list[srif.Change]

    def batch(self, epochs_ns: Epochs | int) -> srif.Indices:
        return np.asarray(np.searchsorted(self.epochs_ns, epochs_ns, side="right"))

    def estimated(self, partials: Partials, rows: int) -> Array:
        return _columns(partials, self.names, rows)

    def consider(self, partials: Partials, epochs_ns: Epochs) -> dict[str, Array]:
        """For each consider parameter, the partials by the unit noises that make it up."""
        blocks = {}
        for each in self.considered:
            columns = _columns(partials, names_of(each), len(epochs_ns))
            if isinstance(each, Correlated):
                blocks[each.label] = columns @ each.root()
            elif line := self.timelines.get(each.name):
                forced = _columns(partials, line.state_names, len(epochs_ns)) @ line.epoch_shift.T
                after = (epochs_ns[:, None] >= line.epochs_ns) * (columns - forced)
                block = -np.diff(np.hstack([columns, after]), axis=1, append=0.0)
                for step in reversed(range(len(line.decay))):
                    block[:, step] += line.decay[step] * block[:, step + 1]
                blocks[each.name] = block * np.append(each.sigma, line.sigma)
            else:
                blocks[each.name] = columns * each.sigma
        return blocks

    def along(self, offsets: dict[str, float | Steps]) -> Array:
        """The filter's vector in each batch, for these offsets."""
        starts_ns = np.append(np.iinfo(np.int64).min, self.epochs_ns)
        vectors = np.zeros((len(starts_ns), len(self.names)))
        for column, name in enumerate(self.names):
            value = offsets.get(name, 0.0)
            vectors[:, column] = value.at(starts_ns) if isinstance(value, Steps) else value
        jumps = np.zeros_like(vectors)
        for batch, change in enumerate(self.changes):
            decrease = (vectors[batch] - vectors[batch + 1])[change.indices]
            jumps[batch + 1] = change.coupling @ decrease
        return np.asarray(vectors + jumps.cumsum(axis=0))

    def offsets(self, vectors: Array) -> dict[str, float | Steps]:
        """The inverse of `along`."""
        found: dict[str, float | Steps] = dict(zip(self.names, vectors[0].tolist(), strict=True))
        for column, name in enumerate(self.names):
            if line := self.timelines.get(name):
                batches = np.append(0, self.batch(line.epochs_ns))
                found[name] = Steps(line.epochs_ns, vectors[batches, column])
        return found


def names_of(each: Uncertain) -> tuple[str, ...]:
    return each.names if isinstance(each, Correlated) else (each.name,)


def lay_out(model: Model, parameters: Sequence[Uncertain], data: Sequence[Computed]) -> Layout:
    every = [name for each in parameters for name in names_of(each)]
    for name in every:
        if every.count(name) > 1:
            raise InputError(f"the parameter {name} is listed twice")
    estimated = [each for each in parameters if not each.consider]
    if not estimated:
        raise InputError("no parameter is estimated")
    names = tuple(name for each in estimated for name in names_of(each))
    roots = [
        np.linalg.inv(each.root()) if isinstance(each, Correlated) else 1 / each.sigma
        for each in estimated
    ]
    timelines = {
        each.name: _timeline(model, each, data)
        for each in parameters
        if isinstance(each, Parameter) and each.process
    }
    steps = {name: len(line.epochs_ns) for name, line in timelines.items() if name not in names}
    rows = sum(len(each.values) for each in data)
    rows += sum(len(timelines[name].epochs_ns) for name in names if name in timelines)
    if rows * sum(steps.values()) > _MAX_CONSIDERED:
        name = max(steps, key=lambda each: steps[each])
        raise InputError(
            f"considering {name} in {steps[name]:,} steps needs too much memory: "
            "lengthen its step, thin the data, or estimate it"
        )
    moments: dict[int, list[tuple[str, int]]] = {}
    for name in (name for name in names if name in timelines):
        if missing := [each for each in timelines[name].state_names if each not in names]:
            raise InputError(f"to estimate {name} as a process, estimate {missing[0]} too")
        for step, epoch_ns in enumerate(timelines[name].epochs_ns.tolist()):
            moments.setdefault(epoch_ns, []).append((name, step))
    return Layout(
        names=names,
        prior_root=block_diag(*roots),
        considered=tuple(each for each in parameters if each.consider),
        timelines=timelines,
        epochs_ns=np.array(sorted(moments), dtype=np.int64),
        changes=list(_changes(names, timelines, [moments[each] for each in sorted(moments)])),
    )


def _columns(partials: Partials, names: Sequence[str], rows: int) -> Array:
    columns = np.zeros((rows, len(names)))
    for index, name in enumerate(names):
        columns[:, index] = partials.get(name, 0.0)
    return columns


def _changes(
    names: tuple[str, ...], timelines: dict[str, Timeline], moments: list[list[tuple[str, int]]]
) -> Iterator[srif.Change]:
    driven = {
        name: np.array([names.index(each) for each in line.state_names], dtype=np.intp)
        for name, line in timelines.items()
        if name in names
    }
    for changing in moments:
        coupling = np.zeros((len(names), len(changing)))
        for column, (name, step) in enumerate(changing):
            coupling[driven[name], column] = timelines[name].epoch_shift[step]
        yield srif.Change(
            np.array([names.index(name) for name, _ in changing]),
            np.array([timelines[name].decay[step] for name, step in changing]),
            np.array([timelines[name].sigma[step] for name, step in changing]),
            coupling,
        )


def _timeline(model: Model, parameter: Parameter, data: Sequence[Computed]) -> Timeline:
    name, process = parameter.name, parameter.process
    assert process is not None
    if name in constant_names(model):
        raise InputError(f"{name} is a constant, and cannot have a process")
    craft = driven_craft(model).get(name)
    used = [each.sensed_ns[each.partials[name] != 0] for each in data if name in each.partials]
    data_ns = np.unique(np.concatenate([np.zeros(0, dtype=np.int64), *used]))
    if process.step_s is None:
        if craft:
            raise InputError(f"{name} is a force, so its process needs a step")
        gaps = np.flatnonzero(np.diff(data_ns) > to_ns(process.pass_gap_s))
        epochs_ns = data_ns[gaps] + np.diff(data_ns)[gaps] // 2
        elapsed_ns = np.diff(np.append(data_ns[:1], data_ns[gaps + 1]))
    else:
        first_ns = craft.epoch_ns if craft else model.start_ns
        if craft and data_ns.size and to_s(first_ns - data_ns[0]) > max(process.step_s, 3600):
            raise InputError(
                f"{name} is a process, so the state of {craft.name} must be given before its "
                f"data, not at {format_epoch(first_ns)}"
            )
        if to_s(model.end_ns - first_ns) / process.step_s > _MAX_STEPS:
            raise InputError(f"{name} would take over {_MAX_STEPS:,} steps: lengthen its step")
        step_ns = to_ns(min(process.step_s, to_s(model.end_ns - model.start_ns) + 1))
        epochs_ns = np.arange(first_ns + step_ns, model.end_ns, step_ns, dtype=np.int64)
        elapsed_ns = np.full(len(epochs_ns), step_ns)
    changes = [process.change(parameter.sigma, to_s(each)) for each in elapsed_ns]
    decay, sigma = np.reshape(changes, (-1, 2)).T
    if not craft:
        return Timeline(epochs_ns, decay, sigma, (), np.zeros((len(epochs_ns), 0)))
    partials = model.trajectory(craft.name).partials(model.planets.seconds(epochs_ns))
    forced = partials[:, :, [craft.parameter_names.index(name)]]
    epoch_shift = np.linalg.solve(partials[:, :, : len(craft.state_names)], forced)[..., 0]
    return Timeline(epochs_ns, decay, sigma, craft.state_names, epoch_shift)
