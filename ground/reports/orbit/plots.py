"""The plots of `od`: each type's residuals, and the B-plane."""

import functools
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse

from ground.od.dsn import LIGHT_M_S
from ground.od.fit.orbit import BPlane, LinkResiduals, Orbit
from ground.reports import drawing
from ground.reports.drawing import Draw
from ground.reports.images import image_of
from sim_env.base.epochs import DAY_S, NS_PER_S

# By the end of a link's kind: the title, the unit that is shown, and so many of it to the SI unit.
_TYPES = {
    "doppler": ("Doppler", "mm/s", 1e3),
    "range": ("Range", "m", 1.0),
    "dor": ("DOR", "ns", 1e9 / LIGHT_M_S),
}
_COLOURS = drawing.BLUE, drawing.ORANGE, drawing.GREEN, drawing.PURPLE, drawing.INK
_ROOM = 1.3
_MOST_MARKERS = 5000  # beyond this they are drawn as one picture, to keep the file small
_PANEL_INCHES = 9.0, 2.6


def shown(link: str) -> tuple[str, str, float]:
    return _TYPES[link.partition(".")[0].rpartition("_")[2]]


def _name(link: str) -> str:
    kind, _, stations = link.partition(".")
    if kind == "dor":
        return stations.replace(".DSS-", "–").replace(".", "–")
    return "three-way" if kind.startswith("three_way") else stations


def _residuals(links: Sequence[LinkResiduals], epoch_ns: int, fitted: bool, axes: Axes) -> None:
    """Points that were left out are crosses, at the frame's edge if they lie beyond it."""
    _, unit, scale = shown(links[0].link)
    names = list(dict.fromkeys(_name(each.link) for each in links))
    columns = [
        (
            (each.epochs_ns - epoch_ns) / (DAY_S * NS_PER_S),
            scale * (each.after if fitted else each.before),
            each.used,
            np.full(len(each.used), names.index(_name(each.link))),
        )
        for each in links
    ]
    days, values, used, groups = map(np.concatenate, zip(*columns, strict=True))
    for index, name in enumerate(names):
        mine, colour = used & (groups == index), _COLOURS[index % len(_COLOURS)]
        dots = axes.plot(days[mine], values[mine], ".", ms=2.5, color=colour, label=name)[0]
        dots.set_rasterized(len(days) > _MOST_MARKERS)
    limit = _ROOM * np.abs(values[used] if used.any() else values).max() or 1.0
    if not used.all():
        wild = values[~used].clip(-limit, limit)
        axes.plot(days[~used], wild, "x", ms=4, color=drawing.RED, clip_on=False, label="left out")
    axes.set(xlabel="Days from the solution's epoch", ylabel=unit, ylim=(-limit, limit))
    drawing.legend(axes)


def residual_plots(orbit: Orbit, fitted: bool = True) -> dict[str, Draw]:
    """By title: the residuals after the fit, or those about the prior."""
    assert orbit.solution is not None
    plots: dict[str, Draw] = {}
    for title, _, _ in _TYPES.values():
        if links := [each for each in orbit.residuals if shown(each.link)[0] == title]:
            plots[title] = functools.partial(_residuals, links, orbit.solution.epoch_ns, fitted)
    return plots


def draw_b_plane(b: BPlane, axes: Axes) -> None:
    """About the solution, with R downward as is usual."""
    major_m, minor_m = b.ellipse_sigma3_m
    look = {"fc": drawing.PALE_BLUE, "ec": drawing.BLUE, "label": "3σ"}
    axes.add_patch(Ellipse((0, 0), 2 * major_m, 2 * minor_m, angle=b.ellipse_angle_deg, **look))
    axes.plot(0, 0, "+", color=drawing.BLUE, label="solution")
    if b.error is not None:
        axes.plot(*-b.error[:2], "o", ms=4, color=drawing.RED, label="truth")
    half_m = _ROOM * max(major_m, b.error_m or 0.0)
    axes.set(xlim=(-half_m, half_m), ylim=(half_m, -half_m), xlabel="Along T", ylabel="Along R")
    axes.set_aspect("equal")
    for axis in (axes.xaxis, axes.yaxis):
        drawing.label_lengths(axis)
    drawing.legend(axes)


def _residuals_figure(orbit: Orbit) -> Figure:
    plots = residual_plots(orbit)
    figure = Figure((_PANEL_INCHES[0], _PANEL_INCHES[1] * len(plots)), layout="constrained")
    panels = figure.subplots(len(plots), sharex=True, squeeze=False)[:, 0]
    for (title, draw), axes in zip(plots.items(), panels, strict=True):
        draw(axes)
        axes.set_title(f"{title} residuals", loc="right")
    return figure


def residuals_svg(orbit: Orbit) -> str:
    return image_of(lambda: _residuals_figure(orbit), "svg", "residuals", drawing.STYLE).decode()
