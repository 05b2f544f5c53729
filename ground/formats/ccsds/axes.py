"""The centre, frame and units of orbit messages, to and from SI on ICRF axes."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

import numpy as np

from ground.formats.ccsds import writing
from ground.formats.ccsds.lines import Keywords, Line
from ground.formats.states import covariance_root
from sim_env.base import frames, orbits
from sim_env.base.constants import M_PER_KM
from sim_env.base.epochs import to_s
from sim_env.base.vectors import Array, unit

MARS = ("MARS",)
STATE_UNITS = ("km",) * 3 + ("km/s",) * 3
_PAIRS = [(i, j) for i in range(6) for j in range(i + 1)]
COVARIANCE_UNITS = [("km**2", "km**2/s", "km**2/s**2")[i // 3 + j // 3] for i, j in _PAIRS]

_LARGEST_KM = 1e30  # a variance far past the planets, yet small enough to square
_CENTRES = {
    # Phobos and Deimos put the barycentre 0.2 m from the centre, and both bodies share the offset.
    **dict.fromkeys(("MARS BARYCENTER", "MARS SYSTEM BARYCENTER", "4", "499"), "MARS"),
    **dict.fromkeys(("SSB", "0"), "SOLAR SYSTEM BARYCENTER"),
    "10": "SUN",
}
_ICRF = ("ICRF", "ICRF1", "ICRF2", "ICRF3", "GCRF")
_EME2000 = ("EME2000", "J2000")
# Mars's mean equator and IAU node: at J2000, and at each state's own epoch.
_MARS_J2000, _MARS_OF_DATE = ("MARSIAU", "MME2000"), ("MCI",)
_ORBITAL = ("RTN", "RSW", "QSW", "RIC", "TNW", "RSW INERTIAL", "TNW INERTIAL")


def centre(metadata: Keywords, allowed: Sequence[str]) -> str:
    line = metadata["CENTER_NAME"]
    name = line.name.replace("BARYCENTRE", "BARYCENTER")
    name = _CENTRES.get(name, name)
    if name not in allowed:
        raise line.error(f"the centre is {line.value}, and it must be {' or '.join(allowed)}")
    return name


def is_inertial(frame: Line) -> bool:
    return frame.name in _ICRF + _EME2000 + _MARS_J2000 + _MARS_OF_DATE


def to_icrf(frame: Line, metadata: Keywords, epochs_ns: Sequence[int]) -> Array:
    """[n, 3, 3]: from the frame's axes at each epoch."""
    if frame.name in _MARS_OF_DATE:
        if given := metadata.get("REF_FRAME_EPOCH"):
            epochs_ns = [given.epoch(metadata.time_system())] * len(epochs_ns)
        return frames.mars_equator(np.array([to_s(ns) for ns in epochs_ns])).swapaxes(1, 2)
    if frame.name in _ICRF:
        rotation = np.eye(3)
    elif frame.name in _EME2000:
        rotation = frames.eme2000_to_icrf()
    elif frame.name in _MARS_J2000:
        rotation = frames.mars_equator(0.0).T
    else:
        raise frame.error(f"frame {frame.value} is not supported; use ICRF, EME2000 or MCI")
    return np.broadcast_to(rotation, (len(epochs_ns), 3, 3))


def frame_warnings(metadata: Keywords) -> list[str]:
    """The standard names MCI without defining it, and ten years turn the pole by 0.01°."""
    frame = metadata["REF_FRAME"]
    if frame.name not in _MARS_OF_DATE or metadata.get("REF_FRAME_EPOCH"):
        return []
    cause = "MCI is taken as Mars's equator of date, as in Orekit; for that of J2000, write MARSIAU"
    return [str(frame.error(cause))]


def states_in_si(km: Sequence[list[float]], metadata: Keywords, epochs_ns: Sequence[int]) -> Array:
    rotations = to_icrf(metadata["REF_FRAME"], metadata, epochs_ns)
    turned_km = np.reshape(km, (-1, 2, 3)) @ rotations.swapaxes(1, 2)
    return np.asarray(turned_km.reshape(-1, 6) * M_PER_KM)


def _from_orbital(frame: Line, state: Array) -> Array:
    if not np.cross(state[:3], state[3:]).any():
        raise frame.error(f"the state has no orbital plane, so {frame.value} is not defined")
    if not frame.name.startswith("TNW"):
        return orbits.rtn_to_inertial(state)
    tangent, normal = unit(state[3:]), unit(np.cross(state[:3], state[3:]))
    return orbits.for_states(np.column_stack([tangent, np.cross(normal, tangent), normal]))


def checked_km(values: Iterable[Decimal], line: Line, largest: float = 1e12) -> list[float]:
    """By default, far past the planets."""
    floats = [float(value) for value in values]
    for value in floats:
        if abs(value) > largest:
            raise line.error(f"{value:g} is too large for an orbit in km")
    return floats


def checked_variances(values: Iterable[Decimal], line: Line) -> list[float]:
    return checked_km(values, line, _LARGEST_KM)


def symmetric(lower: list[float]) -> Array:
    """From the 21 terms of the lower triangle, row by row."""
    matrix = np.zeros((6, 6))
    matrix[np.tril_indices(6)] = lower
    return np.asarray(matrix + np.tril(matrix, -1).T)


def covariance_in_si(
    lower_km: list[float],
    frame: Line | None,
    metadata: Keywords,
    state: tuple[int, Array],
    opening: Line,
) -> Array:
    """`state` is the epoch and the vector on ICRF axes, which the orbit's own frames need."""
    matrix, frame = symmetric(lower_km) * M_PER_KM**2, frame or metadata["REF_FRAME"]
    if covariance_root(matrix) is None:
        raise opening.error("the covariance is not positive definite")
    if frame.name in _ORBITAL:
        rotation = _from_orbital(frame, state[1])
    else:
        rotation = orbits.for_states(to_icrf(frame, metadata, [state[0]])[0])
    return np.asarray(rotation @ matrix @ rotation.T)


def object_lines(name: str, centre: str) -> list[str]:
    name = writing.name(name)
    name = name if name.islower() else name.upper()  # version 2 allows no mixed case
    return [
        f"OBJECT_NAME = {name}",
        f"OBJECT_ID = {name}",
        f"CENTER_NAME = {centre}",
        "REF_FRAME = ICRF",
        "TIME_SYSTEM = TDB",
    ]


def state_words(vector: Array) -> list[str]:
    """To a micrometre, and a nanometre a second."""
    km = (vector / M_PER_KM).tolist()
    return [writing.fixed(value, 9 if k < 3 else 12) for k, value in enumerate(km)]


def covariance_rows(covariance: Array) -> list[list[str]]:
    km = (covariance / M_PER_KM**2).tolist()
    return [[writing.scientific(value) for value in km[i][: i + 1]] for i in range(6)]
