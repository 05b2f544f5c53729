"""The centre, frame and units of orbit messages, to and from SI about Mars on ICRF axes."""

import numpy as np

from ground.ccsds.kvn import Keywords, Line
from ground.orbit import covariance_root
from sim_env import frames, orbits
from sim_env.vectors import Array, unit

M_PER_KM = 1000.0
_LARGEST_KM = 1e12  # far past the planets, yet small enough to square
# Phobos and Deimos put the barycentre 0.2 m from the centre, and both bodies share the offset.
_CENTRES = ("MARS", "MARS BARYCENTER", "MARS_BARYCENTER")
_ICRF = ("ICRF", "ICRF1", "ICRF2", "ICRF3", "GCRF")
_EME2000 = ("EME2000", "J2000")
_ORBITAL = ("RTN", "RSW", "QSW", "RIC", "TNW")


def is_inertial(frame: Line) -> bool:
    return frame.name in _ICRF + _EME2000


def to_icrf(frame: Line) -> Array:
    if frame.name in _ICRF:
        return np.eye(6)
    if frame.name in _EME2000:
        return orbits.for_states(frames.eme2000_to_icrf())
    raise frame.error(f"frame {frame.value} is not supported; use ICRF or EME2000")


def _from_orbital(frame: Line, state: Array) -> Array:
    if frame.name != "TNW":
        return orbits.rtn_to_inertial(state)
    tangent, normal = unit(state[3:]), unit(np.cross(state[:3], state[3:]))
    return orbits.for_states(np.column_stack([tangent, np.cross(normal, tangent), normal]))


def state_rotation(metadata: Keywords) -> Array:
    """The 6×6 matrix from the message's axes to ICRF."""
    centre = metadata["CENTER_NAME"]
    if centre.name not in _CENTRES:
        raise centre.error(f"the centre is {centre.value}, and it must be MARS")
    return to_icrf(metadata["REF_FRAME"])


def checked_km(values: list[float], line: Line) -> list[float]:
    for value in values:
        if abs(value) > _LARGEST_KM:
            raise line.error(f"{value:g} is too large for an orbit in km")
    return values


def covariance_in_si(lower_km: list[float], frame: Line, state: Array, opening: Line) -> Array:
    """From the 21 terms of the lower triangle, row by row."""
    matrix = np.zeros((6, 6))
    matrix[np.tril_indices(6)] = lower_km
    matrix = (matrix + np.tril(matrix, -1).T) * M_PER_KM**2
    if covariance_root(matrix) is None:
        raise opening.error("the covariance is not positive definite")
    if frame.name in _ORBITAL and not np.cross(state[:3], state[3:]).any():
        raise frame.error(f"the state has no orbital plane, so {frame.value} is not defined")
    rotation = _from_orbital(frame, state) if frame.name in _ORBITAL else to_icrf(frame)
    return np.asarray(rotation @ matrix @ rotation.T)


def object_lines(name: str) -> list[str]:
    return [
        f"OBJECT_NAME = {name}",
        f"OBJECT_ID = {name}",
        "CENTER_NAME = MARS",
        "REF_FRAME = ICRF",
        "TIME_SYSTEM = TDB",
    ]


def state_words(vector: Array) -> list[str]:
    """To a micrometre, and a nanometre a second."""
    km = vector / M_PER_KM
    return [f"{value:.9f}" for value in km[:3]] + [f"{value:.12f}" for value in km[3:]]


def covariance_rows(covariance: Array) -> list[list[str]]:
    """With the 16 digits that the standard allows."""
    return [[f"{value / M_PER_KM**2:.15e}" for value in covariance[i, : i + 1]] for i in range(6)]
