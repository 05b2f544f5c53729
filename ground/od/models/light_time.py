"""The length of a signal's path through any chain of participants, and its partials.

Light times are solved in the Sun's frame, leg by leg, from the one time that is known.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ground.od.models.forces import Spacecraft
from ground.od.models.model import Model, Partials, Place, add
from ground.od.models.offsets import constants
from ground.od.models.sites import MARS_RADIUS_M, Lander, Station
from ground.od.models.trajectory import MARGIN_S
from sim_env.base.constants import LIGHT_M_S, SUN_GM_M3_S2
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array, dot, length

Flags = NDArray[np.bool_]

# Newton's method from no delay at all: the second step leaves under a nanosecond.
_NEWTON_STEPS = 2
_SOLAR_DELAY_M = 2 * SUN_GM_M3_S2 / LIGHT_M_S**2
_CHAO_DRY = (0.00143, 0.0445)
_IONOSPHERE_RATIO = 6371.0 / (6371.0 + 350.0)  # Earth's radius over that of a thin shell
_LOWEST_SINE = 0.01


@dataclass(frozen=True)
class Path:
    """A signal that passes `nodes` in order, and reaches the last `delay_s` after the time tag.

    With `also_at`, the wavefront that leaves the first node reaches that participant too, and the
    length is how much farther it went to get there.
    """

    nodes: tuple[str, ...]
    delay_s: float = 0.0
    also_at: str | None = None
    carrier: bool = False  # the ionosphere advances a carrier as much as it delays a code


@dataclass(frozen=True, eq=False)
class Traced:
    length_m: Array
    partials: Partials
    visible: Flags  # above every mask, and not behind Mars
    times_s: list[Array]  # at each node, from the last back to the first


@dataclass(frozen=True, eq=False)
class _Leg:
    sign: int  # +1 if the far end is the earlier
    near: Place
    far: Place
    direction: Array  # from the near end to the far end
    mappings: Partials  # mapping functions: slant delay per metre of zenith delay


def trace(model: Model, path: Path, tags_s: Array, with_partials: bool = True) -> Traced:
    names = [*reversed(path.nodes), *([path.also_at] if path.also_at else [])]
    times_s = [tags_s + path.delay_s]
    near = model.place(names[0], times_s[0])
    total_m, visible, legs = np.zeros(len(tags_s)), np.ones(len(tags_s), dtype=bool), []
    for index, ends in enumerate(pairwise(names)):
        if ends[0] == ends[1]:
            raise InputError(f"a signal cannot go from {ends[0]} to itself")
        sign = 1 if index < len(path.nodes) - 1 else -1
        leg, leg_m, far_s = _solve(model, ends, near, times_s[-1], sign, path.carrier)
        times_s.append(far_s)
        visible &= _visible(model, ends, leg, times_s[-2:])
        total_m += sign * leg_m
        legs.append(leg)
        near = leg.far
    end_s = model.planets.seconds(model.end_ns)
    if not all(((each >= -MARGIN_S) & (each <= end_s + MARGIN_S)).all() for each in times_s):
        raise InputError(f"the signal through {', '.join(path.nodes)} runs hours outside the arc")

    clocks = {
        f"{name}.clock": np.full(len(tags_s), reading)
        for name, reading in ((names[0], 1.0), (names[-1], -1.0))
        if names[0] != names[-1] and isinstance(model.participant(name), Station)
    }
    total_m += _delay_m(model, clocks)
    sense = -1.0 if path.also_at else 1.0
    partials = add({}, add(_partials(legs), clocks), sense) if with_partials else {}
    return Traced(sense * total_m, partials, visible, times_s[: len(path.nodes)])


def _solve(
    model: Model, ends: tuple[str, str], near: Place, near_s: Array, sign: int, carrier: bool
) -> tuple[_Leg, Array, Array]:
    light_s = np.zeros(len(near_s))
    for _ in range(1 + _NEWTON_STEPS):
        far_s = near_s - sign * light_s
        far = model.place(ends[1], far_s)
        span = (far.centre_m - near.centre_m) + (far.local_m - near.local_m)
        distance_m = length(span)
        if not distance_m.all():
            raise InputError(f"{ends[0]} and {ends[1]} are in the same place")
        direction = span / distance_m[:, None]
        mappings = _mappings(model, ends[0], near, direction, carrier)
        mappings |= _mappings(model, ends[1], far, -direction, carrier)
        leg_m = distance_m + _delay_m(model, mappings)
        if model.solar_delay:
            radii_m = length(near.centre_m + near.local_m) + length(far.centre_m + far.local_m)
            leg_m += _SOLAR_DELAY_M * np.log((radii_m + distance_m) / (radii_m - distance_m))
        closing = LIGHT_M_S + sign * dot(direction, far.velocity_m_s)
        light_s += (leg_m - LIGHT_M_S * light_s) / closing
    return _Leg(sign, near, far, direction, mappings), LIGHT_M_S * light_s, far_s


def _mappings(model: Model, name: str, place: Place, outward: Array, carrier: bool) -> Partials:
    if place.zenith is None or not isinstance(model.participant(name), Station):
        return {}
    sine = np.clip(dot(place.zenith, outward), _LOWEST_SINE, 1.0)
    cosine = np.sqrt(1 - sine * sine)
    shell = 1 / np.sqrt(1 - (_IONOSPHERE_RATIO * cosine) ** 2)
    return {
        f"{name}.troposphere": 1 / (sine + _CHAO_DRY[0] * cosine / (sine + _CHAO_DRY[1] * cosine)),
        f"{name}.ionosphere": -shell if carrier else shell,
    }


def _delay_m(model: Model, factors: Partials) -> Array | float:
    if not factors:
        return 0.0
    return np.asarray(constants(model.offsets, list(factors)) @ np.array(list(factors.values())))


def _visible(model: Model, ends: tuple[str, str], leg: _Leg, times_s: list[Array]) -> Flags:
    clear = np.ones(len(leg.direction), dtype=bool)
    each_end = [model.participant(name) for name in ends]
    places, outwards = (leg.near, leg.far), (leg.direction, -leg.direction)
    reach_m = LIGHT_M_S * abs(times_s[1] - times_s[0])
    for each, place, outward, when_s in zip(each_end, places, outwards, times_s, strict=True):
        if not isinstance(each, Spacecraft):
            assert place.zenith is not None
            clear &= dot(place.zenith, outward) >= np.sin(np.radians(each.mask_deg))
        elif not any(isinstance(end, Lander) for end in each_end):
            to_mars = model.mars_m(when_s) - place.centre_m - place.local_m
            nearest_m = np.clip(dot(to_mars, outward), 0.0, reach_m)
            clear &= length(to_mars - nearest_m[:, None] * outward) > MARS_RADIUS_M
    return clear


def _partials(legs: list[_Leg]) -> Partials:
    """Partials of the path's length. A longer leg shifts the epoch of every node beyond it."""
    partials: Partials = {}
    onward: Array | float = 1.0  # how the last time moves with that at this leg's far end
    gradient: Array | float = 0.0
    for leg in reversed(legs):
        far_rate, near_rate = (
            leg.sign + dot(leg.direction, end.velocity_m_s) / LIGHT_M_S
            for end in (leg.far, leg.near)
        )
        weight = onward / far_rate
        by_far_end = weight[:, None] * leg.direction
        add(partials, leg.far.chain(gradient + by_far_end))
        add(partials, leg.mappings, weight)
        gradient, onward = -by_far_end, weight * near_rate
    return add(partials, legs[0].near.chain(np.asarray(gradient)))
