"""A campaign's short summary."""

from typing import Any

from ground.campaigns.results import Campaign
from ground.reports.text import percent

_MOST_TROUBLES = 10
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


def _figure(value: float) -> str:
    """Three figures or more, and never an exponent."""
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


def table_rows(statistics: dict[str, Any]) -> list[tuple[str, list[str]]]:
    return [
        (label, [_figure(statistics[key][column]) for column in COLUMNS])
        for key, label in _ROWS.items()
        if statistics[key]
    ]


def describe_campaign(campaign: Campaign) -> str:
    figures, seeds = campaign.statistics, campaign.seeds
    counts = "{valid} valid, {invalid} not valid, {failed} failed".format_map(figures)
    shares = {"entry errors": "entry_within_goal", "delivery misses": "delivery_within_goal"}
    within = [
        f"{percent(figures[k])} of {name}" for name, k in shares.items() if figures[k] is not None
    ]
    facts = {
        "Runs": f"{counts}; seeds {seeds[0]} to {seeds[-1]}, in {campaign.wall_s:.1f} s",
        f"Within {figures['goal_m']:g} m": ", ".join(within),
    }
    if (sigmas := figures["worst_error_sigmas"]) is not None:
        facts["Worst valid error"] = f"{sigmas:.2f} times its own largest σ"
    lines = [f"{label:<19}{text}" for label, text in facts.items()]
    if rows := table_rows(figures):
        lines.append("")
        for label, cells in [("", list(COLUMNS.values())), *rows]:
            lines.append(f"{label:<18}" + "".join(f" {cell:>10}" for cell in cells))
    if troubles := campaign.troubles(_MOST_TROUBLES):
        lines += ["", *(f"Seed {seed} {cause}" for seed, cause in troubles)]
    if more := figures["runs"] - figures["valid"] - len(troubles):
        lines.append(f"and {more} more, which --json lists")
    return "\n".join(lines)
