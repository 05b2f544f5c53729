"""The words and the order of a campaign's page."""

from collections.abc import Iterator
from functools import partial
from pathlib import PurePath
from typing import Any

from scipy.special import chdtri

from ground.analysis.campaigns import statistics
from ground.analysis.campaigns.campaign import Campaign
from ground.analysis.series import known
from ground.formats.states import GOAL_M
from ground.reports.campaign import plots
from ground.reports.campaign.wording import COLUMNS, table_rows
from ground.reports.drawing import TALL, WIDE
from ground.reports.layout import Headline, Page, Plot, Section, Table, Verdict
from ground.reports.text import describe_length, percent

_GOAL_SHARE = 0.997
_PERCENTILE = "99.7th percentile"
_CONFIDENCE = 0.95
_FREEDOM = 3  # of a position
_MOST_TROUBLES = 50
_SHARES = {"entry errors": "entry_within_goal", "delivery misses": "delivery_within_goal"}


def _verdict(figures: dict[str, Any]) -> Verdict:
    runs, goal = figures["runs"], f"{GOAL_M:g} m goal"
    shares = {name: figures[key] for name, key in _SHARES.items() if figures[key] is not None}
    told = " and ".join(f"{percent(share)} of {name}" for name, share in shares.items())
    reasons = [f"{told} are within {GOAL_M:g} m, in a valid run; the goal is {_GOAL_SHARE:.1%}."]
    if few := runs * (1 - _GOAL_SHARE) < 1:
        reasons.append("These are too few runs to establish a share that high.")
    if unfinished := runs < figures["requested"]:
        reasons.append(f"Only {runs:,} of {figures['requested']:,} runs are flown.")
    if troubled := runs - figures["valid"]:
        return Verdict("bad", f"Failed or not valid: {troubled:,} of {runs:,} runs", reasons)
    if min(shares.values()) < _GOAL_SHARE:
        return Verdict("wary", f"Every run is valid, but the {goal} is missed", reasons)
    if unfinished:
        return Verdict("wary", "Interrupted: the same command resumes it", reasons)
    claim = f"within the {goal}" if few else f"the {goal} is met"
    return Verdict("good", f"Every run is valid, and {claim}", reasons)


def _headlines(figures: dict[str, Any]) -> Iterator[Headline]:
    others = "of {runs:,}; {failed:,} failed".format_map(figures)
    yield Headline("Valid runs", f"{figures['valid']:,}", others)
    for label, key in (("Entry error", "entry_error_m"), ("Delivery miss", "delivery_miss_m")):
        if spread := figures[key]:
            yield Headline(label, describe_length(spread["p99_7"]), _PERCENTILE)
    if spread := figures["delta_v_m_s"]:
        yield Headline("Δv", f"{spread['p99_7']:.2f} m/s", _PERCENTILE)
    if spread := figures["nees"]:
        yield Headline("Mean NEES", f"{spread['mean']:,.2f}", f"ideally {_FREEDOM}")
    if (sigmas := figures["worst_error_sigmas"]) is not None:
        yield Headline("Worst valid error", f"{sigmas:,.1f} σ", "of its longest axis")


def _accuracy(figures: dict[str, Any], table: statistics.Table) -> Section:
    kinds = {"error": "Entry errors: estimate less truth", "miss": "Delivery: truth less target"}
    shown = [
        Plot(title, TALL, partial(plots.scatter, table=table, kind=kind))
        for kind, title in kinds.items()
        if known(table[f"{kind}_right_m"]).size
    ]
    rows = [(label, *cells) for label, cells in table_rows(figures)]
    return Section(
        "Accuracy",
        "Each dot is a run at entry, as seen along the flight path. The goal is set on the whole "
        "distance, along the path too, which the tails and the percentiles give.",
        [*shown, Plot("The tails", TALL, partial(plots.tails, table=table))],
        [Table("Percentiles", rows, ("", *COLUMNS.values()))],
    )


def nees_interval(runs: int) -> tuple[float, float]:
    """Where the mean NEES of an exact covariance falls, with the chance `_CONFIDENCE`."""
    low, high = chdtri(_FREEDOM * runs, [(1 + _CONFIDENCE) / 2, (1 - _CONFIDENCE) / 2]) / runs
    return float(low), float(high)


def _consistency(table: statistics.Table) -> Section:
    text = "NEES is the entry error squared, in units of the navigator's own covariance."
    shown = [Plot("Error against claim", WIDE, partial(plots.claims, table=table))]
    if (nees := known(table["nees"][table["valid"] == 1])).size:
        (low, high), mean = nees_interval(nees.size), nees.mean()
        finding = "cautious" if mean < low else "optimistic" if mean > high else "consistent"
        text += (
            f" Were that exact, the mean over the valid runs would lie between {low:.2f} and"
            f" {high:.2f} in {_CONFIDENCE:.0%} of campaigns. It is {mean:,.2f}, so the navigator"
            f" is {finding}."
        )
        shown.insert(0, Plot("NEES against χ²", WIDE, partial(plots.nees_spread, nees=nees)))
    return Section("Consistency", text, shown)


def campaign_page(campaign: Campaign) -> Page:
    figures, table, sections = campaign.statistics, statistics.tabulate(campaign.runs()), []
    if figures["entry_error_m"]:
        sections += [_accuracy(figures, table), _consistency(table)]
    if troubles := campaign.troubles(_MOST_TROUBLES):
        rows = [(f"Seed {seed}", cause) for seed, cause in troubles]
        listed = Table(f"{len(rows)} of {figures['runs'] - figures['valid']:,}", rows)
        text = "To see one of them closely, fly it with run --seed and --out."
        sections.append(Section("Runs in trouble", text, tables=[listed]))
    return Page(
        "campaign report",
        PurePath(campaign.scenario).name,
        f"Seeds {campaign.seeds[0]} to {campaign.seeds[-1]}, on back end {campaign.backend}, "
        f"at level {campaign.level}.",
        _verdict(figures),
        list(_headlines(figures)),
        sections,
    )
