"""A flight as series for plotting. Time is in hours from the reported epoch."""

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flight.arithmetic.formats import Q_LEVEL
from flight.packets import layouts
from flight.state import RELAY_BODY
from ground.formats.packets import is_a, read_fields
from ground.formats.states import Ephemeris
from ground.harness.results import Flight, Result, Scene
from ground.harness.telemetry import REJECTIONS, LiveEstimate
from ground.reports.text import printable
from sim_env.base.epochs import NS_PER_S
from sim_env.base.vectors import Array, length
from sim_env.link.light_time import is_occulted

Flags = NDArray[np.bool_]

_HOUR_NS = 3600 * NS_PER_S
_MOST_SAMPLES = 1200  # a few for each pixel across a plot


@dataclass(frozen=True)
class Residuals:
    """Of each count that was set against a prediction."""

    hours: Array
    metres: Array
    sigma_m: Array
    rejected: Flags
    masked_hours: Array  # of the counts that a mask left out, which have no residual
    relay: NDArray[np.int_]  # each one's, as a place in the history's `relays`


@dataclass(frozen=True)
class RelayHistory:
    name: str
    states: Array  # by its ephemeris
    occulted: Flags
    heard: Flags  # whether the radio was set for it
    cn0_dbhz: Array  # at `link_hours`; NaN unless it was in lock


@dataclass(frozen=True)
class History:
    """Each array has a row for each of `hours`, and NaN for what is not known."""

    hours: Array
    vehicle: Array  # the true state where there is one, and else the estimate
    relays: Sequence[RelayHistory]
    occulted: Flags  # of the relay that the radio was set for
    errors_m: Array  # radial, transverse and normal
    envelopes_m: Array  # 3σ on the same axes
    sigma3_m: Array
    residuals: Residuals
    link_hours: Array
    cn0_dbhz: Array  # at `link_hours`; NaN without lock
    burn_hours: Array
    impulse_hours: Array  # [n, 2]: the earliest and the latest of each that was found


def orbit_axes(states: Array) -> Array:
    """[..., 3, 3]: the rows are radial, transverse and normal; NaN for a radial path."""
    radial, normal = states[..., :3], np.cross(states[..., :3], states[..., 3:])
    axes = np.stack([radial, np.cross(normal, radial), normal], axis=-2)
    with np.errstate(invalid="ignore"):
        return np.asarray(axes / length(axes)[..., None])


def _hours(result: Result, epochs_ns: Sequence[int]) -> Array:
    return np.array([(epoch_ns - result.entry.epoch_ns) / _HOUR_NS for epoch_ns in epochs_ns])


def _states(path: Ephemeris | None, epochs_ns: Sequence[int]) -> Array:
    return path.states(epochs_ns) if path and epochs_ns else np.full((len(epochs_ns), 6), np.nan)


def _residuals(result: Result, live: Sequence[LiveEstimate]) -> Residuals:
    judged = [e for e in live if e.verdict in ("accepted", *REJECTIONS)]
    return Residuals(
        _hours(result, [e.epoch_ns for e in judged]),
        np.array([e.innovation_m for e in judged]),
        np.array([e.innovation_sigma_m for e in judged]),
        np.array([e.verdict in REJECTIONS for e in judged], bool),
        _hours(result, [e.epoch_ns for e in live if e.verdict == "masked"]),
        np.array([e.relay - RELAY_BODY for e in judged], int),
    )


def _levels(flight: Flight, live: Sequence[LiveEstimate]) -> dict[int, float]:
    """A replay's scene has no counts, so its C/N0 is read from what the navigator was sent."""
    if flight.scene.counts:
        return {c.time_ns: c.cn0_dbhz if c.locked else np.nan for c in flight.scene.counts}
    sent = [read_fields(packet) for packet in flight.commands if is_a(layouts.COUNT, packet)]
    levels = {count.time: count.cn0 / 2**Q_LEVEL for count in sent}
    # Between two counts of one arc a tick is no loss of lock.
    times_ns, arcs = [count.time for count in sent], [count.arc for count in sent]
    for estimate in live:
        k = bisect.bisect(times_ns, estimate.epoch_ns)
        if not (0 < k < len(arcs) and arcs[k - 1] == arcs[k]):
            levels.setdefault(estimate.epoch_ns, np.nan)
    return dict(sorted(levels.items()))


def _relays(
    scene: Scene,
    live: Sequence[LiveEstimate],
    sampled: tuple[Sequence[LiveEstimate], Array],
    levels: dict[int, float],
) -> Iterator[RelayHistory]:
    """`sampled` has the estimates that are plotted, and the vehicle's state at each."""
    samples, vehicle = sampled
    latest = np.searchsorted([e.epoch_ns for e in live], list(levels), "right") - 1
    linked = np.array([e.relay for e in live])[latest.clip(0)]
    for number, ephemeris in enumerate(scene.relays, RELAY_BODY):
        states = _states(ephemeris, [e.epoch_ns for e in samples])
        yield RelayHistory(
            printable(ephemeris.name),
            states,
            is_occulted(vehicle[:, :3], states[:, :3], scene.occulting_radius_m),
            np.array([e.relay == number for e in samples]),
            np.where(linked == number, list(levels.values()), np.nan),
        )


def history_of(flight: Flight, live: Sequence[LiveEstimate]) -> History:
    result, scene = flight.result, flight.scene
    picks = np.linspace(0, len(live) - 1, min(len(live), _MOST_SAMPLES)).round().astype(int)
    samples = [live[k] for k in picks]
    epochs_ns = [e.epoch_ns for e in samples]
    estimated = np.reshape([e.state for e in samples], (-1, 6))
    roots = np.reshape([e.covariance_root[:3, :3] for e in samples], (-1, 3, 3))
    true = _states(scene.truth, epochs_ns)
    vehicle, axes = np.where(np.isnan(true), estimated, true), orbit_axes(estimated)
    levels = _levels(flight, live)
    relays = list(_relays(scene, live, (samples, vehicle), levels))
    found = result.findings.impulses if result.findings else []
    spans_ns = [end_ns for impulse in found for end_ns in (impulse.earliest_ns, impulse.latest_ns)]
    return History(
        hours=_hours(result, epochs_ns),
        vehicle=vehicle,
        relays=relays,
        occulted=np.any([relay.occulted & relay.heard for relay in relays], axis=0),
        errors_m=np.einsum("nij,nj->ni", axes, (estimated - true)[:, :3]),
        envelopes_m=3 * length(axes @ roots),
        sigma3_m=3 * np.linalg.svd(roots, compute_uv=False)[:, 0],
        residuals=_residuals(result, live),
        link_hours=_hours(result, list(levels)),
        cn0_dbhz=np.array(list(levels.values())),
        burn_hours=_hours(result, [epoch_ns for epoch_ns, _ in scene.burns]),
        impulse_hours=_hours(result, spans_ns).reshape(-1, 2),
    )
