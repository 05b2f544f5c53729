"""The files of `od --out`."""

import csv
import io
from dataclasses import replace

from ground.ccsds.opm import Opm, format_opm
from ground.od.results import Orbit
from ground.orbit import State
from ground.reports.text import summary_json
from sim_env.epochs import format_epoch

ORBIT_FILES = ("summary.json", "solution.opm", "residuals.csv", "residuals.svg", "report.html")


def _table(orbit: Orbit) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["epoch_tdb", "link", "unit", "before", "after", "sigma", "used"])
    for each in orbit.residuals:
        rows = zip(each.epochs_ns, each.before, each.after, each.sigmas, each.used, strict=True)
        for epoch_ns, *values, used in rows:
            figures = (f"{value:.9g}" for value in values)
            writer.writerow([format_epoch(epoch_ns), each.link, each.unit, *figures, int(used)])
    return text.getvalue()


def of_orbit(orbit: Orbit, prior: Opm) -> dict[str, str]:
    """The OPM keeps the prior's name and surfaces, and its manoeuvres that are still to come."""
    # Imported late, since a command without --out has no use for matplotlib.
    from ground.od.page import orbit_page
    from ground.od.plots import residuals_svg
    from ground.reports.layout import html_of

    found = orbit.solution
    assert found is not None
    state = State(found.epoch_ns, found.state, found.covariance)
    burns = [burn for burn in prior.burns if burn.epoch_ns > found.epoch_ns]
    comments = [f"NOT VALID: {', '.join(orbit.doubts)}"] if orbit.doubts else []
    return {
        "summary.json": summary_json(orbit.summary()),
        "solution.opm": format_opm(
            replace(prior, state=state, burns=burns, centre="MARS"), comments
        ),
        "residuals.csv": _table(orbit),
        "residuals.svg": residuals_svg(orbit),
        "report.html": html_of(orbit_page(orbit, prior.name)),
    }
