"""What a campaign's page and its summary both say."""

from typing import Any

from ground.reports.text import figure

COLUMNS = {"mean": "Mean", "p50": "50%", "p90": "90%", "p99_7": "99.7%", "worst": "Worst"}
_ROWS = {
    "entry_error_m": "Entry error, m",
    "entry_sigma3_m": "Entry 3σ, m",
    "decision_error_m": "Error at E-1 h, m",
    "decision_sigma3_m": "3σ at E-1 h, m",
    "delivery_miss_m": "Delivery miss, m",
    "b_plane_miss_m": "B-plane miss, m",
    "delta_v_m_s": "Δv, m/s",
    "nees": "NEES (ideally 3)",
}


def table_rows(statistics: dict[str, Any]) -> list[tuple[str, list[str]]]:
    return [
        (label, [figure(statistics[key][column]) for column in COLUMNS])
        for key, label in _ROWS.items()
        if statistics[key]
    ]
