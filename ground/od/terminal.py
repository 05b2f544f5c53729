"""The short summary of `od`."""

import numpy as np

from ground.od.results import BPlane, Orbit, OrbitState
from ground.reports.terminal import describe_length, describe_state

_M_PER_KM = 1000.0


def _scored(text: str, found: OrbitState | BPlane) -> str:
    if found.error_m is None:
        return text
    return f"{text}, true error {describe_length(found.error_m)}, NEES {found.nees:.3g}"


def b_plane_rows(b: BPlane) -> list[tuple[str, str]]:
    major, minor = map(describe_length, b.ellipse_sigma3_m)
    place = f"B·T {b.b_t_m / _M_PER_KM:.3f} km, B·R {b.b_r_m / _M_PER_KM:.3f} km"
    return [
        (
            "Arrival",
            f"{b.arrival} TDB, 3σ {3 * np.sqrt(b.covariance[2, 2]):.3g} s",
        ),
        ("B-plane", place),
        ("Ellipse", _scored(f"3σ {major} by {minor}, at {b.ellipse_angle_deg:.0f}° from T", b)),
    ]


def _lines(rows: list[tuple[str, str]]) -> list[str]:
    return [f"{label:<12}{text}" for label, text in rows]


def describe(orbit: Orbit) -> str:
    verdict = [("Solution", "valid" if orbit.valid else "NOT VALID")]
    lines = _lines([*verdict, *(("", each.cause) for each in orbit.reasons)])
    if found := orbit.solution:
        lines.append(describe_state(found.epoch, found.state))
        data = f"{orbit.used:,} used, {orbit.rejected:,} rejected, {orbit.rms_sigmas:.3g} σ rms"
        rows = [
            ("Knowledge", _scored(f"3σ {describe_length(found.sigma3_m)}", found)),
            *(b_plane_rows(orbit.b_plane) if orbit.b_plane else []),
            ("Data", f"{data}, after {orbit.iterations} iterations"),
        ]
        lines += _lines(rows)
    return "\n".join(lines)
