"""The page of `od`."""

import functools

from ground.od.fit.orbit import Orbit, OrbitState, rms
from ground.reports.drawing import TALL, WIDE
from ground.reports.layout import Headline, Page, Plot, Section, Table, Verdict
from ground.reports.orbit import plots
from ground.reports.orbit.wording import b_plane_rows
from ground.reports.text import describe_length


def _headlines(orbit: Orbit, found: OrbitState) -> list[Headline]:
    headlines = [Headline("Position, 3σ", describe_length(found.sigma3_m), "on the longest axis")]
    if found.error_m is not None:
        headlines += [
            Headline("True error", describe_length(found.error_m), f"NEES {found.nees:.2g}")
        ]
    if orbit.b_plane:
        major, minor = map(describe_length, orbit.b_plane.ellipse_sigma3_m)
        headlines += [Headline("B-plane, 3σ", major, f"by {minor}")]
    data = f"{orbit.used:,} used, {orbit.rejected:,} left out"
    return [*headlines, Headline("Residuals", f"{orbit.rms_sigmas:.2f} σ", data)]


def _links(orbit: Orbit) -> Table:
    rows = []
    for each in orbit.residuals:
        _, unit, scale = plots.shown(each.link)
        counts = (f"{flags.sum():,}" for flags in (each.used, ~each.used))
        size = f"{scale * rms(each.after[each.used]):.3g} {unit}"
        rows.append([each.link, *counts, size, f"{rms((each.after / each.sigmas)[each.used]):.2f}"])
    return Table("By link", rows, ["Link", "Used", "Left out", "RMS", "In σ"])


def _sections(orbit: Orbit) -> list[Section]:
    after, before = (
        [Plot(f"{title} {when}", WIDE, draw) for title, draw in drawn.items()]
        for when, drawn in (
            ("after the fit", plots.residual_plots(orbit)),
            ("about the prior", plots.residual_plots(orbit, fitted=False)),
        )
    )
    text = "Observed less computed. Range and Doppler are of half the signal's path."
    sections = [Section("Residuals", text, after, [_links(orbit)])]
    if b := orbit.b_plane:
        plot = Plot("About the solution", TALL, functools.partial(plots.draw_b_plane, b))
        text = "T lies in Mars's equator, normal to the incoming asymptote."
        sections.append(
            Section("B-plane", text, [plot], [Table("An hour before arrival", b_plane_rows(b))])
        )
    rows = [[name, f"{x:.3g}", f"{sigma:.3g}"] for name, (x, sigma) in orbit.parameters.items()]
    constants = Table("Constants, in SI units", rows, ["Parameter", "Offset", "σ"])
    text = "How far the prior was from the data, and where the other parameters ended."
    return [*sections, Section("What the fit moved", text, before, [constants])]


def orbit_page(orbit: Orbit, name: str) -> Page:
    found, reasons = orbit.solution, [*(each.cause for each in orbit.reasons), *orbit.warnings]
    assert found is not None
    if orbit.valid:
        verdict = Verdict("wary" if reasons else "good", "The orbit fits the data", reasons)
    else:
        verdict = Verdict("bad", "This solution is not to be trusted", reasons)
    subtitle, headlines = f"At {found.epoch} TDB", _headlines(orbit, found)
    return Page("Orbit determination", name, subtitle, verdict, headlines, _sections(orbit))
