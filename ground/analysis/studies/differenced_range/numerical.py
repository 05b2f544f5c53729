"""The same cases through the ground estimator, with light time and a moving Earth."""

import dataclasses
import functools
import math
from collections.abc import Sequence

import erfa
import numpy as np

from ground.analysis.studies.differenced_range.cases import Case
from ground.analysis.studies.differenced_range.closed_form import (
    EARTH_RATE_RAD_S,
    INTERVAL_S,
    NOISE_M,
    NRAD,
    Accuracy,
)
from ground.analysis.studies.differenced_range.stations import (
    CANBERRA,
    GOLDSTONE,
    MADRID,
    Pair,
    between,
)
from ground.od import dsn
from ground.od.models.measurements import bias_names
from sim_env.base.constants import AU_M
from sim_env.base.epochs import NS_PER_S, parse_epoch, to_ns
from sim_env.base.vectors import Array

_CRAFT = "sc"
_START_NS = parse_epoch("1990-11-15T00:00:00")
_SIDEREAL_DAY_S = 2 * math.pi / EARTH_RATE_RAD_S
_DISTANCE_M = 2 * AU_M
_UNKNOWN_NRAD = 1e6  # stands for no prior
_DISTANCE_SIGMA_M = 1e4  # two-way range gives it; left free, its parallax would mimic declination
_VISIBILITY_STEP_S = 30.0


@functools.cache
def _world(declination_deg: float) -> tuple[dsn.Model, Array]:
    """A craft that starts over Greenwich and keeps pace with Earth; and its sky axes.

    Their rows are north, east and outward.
    """
    stations = GOLDSTONE, CANBERRA, MADRID
    empty = dsn.Model(_START_NS, _START_NS + to_ns(_SIDEREAL_DAY_S), stations=stations)
    axes, angle = empty.planets.earth_axes(np.array(0.0)), math.radians(declination_deg)
    outward, north = erfa.s2c(0.0, [angle, angle + math.pi / 2]) @ axes
    state = dsn.planet_state("EARTH", _START_NS) + np.append(_DISTANCE_M * outward, np.zeros(3))
    model = dataclasses.replace(empty, spacecraft=(dsn.Spacecraft(_CRAFT, _START_NS, state),))
    return model, np.array([north, axes[1], outward])


def _link(pair: Pair) -> dsn.DifferencedRange:
    return dsn.DifferencedRange(pair[0].name, pair[1].name, _CRAFT)


def _centred(pair: Pair, half_width_deg: float) -> dsn.Track:
    """The paper's pass, whether or not both stations see the craft throughout."""
    line = between(pair)
    middle_s = (90 * line.side - line.longitude_deg) % 360 / 360 * _SIDEREAL_DAY_S
    count = round(half_width_deg / 180 * _SIDEREAL_DAY_S / INTERVAL_S)
    times_s = middle_s + INTERVAL_S * (np.arange(count) - (count - 1) / 2)
    return dsn.Track(_link(pair), _START_NS + (times_s * NS_PER_S).astype(np.int64), NOISE_M)


def _overlap(model: dsn.Model, pair: Pair, interval_s: float, mask_deg: float | None) -> dsn.Track:
    """Whenever both stations hear the craft. Like the paper, this leaves out the uplink's view."""
    if mask_deg is not None:
        masked = tuple(dataclasses.replace(each, mask_deg=mask_deg) for each in pair)
        model = dataclasses.replace(model, stations=masked)
    heard = dsn.schedule(model, dsn.Dor(pair[0].name, pair[1].name, _CRAFT), NOISE_M, interval_s)
    return dataclasses.replace(heard, link=_link(pair))


def overlap_deg(pair: Pair, declination_deg: float, mask_deg: float | None = None) -> float:
    """How far Earth turns while both stations have the craft above their masks."""
    track = _overlap(_world(declination_deg)[0], pair, _VISIBILITY_STEP_S, mask_deg)
    return 360 * len(track.epochs_ns) * _VISIBILITY_STEP_S / _SIDEREAL_DAY_S


def accuracy(case: Case, *, in_view: bool = False, orientation_nrad: float = 0.0) -> Accuracy:
    """`in_view` takes each baseline's whole common view in place of the paper's pass.

    `orientation_nrad` is a considered error of Earth's orientation, about each axis.
    """
    model, sky = _world(case.declination_deg)
    tracks = [
        _overlap(model, pair, INTERVAL_S, None) if in_view else _centred(pair, width)
        for pair, width in case.half_widths_deg.items()
    ]
    metres_per_nrad = (
        NRAD * _DISTANCE_M * np.array([1, math.cos(math.radians(case.declination_deg))])
    )
    sigmas_m = np.append(min(case.angles_nrad, _UNKNOWN_NRAD) * metres_per_nrad, _DISTANCE_SIGMA_M)
    position = model.craft(_CRAFT).state_names[:3]
    biases = [bias_names(track.link)[1] for track in tracks]
    parameters: list[dsn.Parameter | dsn.Correlated] = [
        dsn.Correlated("position", position, sky.T * sigmas_m**2 @ sky),
        *(dsn.Parameter(name, case.bias_m) for name in biases),
        *_orientation(orientation_nrad * NRAD),
    ]
    solution = dsn.analyse(model, tracks, parameters)
    north, east = (solution.parameters(position).mapped(sky[:2]).sigmas / metres_per_nrad).tolist()
    return Accuracy(north, east, float(solution.parameters(biases[:1]).sigmas[0]))


def _orientation(sigma_rad: float) -> Sequence[dsn.Parameter]:
    sigmas = {"pole_x": sigma_rad, "pole_y": sigma_rad, "ut1": sigma_rad / EARTH_RATE_RAD_S}
    return [
        dsn.Parameter(f"earth.{n}", sigma, consider=True) for n, sigma in sigmas.items() if sigma
    ]
