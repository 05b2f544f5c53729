"""A campaign's figures, from its records."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ground.analysis.campaigns.flying import Record
from ground.analysis.series import known
from ground.formats.states import GOAL_M
from sim_env.base.vectors import Array

_PER_MILLE = {"p50": 500, "p90": 900, "p99": 990, "p99_7": 997, "worst": 1000}
# Each column's place in a record.
_COLUMNS: dict[str, tuple[str | int, ...]] = {
    "valid": ("valid",),
    "entry_error_m": ("entry", "error_m"),
    "entry_sigma3_m": ("entry", "sigma3_m"),
    "nees": ("entry", "nees"),
    "decision_error_m": ("decision", "error_m"),
    "decision_sigma3_m": ("decision", "sigma3_m"),
    "delivery_miss_m": ("delivery", "miss_m"),
    "b_plane_miss_m": ("delivery", "b_plane_miss_m"),
    "delta_v_m_s": ("delivery", "delta_v_m_s"),
    "error_right_m": ("sideways", "error_m", 0),
    "error_up_m": ("sideways", "error_m", 1),
    "miss_right_m": ("sideways", "miss_m", 0),
    "miss_up_m": ("sideways", "miss_m", 1),
}
_SPREADS = (
    "entry_error_m",
    "entry_sigma3_m",
    "decision_error_m",
    "decision_sigma3_m",
    "delivery_miss_m",
    "b_plane_miss_m",
    "delta_v_m_s",
)

Table = NDArray[np.void]


def _cell(value: Any, place: tuple[str | int, ...]) -> float:
    for key in place:
        value = value.get(key) if isinstance(value, dict) else value and value[key]
    return math.nan if value is None else float(value)


def tabulate(records: Iterable[Record]) -> Table:
    """The few numbers of each run that exact percentiles need; NaN where a run has none."""
    rows = (tuple(_cell(record, place) for place in _COLUMNS.values()) for record in records)
    return np.fromiter(rows, np.dtype([(name, float) for name in _COLUMNS]))


def _spread(values: Array) -> dict[str, float] | None:
    """By nearest rank: each percentile is a run's own figure, with at least that share under it."""
    ordered = np.sort(known(values))
    if not ordered.size:
        return None
    ranks = {name: -(-share * ordered.size // 1000) for name, share in _PER_MILLE.items()}
    percentiles = {name: float(ordered[rank - 1]) for name, rank in ranks.items()}
    return {"mean": float(ordered.mean()), **percentiles}


def summarise(table: Table, requested: int) -> dict[str, Any]:
    """A run that is failed or not valid counts against each share."""
    valid, failed = table[table["valid"] == 1], int(np.isnan(table["entry_sigma3_m"]).sum())
    spreads = {name: _spread(table[name]) for name in _SPREADS}
    with np.errstate(divide="ignore", invalid="ignore"):
        sigmas = known(3 * valid["entry_error_m"] / valid["entry_sigma3_m"])

    def share(column: str) -> float | None:
        return float(np.sum(valid[column] <= GOAL_M) / len(table)) if len(table) else None

    return {
        "requested": requested,
        "runs": len(table),
        "valid": len(valid),
        "invalid": len(table) - len(valid) - failed,
        "failed": failed,
        "goal_m": GOAL_M,
        "entry_within_goal": share("entry_error_m"),
        "delivery_within_goal": spreads["delivery_miss_m"] and share("delivery_miss_m"),
        **spreads,
        "nees": _spread(valid["nees"]),
        "worst_error_sigmas": float(sigmas.max()) if sigmas.size else None,
    }
