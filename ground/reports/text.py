"""The pieces of text that the summaries, pages and files of all commands share."""

import json
import math
from collections.abc import Mapping

from sim_env.base.constants import M_PER_KM
from sim_env.base.vectors import Array

_LARGEST_WHOLE = 1e12
_MOST_METRES = 10_000


def printable(text: str, instead: str = " ") -> str:
    """A user's name may hold control characters, or bytes that are no text at all."""
    return "".join(c if c.isprintable() else instead for c in text)


def summary_json(summary: Mapping[str, object]) -> str:
    """What `--json` prints, as `summary.json` holds it."""
    return json.dumps(summary, indent=2) + "\n"


def figure(value: float | None, digits: int = 3, *, zeros: bool = True) -> str:
    """To so many digits or to the unit, whichever is finer. `zeros` keeps trailing ones."""
    if value is None:
        return "-"
    is_whole = isinstance(value, int) or 10 ** (digits - 1) <= abs(value) < _LARGEST_WHOLE
    return f"{value:,.0f}" if is_whole else f"{value:{'#' * zeros}.{digits}g}".removesuffix(".")


def describe_length(metres: float) -> str:
    return f"{metres:,.1f} m" if metres < _MOST_METRES else f"{metres / M_PER_KM:,.0f} km"


def describe_error(error_m: float | None, nees: float | None) -> str:
    """What follows a 3σ where there is a truth."""
    return "" if error_m is None else f", true error {describe_length(error_m)}, NEES {nees:.3g}"


def state_rows(epoch: str, state: Array) -> list[tuple[str, str]]:
    return [
        ("Epoch", f"{epoch} TDB"),
        ("Position", "  ".join(f"{value / M_PER_KM:.4f}" for value in state[:3]) + " km"),
        ("Velocity", "  ".join(f"{value:.4f}" for value in state[3:]) + " m/s"),
    ]


def percent(share: float) -> str:
    """Rounded down, so that 100% means all."""
    return f"{math.floor(round(share * 1000, 6)) / 10:g}%"
