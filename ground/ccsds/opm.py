"""Orbit Parameter Messages: one state, with its covariance and the spacecraft's surfaces."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ground.ccsds import axes, kvn
from ground.orbit import State
from sim_env.epochs import format_epoch, to_ns
from sim_env.errors import InputError
from sim_env.trajectory import Surfaces
from sim_env.vectors import Array

_IMPULSE_S = 10.0  # a burn this short is taken as an impulse at its middle
_COMPONENTS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_PAIRS = [(i, j) for i in range(6) for j in range(i + 1)]
_COVARIANCE_KEYS = [f"C{_COMPONENTS[i]}_{_COMPONENTS[j]}" for i, j in _PAIRS]
_COVARIANCE_UNITS = [("km**2", "km**2/s", "km**2/s**2")[i // 3 + j // 3] for i, j in _PAIRS]


@dataclass(frozen=True)
class Craft:
    """The OPM's spacecraft parameters; an area of 0 leaves its force out."""

    mass_kg: float = 1.0
    solar_area_m2: float = 0.0
    solar_coefficient: float = 0.0
    drag_area_m2: float = 0.0
    drag_coefficient: float = 0.0

    @property
    def surfaces(self) -> Surfaces:
        return Surfaces(
            self.drag_coefficient * self.drag_area_m2 / self.mass_kg,
            self.solar_coefficient * self.solar_area_m2 / self.mass_kg,
        )


_CRAFT_KEYS = {
    "mass_kg": ("MASS", "kg"),
    "solar_area_m2": ("SOLAR_RAD_AREA", "m**2"),
    "solar_coefficient": ("SOLAR_RAD_COEFF", ""),
    "drag_area_m2": ("DRAG_AREA", "m**2"),
    "drag_coefficient": ("DRAG_COEFF", ""),
}


@dataclass(frozen=True)
class Manoeuvre:
    """`delta_v_m_s` is on ICRF axes, or None unless the burn is short and on inertial axes."""

    epoch_ns: int
    delta_v_m_s: Array | None
    line: int | None = None


@dataclass(frozen=True)
class Opm:
    state: State
    name: str = "UNKNOWN"
    craft: Craft | None = None
    burns: Sequence[Manoeuvre] = ()
    source: str | Path | None = None

    @property
    def surfaces(self) -> Surfaces:
        return (self.craft or Craft()).surfaces

    def refuse_burns(self, end_ns: int, flown: Sequence[Manoeuvre] = ()) -> None:
        first_ns, last_ns = sorted((self.state.epoch_ns, end_ns))
        for burn in self.burns:
            if first_ns <= burn.epoch_ns <= last_ns and not any(burn is other for other in flown):
                cause = (
                    "this manoeuvre lies inside the arc. Only `replay` models one, if it lasts at "
                    f"most {_IMPULSE_S:g} s, is on inertial axes and comes during the flight"
                )
                raise InputError(cause, self.source, burn.line)


def read_opm(path: str | Path) -> Opm:
    return parse_opm(kvn.read_message(path, "OPM")[1])


def parse_opm(lines: list[kvn.Line], *, with_covariance: bool = True) -> Opm:
    keywords = kvn.Keywords(lines[-1])
    for line in lines:
        if not line.key.startswith("MAN_"):
            keywords.add(line)
    rotation, system = axes.state_rotation(keywords), keywords.time_system()
    km = [_component(keywords[key], "km/s" if key.endswith("DOT") else "km") for key in _COMPONENTS]
    vector, epoch = rotation @ np.array(km) * axes.M_PER_KM, keywords["EPOCH"]
    covariance = _covariance(keywords, vector) if with_covariance else None
    state = State(epoch.epoch(system), vector, covariance, epoch.number)
    burns = _manoeuvres([line for line in lines if line.key.startswith("MAN_")], system)
    name = keywords.get("OBJECT_NAME")
    return Opm(state, name.value if name else "UNKNOWN", _craft(keywords), burns, epoch.source)


def _manoeuvres(lines: list[kvn.Line], system: str) -> list[Manoeuvre]:
    blocks: list[kvn.Keywords] = []
    for line in lines:
        if line.key == "MAN_EPOCH_IGNITION" or not blocks:
            blocks.append(kvn.Keywords(line))
        blocks[-1].add(line)
    burns = []
    for block in blocks:
        epoch_ns, delta_v = block["MAN_EPOCH_IGNITION"].epoch(system), None
        duration, frame = block.get("MAN_DURATION"), block.get("MAN_REF_FRAME")
        if (
            duration
            and frame
            and axes.is_inertial(frame)
            and 0 <= duration.quantity("s") <= _IMPULSE_S
        ):
            km_s = [_component(block[f"MAN_DV_{k}"], "km/s") for k in (1, 2, 3)]
            delta_v = axes.to_icrf(frame)[:3, :3] @ km_s * axes.M_PER_KM
            epoch_ns += to_ns(duration.quantity("s") / 2)
        burns.append(Manoeuvre(epoch_ns, delta_v, block.opening.number))
    return burns


def _component(line: kvn.Line, unit: str) -> float:
    return axes.checked_km([line.quantity(unit)], line)[0]


def _covariance(keywords: kvn.Keywords, vector: Array) -> Array | None:
    if not any(keywords.get(key) for key in _COVARIANCE_KEYS):
        return None
    terms = zip(_COVARIANCE_KEYS, _COVARIANCE_UNITS, strict=True)
    lower = [_component(keywords[key], unit) for key, unit in terms]
    frame = keywords.get("COV_REF_FRAME") or keywords["REF_FRAME"]
    return axes.covariance_in_si(lower, frame, vector, keywords["CX_X"])


def _craft(keywords: kvn.Keywords) -> Craft | None:
    values = {}
    for name, (key, unit) in _CRAFT_KEYS.items():
        if line := keywords.get(key):
            values[name] = line.quantity(unit)
            if values[name] < 0:
                raise line.error(f"{key} cannot be negative")
    return Craft(**values) if values.get("mass_kg") else None


def format_opm(opm: Opm, comments: Sequence[str] = ()) -> str:
    state = opm.state
    lines = [*kvn.header("OPM", "2.0"), *axes.object_lines(opm.name), ""]
    lines += [*(f"COMMENT {text}" for text in comments), f"EPOCH = {format_epoch(state.epoch_ns)}"]
    lines += map(" = ".join, zip(_COMPONENTS, axes.state_words(state.vector), strict=True))
    if opm.craft:
        lines += ["", *(f"{key} = {getattr(opm.craft, n)}" for n, (key, _) in _CRAFT_KEYS.items())]
    if state.covariance is not None:
        words = [word for row in axes.covariance_rows(state.covariance) for word in row]
        lines += ["", *map(" = ".join, zip(_COVARIANCE_KEYS, words, strict=True))]
    for burn in opm.burns:
        if burn.delta_v_m_s is not None:
            lines += [
                "",
                f"MAN_EPOCH_IGNITION = {format_epoch(burn.epoch_ns)}",
                "MAN_DURATION = 0.0",
            ]
            # The standard wants a loss of mass, though none is modelled.
            lines += ["MAN_DELTA_MASS = -1.0e-09", "MAN_REF_FRAME = ICRF"]
            lines += [
                f"MAN_DV_{k} = {v / axes.M_PER_KM:.12f}" for k, v in enumerate(burn.delta_v_m_s, 1)
            ]
    return "\n".join(lines) + "\n"
