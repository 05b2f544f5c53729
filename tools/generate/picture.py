"""`python -m tools.generate.picture SCENARIO FILE`: three plots of a flight, as a PNG."""

import sys
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from ground.formats.atomic import write_files
from ground.harness.simulation.flight import plan, simulate
from ground.reports import drawing
from ground.reports.flight import plots
from ground.reports.flight.aim import aim_of
from ground.reports.flight.history import history_of
from ground.reports.images import image_of

_PANEL_INCHES = (4.2, 3.3)
_TITLE_INCHES = 0.3
_DOTS_PER_INCH = 130


def picture(scenario: str) -> Figure:
    flight = simulate(plan(scenario))
    history, entry = history_of(flight, flight.result.estimates()), flight.result.entry.state[:3]
    panels: dict[str, drawing.Draw] = {
        "The last hour": partial(plots.geometry, history=history, entry=entry),
        "Position, as known on board": partial(plots.knowledge, history=history),
    }
    if aim := aim_of(flight):
        panels["Arrival in the B-plane"] = partial(plots.b_plane, aim=aim)
    width, height = _PANEL_INCHES
    figure = Figure((width * len(panels), height + _TITLE_INCHES), _DOTS_PER_INCH)
    for index, (title, draw) in enumerate(panels.items()):
        axes = drawing.add_axes(figure, _PANEL_INCHES, index * width)
        draw(axes)
        axes.set_title(title, loc="left", weight="bold", pad=32)
    return figure


if __name__ == "__main__":
    name, path = sys.argv[1:]
    write_files({Path(path): image_of(lambda: picture(name), "png", name, drawing.STYLE)})
