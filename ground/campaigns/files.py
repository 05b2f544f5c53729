"""The files of `montecarlo --out`, beside its journal."""

from ground.atomic import Content
from ground.campaigns.results import Campaign

CAMPAIGN_FILES = ("summary.json", "report.html")


def of_campaign(campaign: Campaign) -> dict[str, Content]:
    # Imported late, since a command without --out has no use for matplotlib.
    from ground.campaigns.page import campaign_page
    from ground.reports.layout import html_of

    return {"summary.json": campaign.json_lines(), "report.html": html_of(campaign_page(campaign))}
