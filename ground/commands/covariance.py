"""`covariance`: how well a plan of tracking from Earth would navigate a mission."""

from pathlib import Path

from ground.covariance.files import COVARIANCE_FILES, of_covariance
from ground.covariance.results import Covariance
from ground.reports import files


def covariance(path: str | Path, *, out: str | Path | None = None) -> Covariance:
    """Analyse the mission in a TOML file. `out` is a folder for the summary and the charts."""
    from ground.covariance.forecast import forecast
    from ground.covariance.plan import read_plan

    plan, file = read_plan(path)
    if out is not None:
        files.prepare(out, COVARIANCE_FILES, [path])
    result = forecast(plan, file)
    if out is not None:
        files.write(out, of_covariance(result))
    return result
