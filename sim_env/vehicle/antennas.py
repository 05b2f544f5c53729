"""The three patch antennas: where they sit, which is in use, their gain and their polarisation."""

from dataclasses import dataclass

import erfa
import numpy as np
from numpy.typing import NDArray

from sim_env.base.vectors import Array, axes_about, dot
from sim_env.scenario.keys import Antennas

PATCHES = 3
_SECTOR_RAD = 2 * np.pi / PATCHES
_RINGS = 24  # of the beam's quadrature; they give its fill to a part in a thousand


@dataclass(frozen=True)
class Patches:
    """On body axes: phase centres [3, 3], and each patch's two dipoles and boresight [3, 3, 3]."""

    centres_m: Array
    frames: Array


@dataclass(frozen=True)
class Switching:
    """Patch `patches[k]` is in use from `times_s[k]` on."""

    times_s: Array
    patches: NDArray[np.int64]

    def turn_at(self, time_s: Array) -> NDArray[np.intp]:
        return np.searchsorted(self.times_s, time_s, side="right") - 1

    def patch_at(self, time_s: Array) -> NDArray[np.int64]:
        return self.patches[self.turn_at(time_s)]


def mount(settings: Antennas) -> Patches:
    """Each patch is tipped outward from -z without a twist, so all three are in phase along -z."""
    azimuth = _SECTOR_RAD * np.arange(PATCHES)
    outward = erfa.s2c(azimuth, 0.0)
    facing_aft = np.diag([1.0, -1.0, -1.0])
    hinge = np.cross(facing_aft[2], outward)
    return Patches(
        centres_m=settings.radius_m * outward + [0, 0, settings.height_m],
        frames=facing_aft @ erfa.rv2m(hinge * np.radians(settings.tilt_deg)),
    )


def as_built(settings: Antennas, rng: np.random.Generator) -> Patches:
    """Each phase centre is a little off the place that `mount` gives it."""
    design = mount(settings)
    errors_m = rng.normal(0, settings.place_sigma_m, (PATCHES, 3))
    return Patches(design.centres_m + errors_m, design.frames)


def switching(time_s: Array, azimuth_rad: Array) -> Switching:
    """Use the patch nearest to the orbiter's unwrapped azimuth in the body frame."""
    sectors = azimuth_rad / _SECTOR_RAD
    nearest = np.rint(sectors).astype(np.int64)
    before = np.flatnonzero(np.diff(nearest))
    edge = (nearest[before] + nearest[before + 1]) / 2
    fraction = (edge - sectors[before]) / np.diff(sectors)[before]
    times_s = time_s[before] + fraction * np.diff(time_s)[before]
    return Switching(np.r_[-np.inf, times_s], np.r_[nearest[0], nearest[before + 1]] % PATCHES)


def _exponent(settings: Antennas) -> float:
    return float(np.log(0.5) / np.log(np.cos(np.radians(settings.half_power_deg))))


def pattern(settings: Antennas, cos_off_boresight: Array) -> Array:
    """Power relative to boresight: a cosine-power main lobe, and nothing behind the patch."""
    return np.asarray(cos_off_boresight.clip(0) ** _exponent(settings))


def beam_fill(settings: Antennas, boresight: Array, centre: Array, radius_rad: Array) -> Array:
    """The share of the beam that a disc about the unit vector `centre` takes up.

    It sums rings about the boresight, placed by the power they hold, so that a narrow beam on a
    large disc comes out as well as a wide beam on a small one.
    """
    power = _exponent(settings) + 1
    off_rad = np.arccos(dot(boresight, centre).clip(-1, 1))[:, None]
    disc_rad = radius_rad[:, None]

    def share_beyond(angle_rad: Array) -> Array:
        return np.asarray(np.cos(angle_rad.clip(0, np.pi / 2)) ** power)

    # The disc's edge cuts the rings between these two; any nearer ring is all in, or all out.
    inner, outer = share_beyond(abs(off_rad - disc_rad)), share_beyond(off_rad + disc_rad)
    nodes, weights = np.polynomial.legendre.leggauss(_RINGS)
    cos_ring = (outer + (inner - outer) * (nodes + 1) / 2) ** (1 / power)
    # The spherical law of cosines gives half the arc of each ring that lies on the disc.
    adjacent = np.cos(disc_rad) - cos_ring * np.cos(off_rad)
    squared = (1 - cos_ring**2) * np.sin(off_rad) ** 2 - adjacent**2
    on_disc = np.arctan2(np.sqrt(squared.clip(0)), adjacent) / np.pi
    whole = 1 - share_beyond(disc_rad - off_rad)
    return np.asarray(whole[:, 0] + ((inner - outer) * on_disc) @ weights / 2)


def wind_up_rad(patch_frame: Array, los: Array, pole: Array) -> Array:
    """Carrier phase of the coupling between a patch and the orbiter's antenna, either way.

    `los` points from the patch to the orbiter, whose antenna looks back along it and holds one
    dipole toward Mars's pole. A right-hand circular antenna radiates x - iy.
    """
    orbiter = axes_about(-los, pole)
    ours = patch_frame[:, 0] - 1j * patch_frame[:, 1]
    theirs = orbiter[:, 0] - 1j * orbiter[:, 1]
    return np.asarray(np.angle((ours * theirs).sum(axis=1)))
