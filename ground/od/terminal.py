"""The short summary of `od`."""

import numpy as np

from ground.od.results import BPlane, Orbit, OrbitState
from ground.reports.text import M_PER_KM, describe_error, describe_length, labelled, state_rows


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


def describe(orbit: Orbit) -> str:
    rows = [("Solution", "valid" if orbit.valid else "NOT VALID")]
    rows += [("", each.cause) for each in orbit.reasons]
    if found := orbit.solution:
        data = f"{orbit.used:,} used, {orbit.rejected:,} rejected, {orbit.rms_sigmas:.3g} σ rms"
        rows += [
            *state_rows(found.epoch, found.state),
            ("Knowledge", _scored(f"3σ {describe_length(found.sigma3_m)}", found)),
            *(b_plane_rows(orbit.b_plane) if orbit.b_plane else []),
            ("Data", f"{data}, after {orbit.iterations} iterations"),
        ]
    return labelled(rows)
