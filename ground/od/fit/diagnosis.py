"""What would explain the prefit residuals: an offset of the time tags, or a misplaced station.

Each is tried as extra parameters in one coarse least-squares fit, linearised about the prior. So
it needs no converged solution, and a wrong one does not mislead it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from ground.od import dsn
from ground.od.fit.network import stations_of
from ground.od.fit.problem import CRAFT, Problem, budgeted, model_of
from ground.od.models.antennas import DSN_POSITIONS_M
from sim_env.base.epochs import format_epoch, parse_in_system, to_ns, to_s
from sim_env.base.vectors import Array

_COARSE = 10.0  # on each sigma, in place of the biases and the media
_MOST_POINTS = 60  # of a track
_FIRST_GUESS = np.repeat([1e7, 10.0], 3)  # m and m/s: the loosest that a prior is taken to be
_STEP_S = 30.0  # of the central differences by time
_TAG_SIGMA_S, _STATION_SIGMA_M = 1e3, 1e7
_ITERATIONS = 3
_EXPLAINS, _LEAST_GAIN = 0.1, 50.0  # the share of χ² that may be left, and the least fall in it
_RIVAL = 3.0  # times less χ² that a later explanation must leave, to displace an earlier
_SAME_S = 1.0  # within which an offset is that between two time systems
_SAME_SHARE = 0.05  # of a station's move, within which it ends at another
_WILDEST_SIGMAS = 1e12  # so that nothing overflows
_SYSTEMS = ("UTC", "TDB", "TAI", "GPS")  # TT is within 2 ms of TDB


class Cause(NamedTuple):
    """`mislabelled` if all tags are off by just the difference of two time systems."""

    text: str
    mislabelled: bool = False


@dataclass(frozen=True)
class _Linear:
    """Each row is over its sigma."""

    residuals: Array
    partials: dict[str, Array]
    by_time: Array  # the computed values' first and second derivatives
    kinds: np.ndarray
    design: Array  # by the state and the forces, in units of their a priori

    def solve(self, columns: Array, less: Array | float = 0.0) -> tuple[float, Array]:
        """The χ² left, and the estimate of the extra parameters, whose a priori sigmas are 1."""
        design = np.column_stack([self.design, columns])
        design = np.vstack([design, np.eye(design.shape[1])])
        rhs = np.append(self.residuals - less, np.zeros(design.shape[1]))
        scales = np.linalg.norm(design, axis=0)
        found = np.linalg.lstsq(design / scales, rhs, rcond=None)[0] / scales
        return float(np.sum((rhs - design @ found) ** 2)), found[self.design.shape[1] :]


def _prior_root(covariance: Array | None) -> Array:
    """A looser prior would let the orbit take up what a known cause explains."""
    if covariance is None:
        return np.diag(_FIRST_GUESS)
    variances, axes = np.linalg.eigh(covariance / np.outer(_FIRST_GUESS, _FIRST_GUESS))
    return np.asarray(_FIRST_GUESS[:, None] * axes * np.sqrt(np.clip(variances, 0.0, 1.0)))


def _linearise(problem: Problem) -> _Linear:
    step_ns = to_ns(_STEP_S)
    tags_ns = np.concatenate([track.epochs_ns for track in problem.tracks])
    reach_ns = [int(tags_ns.min()) - step_ns, int(tags_ns.max()) + step_ns]
    model = model_of(replace(problem, epochs_ns=reach_ns))
    craft = model.craft(CRAFT)
    forces = {p.name: p.sigma for p in budgeted(problem) if p.name in craft.parameter_names}
    places = [f"{name}.{axis}" for name in problem.station_names for axis in "xyz"]
    names = [*craft.state_names, *forces, *places]
    blocks, kinds = [], []
    for whole in problem.tracks:
        size = len(whole.epochs_ns)
        track = whole.only(np.arange(size) % -(-size // _MOST_POINTS) == 0)
        assert track.values is not None
        epochs_ns = np.concatenate([track.epochs_ns + k * step_ns for k in (0, -1, 1)])
        computed = dsn.observe(model, track.link, epochs_ns)
        now, early, late = computed.values.reshape(3, -1)
        by_time = (late - early) / (2 * _STEP_S), (late - 2 * now + early) / _STEP_S**2
        partials = (computed.partials.get(name, 0 * now)[: len(now)] for name in names)
        blocks.append(np.array([track.values - now, *by_time, *partials]) / track.sigmas)
        kinds += [track.link.kind.rpartition("_")[2]] * len(now)
    rows = np.hstack(blocks) / _COARSE
    rows[0] = np.clip(rows[0], -_WILDEST_SIGMAS, _WILDEST_SIGMAS)
    root = block_diag(_prior_root(problem.prior.covariance), np.diag(list(forces.values())))
    by_name = dict(zip(names, rows[3:], strict=True))
    return _Linear(rows[0], by_name, rows[1:3], np.array(kinds), rows[3 : 3 + len(root)].T @ root)


def _mislabelling(offset_s: float, epoch_ns: int) -> str:
    """The slip of time systems after which tags need this offset, if there is one."""
    stamp = format_epoch(epoch_ns)[:10] + "T12:00:00"
    read_ns = {system: parse_in_system(stamp, system) for system in _SYSTEMS}
    slips = {(a, b): to_s(read_ns[a] - read_ns[b]) for a, b in permutations(_SYSTEMS, 2)}
    (true, label), slip_s = min(slips.items(), key=lambda slip: abs(slip[1] - offset_s))
    return f", as if {true} were labelled {label}" if abs(slip_s - offset_s) < _SAME_S else ""


def _time_offsets(linear: _Linear, epoch_ns: int) -> Iterator[tuple[float, Cause]]:
    """Of all the tags, and of each type's."""
    for kind in ("", *np.unique(linear.kinds)):
        rate, curvature = linear.by_time * ((linear.kinds == kind) | (not kind))
        offset_s = 0.0
        for _ in range(_ITERATIONS):
            column = _TAG_SIGMA_S * (rate + offset_s * curvature)
            squares, found = linear.solve(column, -curvature * offset_s**2 / 2)
            offset_s = _TAG_SIGMA_S * float(found[0])
        slip, way = _mislabelling(offset_s, epoch_ns), "later" if offset_s > 0 else "earlier"
        text = (
            f"the {kind or 'data'} would fit with time tags {abs(offset_s):.3g} s {way}{slip}; "
            "check the time system (TIME_SYSTEM) of the TDM and of the prior"
        )
        yield squares, Cause(text, bool(slip) and not kind)


def _misplacements(
    linear: _Linear, stations: Sequence[dsn.Station]
) -> Iterator[tuple[float, Cause]]:
    for station in stations:
        columns = np.column_stack([linear.partials[f"{station.name}.{axis}"] for axis in "xyz"])
        squares, found = linear.solve(_STATION_SIGMA_M * columns)
        move_m = _STATION_SIGMA_M * found
        apart_m = {
            name: float(np.linalg.norm(station.position_m + move_m - position_m))
            for name, position_m in DSN_POSITIONS_M.items()
        }
        nearest, size_m = min(apart_m, key=apart_m.__getitem__), float(np.linalg.norm(move_m))
        there = f", where {nearest} stands" if apart_m[nearest] < _SAME_SHARE * size_m else ""
        text = (
            f"the data would fit with {station.name} {size_m:,.0f} m from its place{there}; "
            "check its name, or give its place under [stations]"
        )
        yield squares, Cause(text)


def likely_cause(problem: Problem) -> Cause | None:
    """The problem's tracks must have values that no modulus hides."""
    if not problem.tracks:
        return None
    linear = _linearise(problem)
    squares, _ = linear.solve(np.zeros((len(linear.residuals), 0)))
    stations = [station for station, _ in stations_of(problem.dates_ns, problem.settings)]
    most, best = min(_EXPLAINS * squares, squares - _LEAST_GAIN), None
    epoch_ns = int(problem.tracks[0].epochs_ns[0])
    for left, cause in (*_time_offsets(linear, epoch_ns), *_misplacements(linear, stations)):
        if left < most:
            most, best = min(left / _RIVAL, left - _LEAST_GAIN), cause
    return best
