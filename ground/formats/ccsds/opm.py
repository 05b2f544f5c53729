"""Orbit Parameter Messages: one state, with its covariance and the spacecraft's surfaces."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ground.formats.ccsds import axes, writing
from ground.formats.ccsds.keywords import COMPONENTS, COVARIANCE_KEYS, ODM, names_of
from ground.formats.ccsds.lines import Keywords, Line, keywords_of
from ground.formats.ccsds.message import Message, read_messages
from ground.formats.states import State
from sim_env.base.constants import M_PER_KM
from sim_env.base.epochs import format_epoch, to_ns
from sim_env.base.errors import InputError
from sim_env.base.surfaces import Surfaces
from sim_env.base.vectors import Array

_IMPULSE_S = 10.0  # a burn this short is taken as an impulse at its middle
_LONGEST_BURN_S = 1e9
_KNOWN = {"CCSDS_OPM_VERS", *names_of(ODM)}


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
    duration_ns: int = 0


@dataclass(frozen=True)
class Opm:
    state: State
    name: str = "UNKNOWN"
    craft: Craft | None = None
    burns: Sequence[Manoeuvre] = ()
    source: str | Path | None = None
    centre: str = "MARS"
    warnings: Sequence[str] = ()
    time_systems: Sequence[str] = ()

    @property
    def surfaces(self) -> Surfaces:
        return (self.craft or Craft()).surfaces

    def refuse_burns(self, end_ns: int, flown: Sequence[Manoeuvre] = ()) -> None:
        first_ns, last_ns = sorted((self.state.epoch_ns, end_ns))
        for burn in self.burns:
            inside = first_ns - burn.duration_ns <= burn.epoch_ns <= last_ns
            if inside and not any(burn is other for other in flown):
                cause = (
                    "this manoeuvre lies inside the arc. Only `replay` models one, if it lasts at "
                    f"most {_IMPULSE_S:g} s, is on inertial axes and comes during the flight"
                )
                raise InputError(cause, self.source, burn.line)


def read_opm(path: str | Path, *, centres: Sequence[str] = axes.MARS) -> Opm:
    return parse_opm(read_messages(path, "OPM"), centres=centres)


def parse_opm(
    messages: Sequence[Message], *, with_covariance: bool = True, centres: Sequence[str] = axes.MARS
) -> Opm:
    if messages[1:]:
        raise messages[1].lines[0].error("this is a second OPM; give each a file of its own")
    keywords, blocks = split_blocks(messages[0])
    centre, epoch = axes.centre(keywords, centres), keywords["EPOCH"]
    epoch_ns = epoch.epoch(keywords.time_system())
    vector, covariance = axes.states_in_si([state_km(keywords)], keywords, [epoch_ns])[0], None
    if with_covariance and (lower := lower_triangle_km(keywords)):
        frame, opening = keywords.get("COV_REF_FRAME"), keywords["CX_X"]
        covariance = axes.covariance_in_si(lower, frame, keywords, (epoch_ns, vector), opening)
    state = State(epoch_ns, vector, covariance, epoch.number)
    burns = [_manoeuvre(block, keywords) for block in blocks]
    name = line.value if (line := keywords.get("OBJECT_NAME")) else "UNKNOWN"
    warnings = [*axes.frame_warnings(keywords), *_unused_areas(keywords)]
    warnings += [each for block in (keywords, *blocks) for each in block.unknown(_KNOWN)][:1]
    craft, system = _craft(keywords), keywords.time_system()
    return Opm(state, name, craft, burns, epoch.source, centre, warnings, [system])


def _unused_areas(keywords: Keywords) -> Iterator[str]:
    for force in ("SOLAR_RAD", "DRAG"):
        area, needed = keywords.get(f"{force}_AREA"), ("MASS", f"{force}_COEFF")
        if area and area.quantity("m**2") and not all(map(keywords.get, needed)):
            yield str(area.error(f"{area.key} is not used without {' and '.join(needed)}"))


def split_blocks(message: Message) -> tuple[Keywords, list[Keywords]]:
    """The keywords that stand once, and those of each manoeuvre."""
    blocks: list[Keywords] = []
    for line in message.lines:
        if line.key.startswith("MAN_") and line.value:
            if line.key == "MAN_EPOCH_IGNITION" or not blocks:
                blocks.append(Keywords(line))
            blocks[-1].add(line)
    last = message.lines[-1]
    if not last.value and last.key != "META_STOP" and _is_cut_keyword(last.key):
        raise last.error(f"{last.key} has no value; the file may have been cut off")
    once = (line for line in message.lines if not line.key.startswith(("MAN_", "USER_DEFINED")))
    return keywords_of(last, once), blocks


def _is_cut_keyword(key: str) -> bool:
    """Whether a file that ends with this lost a part that it can be read without."""
    return any(whole.startswith(key) for whole in ("CX_X", "MAN_EPOCH_IGNITION"))


def state_km(keywords: Keywords) -> list[float]:
    terms = zip(COMPONENTS, axes.STATE_UNITS, strict=True)
    return [_component(keywords[key], unit) for key, unit in terms]


def lower_triangle_km(keywords: Keywords) -> list[float]:
    """Empty if there is no covariance."""
    if not any(map(keywords.get, COVARIANCE_KEYS)):
        return []
    terms = zip(map(keywords.__getitem__, COVARIANCE_KEYS), axes.COVARIANCE_UNITS, strict=True)
    return [axes.checked_variances([line.exact(unit)], line)[0] for line, unit in terms]


def _manoeuvre(block: Keywords, metadata: Keywords) -> Manoeuvre:
    epoch_ns, delta_v = block["MAN_EPOCH_IGNITION"].epoch(metadata.time_system()), None
    duration, frame = block.get("MAN_DURATION"), block.get("MAN_REF_FRAME")
    duration_s = min(max(duration.quantity("s"), 0.0), _LONGEST_BURN_S) if duration else 0.0
    if duration and frame and axes.is_inertial(frame) and duration_s <= _IMPULSE_S:
        km_s = [_component(block[f"MAN_DV_{k}"], "km/s") for k in (1, 2, 3)]
        delta_v = axes.to_icrf(frame, metadata, [epoch_ns])[0] @ km_s * M_PER_KM
        return Manoeuvre(epoch_ns + to_ns(duration_s / 2), delta_v, block.opening.number)
    return Manoeuvre(epoch_ns, None, block.opening.number, to_ns(duration_s))


def _component(line: Line, unit: str) -> float:
    return axes.checked_km([line.exact(unit)], line)[0]


def _craft(keywords: Keywords) -> Craft | None:
    values = {}
    for name, (key, unit) in _CRAFT_KEYS.items():
        if line := keywords.get(key):
            values[name] = line.quantity(unit)
            if values[name] < 0:
                raise line.error(f"{key} cannot be negative")
    return Craft(**values) if values.get("mass_kg") else None


def format_opm(opm: Opm, comments: Sequence[str] = ()) -> str:
    state = opm.state
    lines = [*writing.header("OPM", "2.0"), *axes.object_lines(opm.name, opm.centre), ""]
    lines += [*writing.comments(comments), f"EPOCH = {format_epoch(state.epoch_ns)}"]
    lines += map(" = ".join, zip(COMPONENTS, axes.state_words(state.vector), strict=True))
    if opm.craft:
        values = {key: getattr(opm.craft, name) for name, (key, _) in _CRAFT_KEYS.items()}
        lines += ["", *(f"{key} = {writing.real(float(value))}" for key, value in values.items())]
    if state.covariance is not None:
        words = [word for row in axes.covariance_rows(state.covariance) for word in row]
        lines += ["", *map(" = ".join, zip(COVARIANCE_KEYS, words, strict=True))]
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
                f"MAN_DV_{k} = {v / M_PER_KM:.12f}" for k, v in enumerate(burn.delta_v_m_s, 1)
            ]
    return writing.text_of(lines)
