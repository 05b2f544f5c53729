"""Textbook models and published constants, which share no code with the world."""

import numpy as np
from scipy import optimize, special
from scipy.spatial.transform import Rotation

GM = 4.282837565e13
RADIUS_M = 3_396_000.0
J2 = 8.75021970043e-4 * np.sqrt(5)
MARS_SPIN_RAD_S = np.radians(350.89198226) / 86_400
NS = 10**9
ENTRY_S = 3931 * 86_400  # from J2000 to 2010-10-06T12:00:00
ENTRY_NS = ENTRY_S * NS
UPLINK_HZ, DOWNLINK_HZ = 401_585_625.0, 437.1e6


def mars_rotation(time_s, spin=True):
    """From Mars-fixed axes to ICRF, by the IAU 2000 model's three Euler angles."""
    days = time_s / 86_400
    right_ascension = 317.68143 - 0.1061 * days / 36_525
    declination = 52.88650 - 0.0609 * days / 36_525
    meridian = (176.630 + 350.89198226 * days) % 360 if spin else 0.0
    return Rotation.from_euler("ZXZ", [90 + right_ascension, 90 - declination, meridian], True)


def from_equator(state):
    """A state in the Mars equator frame of entry, on ICRF axes."""
    return mars_rotation(ENTRY_S, spin=False).apply(np.reshape(state, (2, 3)).astype(float)).ravel()


def to_equator(states):
    vectors = np.array(states).reshape(-1, 3)
    return mars_rotation(ENTRY_S, spin=False).inv().apply(vectors).reshape(np.shape(states))


def disturbing_potential(field, fixed_m):
    """All of the potential but GM/r, from scipy's spherical harmonics."""
    x, y, z = fixed_m
    r, longitude = np.linalg.norm(fixed_m), np.arctan2(y, x)
    n, m = (index[1:] for index in np.tril_indices(field.degree + 1))
    legendre = special.sph_legendre_p(n, m, np.arctan2(np.hypot(x, y), z))[0]
    legendre *= (-1.0) ** m * np.sqrt(4 * np.pi * np.where(m, 2, 1))
    waves = field.cosine[n, m] * np.cos(m * longitude) + field.sine[n, m] * np.sin(m * longitude)
    return field.gm_m3_s2 / r * np.sum((field.radius_m / r) ** n * legendre * waves)


def kepler(axis_m, eccentricity, time_s):
    """The state in the plane of an ellipse, `time_s` after periapsis."""
    motion, e = np.sqrt(GM / axis_m**3), eccentricity
    mean = motion * time_s
    anomaly = optimize.brentq(lambda x: x - e * np.sin(x) - mean, mean - 1, mean + 1, xtol=1e-14)
    cos, sin, flattening = np.cos(anomaly), np.sin(anomaly), np.sqrt(1 - e**2)
    speed = motion * axis_m / (1 - e * cos)
    position = axis_m * np.array([cos - e, flattening * sin, 0])
    return np.r_[position, -speed * sin, speed * flattening * cos, 0]


def elements(state):
    """Semi-major axis, eccentricity, and in degrees inclination, node and argument of periapsis."""
    r, v = state[:3], state[3:]
    h = np.cross(r, v)
    node = np.cross([0, 0, 1], h)
    e = np.cross(v, h) / GM - r / np.linalg.norm(r)
    angles = [
        np.arccos(h[2] / np.linalg.norm(h)),
        np.arctan2(node[1], node[0]),
        np.arctan2(np.cross(node, e) @ h / np.linalg.norm(h), node @ e),
    ]
    return 1 / (2 / np.linalg.norm(r) - v @ v / GM), np.linalg.norm(e), *np.degrees(angles) % 360


def oem_states(path):
    """The epochs and the states, in metres, of an OEM file without covariances."""
    rows = [line.split() for line in path.read_text().splitlines() if line[:1].isdigit()]
    epochs = np.array([row[0] for row in rows], "datetime64[ns]") - np.datetime64("2000-01-01T12")
    return epochs.astype(int).tolist(), np.array([row[1:7] for row in rows], float) * 1000
