"""What the page of `od` and its summary both say."""

import numpy as np

from ground.od.fit.orbit import BPlane, OrbitState
from ground.reports.text import describe_error, describe_length
from sim_env.base.constants import M_PER_KM


def _scored(text: str, found: OrbitState | BPlane) -> str:
    return text + describe_error(found.error_m, found.nees)


def b_plane_rows(b: BPlane) -> list[tuple[str, str]]:
    major, minor = map(describe_length, b.ellipse_sigma3_m)
    place = f"B·T {b.b_t_m / M_PER_KM:.3f} km, B·R {b.b_r_m / M_PER_KM:.3f} km"
    return [
        ("Arrival", f"{b.arrival} TDB, 3σ {3 * np.sqrt(b.covariance[2, 2]):.3g} s"),
        ("B-plane", place),
        ("Ellipse", _scored(f"3σ {major} by {minor}, at {b.ellipse_angle_deg:.0f}° from T", b)),
    ]
