"""A Chapman layer with day and night, and its total electron content (TEC) along a ray.

    N = N₀ · [exp(½ (1 - z - Ch(χ) e⁻ᶻ)) + night · ½ (1 - cos χ) · exp(½ (1 - z - e⁻ᶻ))]

χ is the Sun's zenith angle and Ch is Chapman's grazing-incidence function. The reduced height is
z = ∫ dh / H from the peak, where the scale height H is H₀ below the peak and H₀ + g (h - h₀) above.
"""

import numpy as np

from sim_env.base.constants import MARS_MEAN_RADIUS_M
from sim_env.base.vectors import Array, dot, length
from sim_env.scenario.keys import Ionosphere

_REFRACTION_M3_S2 = 40.3  # e² / (8π² ε₀ mₑ): the refractive index is 1 - 40.3 N / f²
# The layer's bottom and top in z. The density is under a millionth of the peak's beyond them.
_BOTTOM, _TOP = -5.0, 30.0
_DARK = -20.0  # erfcx overflows below -26; by here no sunlight is left at any height
# Gauss-Legendre nodes are spaced in asinh(s / _CORE_M), with s from the ray's lowest point, so
# that they crowd where the electrons are. Their number is fixed, which keeps TEC smooth in time.
_NODES, _CORE_M = 96, 500e3
_RAYS_AT_ONCE = 256  # keeps the arrays in the processor's cache


def _reduced_height(layer: Ionosphere, radius_m: Array) -> Array:
    z = (radius_m - MARS_MEAN_RADIUS_M - layer.peak_altitude_m) / layer.scale_height_m
    if growth := layer.scale_height_growth:
        return np.asarray(z.clip(_BOTTOM, 0) + np.log1p(growth * z.clip(0)) / growth)
    return z.clip(_BOTTOM)


def _top_radius_m(layer: Ionosphere) -> float:
    growth = layer.scale_height_growth
    heights = float(np.expm1(growth * _TOP)) / growth if growth else _TOP
    return MARS_MEAN_RADIUS_M + layer.peak_altitude_m + heights * layer.scale_height_m


def density_m3(layer: Ionosphere, radius_m: Array, cos_zenith: Array) -> Array:
    """Ch = √(πx/2) · erfcx(√(x/2) cos χ), with x the peak's radius over H₀.

    That is sec χ under a high Sun, and stays finite and smooth through the terminator.
    """
    from scipy.special import erfcx  # imported late: a world with no ionosphere starts sooner

    root = np.sqrt((MARS_MEAN_RADIUS_M + layer.peak_altitude_m) / layer.scale_height_m / 2)
    grazing = np.sqrt(np.pi) * root * erfcx((root * cos_zenith).clip(_DARK))
    z = _reduced_height(layer, radius_m)
    depth = np.exp(-z)
    day, night = np.exp((1 - z - grazing * depth) / 2), np.exp((1 - z - depth) / 2)
    weight = layer.night_fraction * (1 - cos_zenith) / 2
    return np.asarray(layer.peak_density_m3 * (day + weight * night))


def tec_m2(layer: Ionosphere, a_m: Array, b_m: Array, sun: Array) -> Array:
    """Electrons per m² on each straight ray from a to b. All are [n, 3]; `sun` is a direction."""
    span_m = length(b_m - a_m)
    along = (b_m - a_m) / span_m[:, None]
    from_m = dot(a_m, along)
    lowest_m = a_m - from_m[:, None] * along
    lowest_m2 = dot(lowest_m, lowest_m)
    inside_m = np.sqrt((_top_radius_m(layer) ** 2 - lowest_m2).clip(0))
    first, last = np.arcsinh(np.clip([from_m, from_m + span_m], -inside_m, inside_m) / _CORE_M)
    sunward_m, sunward_slope = dot(lowest_m, sun), dot(along, sun)

    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    tec, low = np.zeros(len(a_m)), np.flatnonzero(first < last)
    for k in range(0, len(low), _RAYS_AT_ONCE):
        rays = low[k : k + _RAYS_AT_ONCE, None]
        half = (last[rays] - first[rays]) / 2
        s_m = _CORE_M * np.sinh(first[rays] + half * (nodes + 1))
        radius_m = np.sqrt(lowest_m2[rays] + s_m**2)
        cos_zenith = (sunward_m[rays] + sunward_slope[rays] * s_m) / radius_m.clip(1)
        steps_m = half * weights * np.sqrt(_CORE_M**2 + s_m**2)
        tec[rays[:, 0]] = (density_m3(layer, radius_m, cos_zenith) * steps_m).sum(axis=1)
    return tec


def phase_advance_m(tec: Array, carrier_hz: float) -> Array:
    """By this much the carrier's path seems shorter than it is."""
    return _REFRACTION_M3_S2 * tec / carrier_hz**2
