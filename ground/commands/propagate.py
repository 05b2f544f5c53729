"""`propagate`: carries a file's first state with the truth models."""

import math
from dataclasses import dataclass
from pathlib import Path

from ground.ccsds import kvn
from ground.ccsds.oem import parse_oem
from ground.ccsds.opm import Opm, parse_opm
from ground.commands.options import epoch_option
from ground.orbit import State, carry
from sim_env.epochs import format_epoch
from sim_env.errors import InputError
from sim_env.gravity import load_field
from sim_env.trajectory import Surfaces
from sim_env.vectors import Array


@dataclass(frozen=True)
class Propagation:
    """Mars-centred, on ICRF axes, in m and m/s."""

    epoch_ns: int
    state: Array

    @property
    def epoch(self) -> str:
        return format_epoch(self.epoch_ns)

    def summary(self) -> dict[str, object]:
        """The object that `--json` prints."""
        return {"epoch": self.epoch, "state": self.state.tolist()}


def _first_state(path: str | Path) -> Opm:
    kind, lines = kvn.read_message(path, "OPM", "OEM")
    if kind == "OPM":
        return parse_opm(lines)
    first = parse_oem(lines).segments[0]
    return Opm(State(first.epochs_ns[0], first.states[0]), source=path)


def propagate(
    path: str | Path,
    to: str,
    *,
    gravity: str | Path | None = None,
    degree: int | None = None,
    drag: bool = False,
    drag_m2_kg: float | None = None,
) -> Propagation:
    """Carry the first state of an OPM or OEM to the epoch `to`, forward or back.

    The forces are a SHADR file's field or the built-in one, cut to `degree`; the Sun; and its light
    if an OPM gives the area. `drag` adds drag from the OPM's own figures, and `drag_m2_kg` from
    this drag coefficient times area over mass.
    """
    end_ns, start = epoch_option("--to", to), _first_state(path)
    start.refuse_burns(end_ns)
    if drag_m2_kg is None:
        drag_m2_kg = start.surfaces.drag_m2_kg if drag else 0.0
        if drag and not drag_m2_kg:
            cause = "--drag needs MASS, DRAG_AREA and DRAG_COEFF; or give --drag-m2-kg"
            raise InputError(cause, path)
    if not 0 <= drag_m2_kg < math.inf:
        raise InputError(f"{drag_m2_kg:g} is not a number from 0 up", "--drag-m2-kg")
    field = load_field(gravity, degree)
    surfaces = Surfaces(drag_m2_kg, start.surfaces.pressure_m2_kg)
    try:
        end = carry(State(start.state.epoch_ns, start.state.vector), end_ns, surfaces, field)
    except InputError as error:
        raise InputError(error.cause, path, start.state.line) from None
    return Propagation(end_ns, end.vector)
