"""The spinning vehicle's attitude: as it is, and as the vehicle believes it to be."""

from dataclasses import dataclass

import erfa
import numpy as np

from sim_env.base import frames
from sim_env.base.epochs import to_s
from sim_env.base.vectors import Array, axes_about
from sim_env.scenario.keys import Attitude


@dataclass(frozen=True)
class Spin:
    """The body frame is `axes` (rows x, y, z on ICRF) turned about z by the spin angle.

    Times are seconds since the start, and the angle is never wrapped.
    """

    axes: Array
    start_rad: float
    rate_rad_s: float

    def angle_rad(self, time_s: Array) -> Array:
        return self.start_rad + self.rate_rad_s * time_s

    def body_axes(self, time_s: Array) -> Array:
        """[n, 3, 3], with the body's axes as rows."""
        return np.asarray(erfa.rz(self.angle_rad(time_s), self.axes))


def true_spin(settings: Attitude, start_ns: int, rng: np.random.Generator) -> Spin:
    """-z stays where Earth is at the start; in ten hours Earth moves 0.3° from there."""
    start_s = to_s(start_ns)
    axes = axes_about(-frames.earth_direction(start_s), frames.mars_equator(start_s)[2])
    return Spin(axes, rng.uniform(0, 2 * np.pi), settings.spin_rpm * 2 * np.pi / 60)


def spin_errors_rad(settings: Attitude, count: int, rng: np.random.Generator) -> Array:
    """[count]: the spin angle of each attitude solution, less the true one."""
    bias_deg = rng.normal(0, settings.spin_bias_sigma_deg)
    return np.radians(bias_deg + rng.normal(0, settings.spin_noise_sigma_deg, count))


def known_axes(spin: Spin, settings: Attitude, count: int, rng: np.random.Generator) -> Array:
    """[count, 3, 3]: `spin.axes` as each attitude solution has them, with bias and noise."""
    bias = rng.normal(0, settings.bias_sigma_deg, 3)
    error_rad = np.radians(bias + rng.normal(0, settings.noise_sigma_deg, (count, 3)))
    return np.asarray(erfa.rv2m(error_rad) @ spin.axes)
