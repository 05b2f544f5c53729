"""A campaign's short summary."""

from electranav.cli.summaries.tables import labelled, table
from ground.analysis.campaigns.campaign import Campaign
from ground.reports.campaign.wording import COLUMNS, table_rows
from ground.reports.text import percent

_MOST_TROUBLES = 10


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
    lines = [labelled(facts.items())]
    if rows := table_rows(figures):
        lines += ["", table([["", *COLUMNS.values()], *([label, *cells] for label, cells in rows)])]
    if troubles := campaign.troubles(_MOST_TROUBLES):
        lines += ["", *(f"Seed {seed} {cause}" for seed, cause in troubles)]
    if more := figures["runs"] - figures["valid"] - len(troubles):
        lines.append(f"and {more} more, which --json lists")
    return "\n".join(lines)
