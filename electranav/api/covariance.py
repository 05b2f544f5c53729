"""`covariance`: how well a plan of tracking from Earth would navigate a mission."""

from pathlib import Path

from ground.od.covariance.knowledge import Covariance
from ground.reports import folder
from ground.reports.covariance.files import COVARIANCE_FILES, of_covariance


def covariance(
    path: str | Path, *, out: str | Path | None = None, force: bool = False
) -> Covariance:
    """Analyse the mission in a TOML file. `out` is a folder for the summary and the charts."""
    from ground.od.covariance.forecast import forecast
    from ground.od.covariance.plan import read_plan

    plan, file = read_plan(path)
    claim = None
    if out is not None:
        claim = folder.prepare(out, COVARIANCE_FILES, [path], command="covariance", force=force)
    result = forecast(plan, file)
    if claim:
        claim.write(of_covariance(result))
    return result
