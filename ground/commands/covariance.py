"""`covariance`: how well a plan of tracking from Earth would navigate a mission."""

from pathlib import Path

from ground.forecasts import Covariance
from ground.reports import files


def covariance(path: str | Path, *, out: str | Path | None = None) -> Covariance:
    """Analyse the mission in a TOML file. `out` is a folder for the summary and the charts."""
    from ground.dsn.forecast import forecast
    from ground.dsn.plan_file import read_plan
    from ground.reports.covariance import COVARIANCE_FILES, covariance_files

    file = read_plan(path)
    if out is not None:
        files.prepare(out, COVARIANCE_FILES, [path])
    result = forecast(file)
    if out is not None:
        files.write(out, covariance_files(result))
    return result
