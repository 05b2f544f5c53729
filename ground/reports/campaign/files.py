"""The files of `montecarlo --out`, beside its journal."""

from ground.analysis.campaigns.campaign import Campaign
from ground.formats.atomic import Content

CAMPAIGN_FILES = ("summary.json", "report.html")


def of_campaign(campaign: Campaign) -> dict[str, Content]:
    # Imported late, since a command without --out has no use for matplotlib.
    from ground.reports.campaign.page import campaign_page
    from ground.reports.layout import html_of

    return {"summary.json": campaign.json_lines(), "report.html": html_of(campaign_page(campaign))}
