"""The short summary of `od`."""

from electranav.cli.summaries.tables import labelled
from ground.od.fit.orbit import Orbit
from ground.reports.orbit.wording import _scored, b_plane_rows
from ground.reports.text import describe_length, state_rows


def describe(orbit: Orbit) -> str:
    rows = [("Solution", "valid" if orbit.valid else "NOT VALID")]
    rows += [("", each.cause) for each in orbit.reasons]
    if found := orbit.solution:
        data = f"{orbit.used:,} used, {orbit.rejected:,} rejected, {orbit.rms_sigmas:.3g} σ rms"
        rows += [
            *state_rows(found.epoch, found.state),
            ("Knowledge", _scored(f"3σ {describe_length(found.sigma3_m)}", found)),
            *(b_plane_rows(orbit.b_plane) if orbit.b_plane else []),
            ("Data", f"{data}, after {orbit.iterations} iterations"),
        ]
    return labelled(rows)
