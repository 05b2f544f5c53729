"""Orbital elements and the radial, along-track, cross-track frame."""

import erfa
import numpy as np

from sim_env.base.vectors import Array, axes_about, unit


def state_from_elements(
    gm_m3_s2: float, axis_m: float, eccentricity: float, angles_deg: tuple[float, ...]
) -> Array:
    """The state of an ellipse. Angles: inclination, node, argument of periapsis, true anomaly."""
    inclination, node, periapsis, anomaly = np.radians(angles_deg)
    semi_latus_m = axis_m * (1 - eccentricity**2)
    cos, sin = np.cos(anomaly), np.sin(anomaly)
    position = semi_latus_m / (1 + eccentricity * cos) * np.array([cos, sin, 0])
    velocity = np.sqrt(gm_m3_s2 / semi_latus_m) * np.array([-sin, eccentricity + cos, 0])
    perifocal = erfa.rz(periapsis, erfa.rx(inclination, erfa.rz(node, np.eye(3))))
    return np.concatenate([position @ perifocal, velocity @ perifocal])


def apoapsis_times_s(
    gm_m3_s2: float, axis_m: float, eccentricity: float, true_anomaly_deg: float, span_s: float
) -> Array:
    """When a Keplerian ellipse passes apoapsis, within `span_s` of its being at this anomaly."""
    anomaly = np.radians(true_anomaly_deg)
    eccentric = np.arctan2(
        np.sqrt(1 - eccentricity**2) * np.sin(anomaly), eccentricity + np.cos(anomaly)
    )
    mean, motion = eccentric - eccentricity * np.sin(eccentric), np.sqrt(gm_m3_s2 / axis_m**3)
    return np.arange((np.pi - mean) / motion, span_s, 2 * np.pi / motion, dtype=float)


def for_states(rotation: Array) -> Array:
    """The 6×6 matrix that turns position and velocity alike."""
    return np.kron(np.eye(2), rotation).astype(float)


def rtn_to_inertial(state: Array) -> Array:
    """The 6×6 rotation from the orbit's own frame, taken as frozen at the state's epoch."""
    normal = unit(np.cross(state[:3], state[3:]))
    return for_states(axes_about(normal, np.cross(normal, state[:3])).T)
