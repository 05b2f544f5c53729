"""The files of `od --out`."""

import csv
import io
from dataclasses import replace

from ground.formats.ccsds.opm import Opm, format_opm
from ground.formats.states import State
from ground.od.fit.orbit import Orbit
from ground.reports.text import summary_json
from sim_env.base.epochs import format_epoch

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
    from ground.reports.layout import html_of
    from ground.reports.orbit.page import orbit_page
    from ground.reports.orbit.plots import residuals_svg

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
