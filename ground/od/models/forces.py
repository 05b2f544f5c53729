"""The force model (point masses, J2, solar radiation pressure) and its Jacobians."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ground.od.models.harmonics import HARMONICS_RANGE_M, harmonics_m_s2
from ground.od.models.planets import PLANET_GM_M3_S2, Planets
from ground.od.models.sites import MARS_RADIUS_M
from sim_env.base import frames
from sim_env.base.constants import AU_M, LIGHT_M_S, MARS_GM_M3_S2, SUN_GM_M3_S2
from sim_env.base.epochs import to_s
from sim_env.base.vectors import Array

MARS_J2 = 1.956_608_610e-3  # MRO95A's, at MARS_RADIUS_M
SOLAR_PRESSURE_N_M2 = 1361.0 / LIGHT_M_S  # at 1 au
TOLERANCE = 1e-12  # of each step of the integrator; a fit needs it, and a covariance does not

STATE = ("x", "y", "z", "vx", "vy", "vz")
OWN_FORCES = ("ax", "ay", "az", "solar_pressure")
MARS_GRAVITY = ("mars.gm", "mars.j2")
MARS_EPHEMERIS = tuple(f"mars.{axis}" for axis in STATE)

# Gravity is softened this deep inside Mars, so that an arc which ends in an impact integrates.
_CORE_M = MARS_RADIUS_M / 2
_CORE_SMOOTHNESS = 8  # continuous derivatives: the integrator's order
_IDENTITY = np.eye(3)


@dataclass(frozen=True)
class Manoeuvre:
    """An impulse on ICRF axes. A state at its very epoch is the one after it."""

    name: str
    epoch_ns: int
    delta_v_m_s: tuple[float, float, float] = (0.0, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Spacecraft:
    """A state on ICRF axes, in metres and m/s, at any epoch of the arc.

    About `centre` SUN, Mars is a third body where its ephemeris puts it: use this for cruise and
    flybys. About MARS, the Sun and planets act by their tides: use this for orbiters.
    """

    name: str
    epoch_ns: int
    state: Array
    centre: Literal["SUN", "MARS"] = "SUN"
    origin: Literal["SUN", "MARS"] | None = None  # of `state`, if that is not `centre`
    area_to_mass_m2_kg: float = 0.0  # times C_R, for solar radiation pressure; no shadows
    manoeuvres: tuple[Manoeuvre, ...] = ()
    planets: tuple[str, ...] = tuple(PLANET_GM_M3_S2)  # third bodies, besides the Sun and Mars
    mars_gm_m3_s2: float = MARS_GM_M3_S2
    mars_j2: float = MARS_J2
    mars_harmonics: bool = False  # the rest of its field to degree 4, which the partials leave out
    tolerance: float = TOLERANCE

    @property
    def state_names(self) -> tuple[str, ...]:
        return tuple(f"{self.name}.{axis}" for axis in STATE)

    @property
    def own_force_names(self) -> tuple[str, ...]:
        return tuple(f"{self.name}.{force}" for force in OWN_FORCES)

    @property
    def force_names(self) -> tuple[str, ...]:
        return (*self.own_force_names, *MARS_GRAVITY, *MARS_EPHEMERIS)

    @property
    def manoeuvre_names(self) -> tuple[str, ...]:
        return tuple(f"{self.name}.{m.name}.dv{axis}" for m in self.manoeuvres for axis in "xyz")

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return (*self.state_names, *self.force_names, *self.manoeuvre_names)


class Forces:
    """The acceleration of one craft. An error in Mars's velocity moves Mars from `pivot_s` on."""

    def __init__(self, craft: Spacecraft, planets: Planets, pivot_s: float):
        self._craft, self._planets, self._pivot_s = craft, planets, pivot_s
        planet_gms = [gm * (body in craft.planets) for body, gm in PLANET_GM_M3_S2.items()]
        self._gm = np.array([SUN_GM_M3_S2, craft.mars_gm_m3_s2, *planet_gms])
        origin_s = to_s(planets.origin_ns)
        self._equator = frames.mars_equator(origin_s + pivot_s)
        self._pole, self._meridian_rad = self._equator[2], float(frames.mars_meridian_rad(origin_s))
        self._pressure = SOLAR_PRESSURE_N_M2 * AU_M**2 * craft.area_to_mass_m2_kg

    def __call__(self, time_s: float, position: Array, offsets: Array) -> tuple[Array, ...]:
        """The acceleration, and its Jacobians by position and by each of `force_names`."""
        pressure = self._pressure * (1 + offsets[3])
        gm = self._gm.copy()
        gm[1] += offsets[4]
        j2 = self._craft.mars_j2 + offsets[5]
        elapsed_s = time_s - self._pivot_s
        bodies = np.zeros((len(gm), 3))
        bodies[1:] = self._planets.attractors(time_s)
        about_mars = self._craft.centre == "MARS"
        if about_mars:
            bodies -= bodies[1].copy()
        else:
            bodies[1] += offsets[6:9] + elapsed_s * offsets[9:12]

        # The indirect term: the centre's own acceleration toward every other body.
        squares = (bodies * bodies).sum(axis=1)
        squares[int(about_mars)] = np.inf
        indirect = bodies * squares[:, None] ** -1.5
        relative = position - bodies
        squares = (relative * relative).sum(axis=1)
        if (depth := 1 - squares[1] / _CORE_M**2) > 0:
            squares[1] += _CORE_M**2 * depth**_CORE_SMOOTHNESS / _CORE_SMOOTHNESS
        cubes = squares**-1.5
        gm_over_r3 = gm * cubes
        gm_over_r3[0] -= pressure * cubes[0]
        j2_term, j2_gradient = _oblateness(relative[1], squares[1], self._pole)
        acceleration = offsets[:3] - gm_over_r3 @ relative - gm @ indirect + gm[1] * j2 * j2_term
        if self._craft.mars_harmonics and squares[1] < HARMONICS_RANGE_M**2:
            meridian_rad = self._meridian_rad + frames.MARS_SPIN_RAD_S * time_s
            acceleration += harmonics_m_s2(relative[1], self._equator, meridian_rad)
        tidal = relative.T * (3 * gm_over_r3 / squares)
        j2_gradient *= gm[1] * j2
        gradient = tidal @ relative - gm_over_r3.sum() * _IDENTITY + j2_gradient

        partials = np.zeros((3, len(offsets)))
        partials[:, :3] = _IDENTITY
        partials[:, 3] = self._pressure * cubes[0] * relative[0]
        partials[:, 4] = j2 * j2_term - cubes[1] * relative[1] - indirect[1]
        partials[:, 5] = gm[1] * j2_term
        if not about_mars:
            by_mars = gm_over_r3[1] * _IDENTITY - tidal[:, 1:2] * relative[1] - j2_gradient
            partials[:, 6:9], partials[:, 9:12] = by_mars, elapsed_s * by_mars
        return acceleration, gradient, partials


def _oblateness(position: Array, square: float, pole: Array) -> tuple[Array, Array]:
    """J2's acceleration and its gradient, for a GM J2 of one."""
    height = position @ pole
    sine2 = height * height / square
    scale = -1.5 * MARS_RADIUS_M**2 * square**-2.5
    mixed = position[:, None] * pole
    gradient = (
        (1 - 5 * sine2) * _IDENTITY
        + (35 * sine2 - 5) / square * position[:, None] * position
        - 10 * height / square * (mixed + mixed.T)
        + 2 * pole[:, None] * pole
    )
    return scale * ((1 - 5 * sine2) * position + 2 * height * pole), scale * gradient
