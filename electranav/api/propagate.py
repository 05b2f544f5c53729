"""`propagate`: propagates a file's first state with the truth models."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ground.formats.ccsds.message import read_messages
from ground.formats.ccsds.oem import parse_oem
from ground.formats.ccsds.opm import Opm, parse_opm
from ground.formats.gravity_field import read_field
from ground.formats.options import epoch_option
from ground.formats.states import State, refuse_inside_mars
from ground.harness.propagation import propagated
from sim_env.base.epochs import format_epoch
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array
from sim_env.dynamics.gravity import GravityField, built_in_field
from sim_env.dynamics.trajectory import Surfaces

_LIGHTEST_M2_KG = 10  # as on board; a capsule has about 0.01


@dataclass(frozen=True)
class Propagation:
    """Mars-centred, on ICRF axes, in m and m/s."""

    epoch_ns: int
    state: Array
    warnings: Sequence[str] = ()

    @property
    def epoch(self) -> str:
        return format_epoch(self.epoch_ns)

    def summary(self) -> dict[str, object]:
        """The object that `--json` prints."""
        return {"epoch": self.epoch, "state": self.state.tolist()}


def _first_state(path: str | Path) -> Opm:
    messages = read_messages(path, "OPM", "OEM")
    if messages[0].kind == "OPM":
        return parse_opm(messages, with_covariance=False)
    ephemeris = parse_oem(messages, with_covariance=False)
    first = ephemeris.segments[0]
    index = bisect.bisect_left(first.epochs_ns, first.first_ns)
    state = State(first.epochs_ns[index], first.states[index], None, first.lines[index])
    if state.epoch_ns > first.last_ns:
        raise InputError("no state lies between the first USEABLE times", path, state.line)
    return Opm(state, source=path, warnings=ephemeris.warnings)


def _surfaces(start: Opm, drag: bool, drag_m2_kg: float | None) -> Surfaces:
    if drag_m2_kg is None:
        drag_m2_kg = start.surfaces.drag_m2_kg if drag else 0.0
        if drag and not drag_m2_kg:
            cause = "--drag needs MASS, DRAG_AREA and DRAG_COEFF; or give --drag-m2-kg"
            raise InputError(cause, start.source)
    elif not 0 <= drag_m2_kg <= _LIGHTEST_M2_KG:
        raise InputError(f"{drag_m2_kg:g} is outside 0 to {_LIGHTEST_M2_KG}", "--drag-m2-kg")
    if max(drag_m2_kg, start.surfaces.pressure_m2_kg) > _LIGHTEST_M2_KG:
        cause = f"a coefficient times its area over MASS is above {_LIGHTEST_M2_KG} m²/kg"
        raise InputError(cause, start.source)
    return Surfaces(drag_m2_kg, start.surfaces.pressure_m2_kg)


def _field(gravity: str | Path | None, degree: int | None) -> GravityField:
    field = read_field(gravity) if gravity else built_in_field()
    try:
        return field if degree is None else field.truncated(degree)
    except InputError as error:
        raise InputError(error.cause, "--degree") from None


def propagate(
    path: str | Path,
    to: str,
    *,
    gravity: str | Path | None = None,
    degree: int | None = None,
    drag: bool = False,
    drag_m2_kg: float | None = None,
) -> Propagation:
    """Propagate the first state of an OPM or OEM to the epoch `to`, forward or back.

    The forces are a file's field or the built-in one, cut to `degree`; the Sun; and solar
    radiation pressure if an OPM gives the area. `drag` adds drag from the OPM's own figures, and
    `drag_m2_kg` from this drag coefficient times area over mass.
    """
    end_ns, start = epoch_option("--to", to), _first_state(path)
    start.refuse_burns(end_ns)
    surfaces, field = _surfaces(start, drag, drag_m2_kg), _field(gravity, degree)
    try:
        refuse_inside_mars(start.state)
        end = propagated(start.state, end_ns, surfaces, field)
    except InputError as error:
        raise InputError(error.cause, path, start.state.line) from None
    return Propagation(end_ns, end.vector, start.warnings)
