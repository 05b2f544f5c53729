"""Covariance analysis, and the iterated fit to observations."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ground.od.estimation import srif
from ground.od.estimation.layout import Layout, lay_out, names_of
from ground.od.estimation.parameters import Uncertain
from ground.od.estimation.solution import Residuals, Solution
from ground.od.models.light_time import Flags
from ground.od.models.measurements import label
from ground.od.models.model import Model
from ground.od.models.offsets import Steps
from ground.od.models.planets import Epochs
from ground.od.models.tracking import Computed, Track, check_names, observe
from sim_env.base.epochs import format_epoch
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array

EDIT_SIGMAS = 4.0
MAX_ITERATIONS = 20
MAX_RMS = 10.0

_CONVERGED_SIGMAS = 0.1  # the length of a last correction, in the metric of the data
_FLOOR_SIGMAS = 0.05  # the rms of one that has stopped shrinking, at the integrator's noise
_SIGMAS_PER_MEDIAN = 1.4826
_FEWEST_FOR_SCALE = 8
_EDIT_ROUNDS = 12

_Offsets = dict[str, float | Steps]
# The information at the start of each batch so far, and the smoother's step over each time update.
_Progress = tuple[list[srif.Information], list[srif.SmootherStep]]


class DivergenceError(InputError):
    """The inputs were in order, and still the fit found no solution."""


@dataclass(frozen=True, eq=False)
class _Linearisation:
    """The Jacobian and prefit residuals of all tracks about one model, each row over its sigma."""

    model: Model
    layout: Layout
    reference: Array
    tags_ns: Epochs
    batches: srif.Indices
    partials: Array
    prefit: Array
    rhs: Array
    first: Sequence[Computed]  # of the first iteration, which fixes where passes begin and end

    def solve(self, used: Flags, progress: _Progress | None = None) -> Solution:
        """Filter the used rows. `progress` holds the batches that need not be done again."""
        layout = self.layout
        prior = srif.Information(
            layout.prior_root, np.zeros((len(layout.names), self.rhs.shape[1]))
        )
        starts, smoother = progress or ([], [])
        starts[:1] = [prior]
        rows = np.flatnonzero(used)
        rows = rows[np.argsort(self.batches[rows], kind="stable")]
        edges = np.searchsorted(self.batches[rows], np.arange(len(layout.changes) + 2))
        info = starts[-1]
        for batch in range(len(smoother), len(layout.changes) + 1):
            selected = rows[edges[batch] : edges[batch + 1]]
            info = srif.update(info, self.partials[selected], self.rhs[selected])
            if batch < len(layout.changes):
                info, back = srif.predict(info, layout.changes[batch])
                smoother.append(back)
                if progress:
                    starts.append(info)
        free = np.flatnonzero(~layout.prior_root.any(axis=0))
        if lost := [layout.names[index] for index in srif.unobservable(info, free)]:
            raise InputError(
                f"unobservable from these data: {', '.join(lost)}; add data or an a priori sigma"
            )
        last = srif.solve(info)
        return Solution(self.model, layout, last, list(smoother), self.reference, len(rows))

    def correction(self, solution: Solution) -> Array:
        """How far the solution moves each computed value, in sigmas."""
        moves = (solution.vectors - self.reference)[self.batches]
        return np.asarray(np.einsum("ij,ij->i", self.partials, moves))


def _linearise(
    model: Model,
    tracks: Sequence[Track],
    parameters: Sequence[Uncertain],
    fitted: _Offsets | None,
    first: Sequence[Computed] = (),
) -> _Linearisation:
    """About the model plus the `fitted` offsets. With None, the data are taken to agree with it."""
    names = [name for each in parameters for name in names_of(each)]
    check_names(model, (track.link for track in tracks), [*names, *model.offsets])
    model = model.with_offsets(_added(model, fitted)) if fitted else model
    data = [observe(model, track.link, track.epochs_ns) for track in tracks]
    first = first or data
    layout = lay_out(model, parameters, first)
    reference = layout.along(fitted or {})
    nothing = Computed(np.zeros(0), {}, np.zeros(0, dtype=bool), np.zeros(0, dtype=np.int64))
    blocks = [_rows(layout, nothing, nothing.values)]
    for track, computed in zip(tracks, data, strict=True):
        observed = computed.values if fitted is None or track.values is None else track.values
        blocks.append(_rows(layout, computed, observed) / track.sigmas[:, None])
    partials, rhs = np.hsplit(np.vstack(blocks), [len(layout.names)])
    batches = layout.batch(np.concatenate([each.sensed_ns for each in (nothing, *data)]))
    tags_ns = np.concatenate([nothing.sensed_ns, *(track.epochs_ns for track in tracks)])
    prefit = rhs[:, 0].copy()
    # The filter solves for the whole offset from the a priori, not for a correction.
    rhs[:, 0] += np.einsum("ij,ij->i", partials, reference[batches])
    return _Linearisation(model, layout, reference, tags_ns, batches, partials, prefit, rhs, first)


def _rows(layout: Layout, computed: Computed, observed: Array) -> Array:
    estimated = layout.estimated(computed.partials, len(observed))
    considered = layout.consider(computed.partials, computed.sensed_ns)
    return np.column_stack([estimated, observed - computed.values, *considered.values()])


def _added(model: Model, fitted: _Offsets) -> _Offsets:
    total: _Offsets = {}
    for name, value in fitted.items():
        if isinstance(prior := model.offsets.get(name, 0.0), Steps):
            raise InputError(f"{name} is estimated, so its a priori value must be a constant")
        if isinstance(value, Steps):
            total[name] = Steps(value.epochs_ns, value.values + prior)
        else:
            total[name] = value + prior
    return total


def _until(tracks: Sequence[Track], cutoff_ns: int | None) -> list[Track]:
    if cutoff_ns is None:
        return list(tracks)
    return [track.only(np.asarray(track.epochs_ns) <= cutoff_ns) for track in tracks]


def analyse(
    model: Model,
    tracks: Sequence[Track],
    parameters: Sequence[Uncertain],
    cutoff_ns: int | None = None,
) -> Solution:
    """The covariance that these tracks would give, about the model as it stands."""
    linear = _linearise(model, _until(tracks, cutoff_ns), parameters, None)
    return linear.solve(np.ones(len(linear.prefit), dtype=bool))


def sequence(
    model: Model,
    tracks: Sequence[Track],
    parameters: Sequence[Uncertain],
    cutoffs_ns: Sequence[int],
) -> Iterator[Solution]:
    """The solution as the data come in, one for each cut-off, all linearised about the model.

    Tracks that have values move the estimate; there is no iteration and no editing.
    """
    linear = _linearise(model, _until(tracks, max(cutoffs_ns, default=None)), parameters, {})
    starts: list[srif.Information] = []
    smoother: list[srif.SmootherStep] = []
    before = np.zeros(len(linear.prefit), dtype=bool)
    for cutoff_ns in cutoffs_ns:
        used = linear.tags_ns <= cutoff_ns
        unchanged = int(linear.batches[used != before].min(initial=len(smoother)))
        del starts[unchanged + 1 :], smoother[unchanged:]
        try:
            solution = linear.solve(used, (starts, smoother))
        except InputError as error:
            raise InputError(f"by {format_epoch(cutoff_ns)}, {error.cause}") from None
        yield solution
        before = used


def fit(
    model: Model,
    tracks: Sequence[Track],
    parameters: Sequence[Uncertain],
    cutoff_ns: int | None = None,
    *,
    edit_sigmas: float | None = EDIT_SIGMAS,
    max_iterations: int = MAX_ITERATIONS,
    max_rms: float = MAX_RMS,
) -> Solution:
    """Fit the observations by Gauss-Newton, from the model as the a priori.

    A residual beyond `edit_sigmas` is left out, and comes back if a later iteration explains it.
    A fit that does not converge, or leaves residuals of over `max_rms` sigmas, is refused.
    """
    tracks = _until(tracks, cutoff_ns)
    for track in tracks:
        if track.values is None:
            raise InputError(f"{label(track.link)} has no observed values to fit")
    sizes = [len(track.epochs_ns) for track in tracks]
    if not sum(sizes):
        raise InputError("there are no measurements to fit")
    kinds = np.repeat([track.link.kind for track in tracks], sizes)
    labels = np.repeat([label(track.link) for track in tracks], sizes)
    used, last_move = np.ones(sum(sizes), dtype=bool), np.inf
    linear = _linearise(model, tracks, parameters, {})
    before = linear.prefit
    for iteration in range(1, max(max_iterations, 1) + 1):
        solution, used = _edited(linear, used, kinds, edit_sigmas)
        correction = linear.correction(solution)
        move = float(np.linalg.norm(correction[used]))
        if move < _CONVERGED_SIGMAS or last_move / 2 < move < _FLOOR_SIGMAS * np.sqrt(used.sum()):
            break
        failure = f"the fit does not converge: after {iteration} iterations"
        if iteration >= max_iterations:
            raise DivergenceError(
                f"{failure} {_least_converged(linear, solution)} still moves, and "
                f"{_worst(linear.prefit, labels, used)}"
            )
        last_move = move
        try:
            fitted = linear.layout.offsets(solution.vectors)
            linear = _linearise(model, tracks, parameters, fitted, linear.first)
        except InputError as error:
            raise DivergenceError(f"{failure} {error.cause}") from None

    after = linear.prefit - correction
    parts = zip(
        tracks,
        *(np.split(each, np.cumsum(sizes)[:-1]) for each in (before, after, used)),
        strict=True,
    )
    residuals = tuple(Residuals(t, b * t.sigmas, a * t.sigmas, u) for t, b, a, u in parts)
    solution = dataclasses.replace(solution, residuals=residuals, iterations=iteration)
    if solution.rms > max_rms:
        raise DivergenceError(
            f"the fit does not converge on the data: {_worst(after, labels, used)}; "
            "check the sigmas, the a priori and the model"
        )
    return solution


def _edited(
    linear: _Linearisation, used: Flags, kinds: np.ndarray, edit_sigmas: float | None
) -> tuple[Solution, Flags]:
    """Solve and edit in turn. While a kind of data fits badly, its own scatter sets its limit."""
    solution = linear.solve(used)
    for _ in range(_EDIT_ROUNDS if edit_sigmas else 0):
        sizes = np.abs(linear.prefit - linear.correction(solution))
        for kind in np.unique(kinds):
            selected = kinds == kind
            typical = np.median(sizes[selected] if selected.sum() >= _FEWEST_FOR_SCALE else sizes)
            sizes[selected] /= max(1.0, _SIGMAS_PER_MEDIAN * float(typical))
        # An outlier inflates its neighbours' residuals, so the largest are edited first.
        keep = sizes <= max(edit_sigmas or 0.0, sizes[used].max() / 2)
        if (keep == used).all():
            break
        solution, used = linear.solve(keep), keep
    return solution, used


def _least_converged(linear: _Linearisation, solution: Solution) -> str:
    moves = np.abs(solution.vectors - linear.reference)[-1]
    return linear.layout.names[np.argmax(moves / np.linalg.norm(solution.last[1], axis=1))]


def _worst(prefit: Array, labels: np.ndarray, used: Flags) -> str:
    rms = {
        name: np.sqrt(np.mean(prefit[used & (labels == name)] ** 2))
        for name in np.unique(labels[used])
    }
    name = max(rms, key=lambda each: rms[each])
    return f"the residuals of {name} are {rms[name]:.3g} sigma rms"
