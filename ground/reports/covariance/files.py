"""The files of `covariance --out`."""

from ground.od.covariance.knowledge import Covariance
from ground.reports.text import summary_json

COVARIANCE_FILES = ("summary.json", "covariance.svg")


def of_covariance(result: Covariance) -> dict[str, str]:
    # Imported late, since a command without --out has no use for matplotlib.
    from ground.reports.covariance.plots import covariance_svg

    contents = summary_json(result.summary()), covariance_svg(result)
    return dict(zip(COVARIANCE_FILES, contents, strict=True))
