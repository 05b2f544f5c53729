"""The look that all plots share, and a plot as SVG that can stand inside a page."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator, NullLocator

from ground.formats.states import GOAL_M
from ground.reports.images import PLAIN_TEXT, image_of
from sim_env.base.constants import M_PER_KM

Draw = Callable[[Axes], None]

# After Okabe and Ito, for colour-blind readers.
BLUE, PALE_BLUE, ORANGE, RED = "#0072b2", "#cfe4f3", "#e69f00", "#c8401a"
GREEN, PURPLE, INK, GREY, SHADE = "#00875f", "#a8508a", "#1d2430", "#7b8492", "#e6e8ec"
# Narrow, so that the lettering can still be read on a phone.
WIDE, TALL = (4.7, 3.1), (4.7, 4.1)
_MARGINS_INCHES = (0.8, 0.45, 0.26, 0.36)  # left, bottom, right, top
_LEGEND_LETTERS = 30  # four labels with no more than this fit on a line; else three do
_LEGEND_ROWS = 2  # all that the top margin holds
_ROOM = 1.15  # about the farthest mark around the goal

STYLE: dict[str, Any] = {
    **PLAIN_TEXT,
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.labelcolor": INK,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.sans-serif": ["DejaVu Sans"],
    "font.size": 9,
    "grid.color": SHADE,
    "grid.linewidth": 0.6,
    "legend.columnspacing": 1.2,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "legend.handlelength": 1.4,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.25,
    "lines.linewidth": 1.1,
    "text.color": INK,
    "xtick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.color": GREY,
    "ytick.labelcolor": INK,
}


def _tick(metres: float, _: object) -> str:
    size = abs(metres)
    scale, unit = (
        (M_PER_KM, "km") if size >= M_PER_KM else (1 / M_PER_KM, "mm") if 0 < size < 1 else (1, "m")
    )
    number = f"{metres / scale:,.0f}" if size >= M_PER_KM * M_PER_KM else f"{metres / scale:g}"
    return f"{number} {unit}".replace("-", "−") if metres else "0"


def label_lengths(axis: Axis) -> None:
    """Each tick carries its own unit, since an axis may span millimetres to kilometres."""
    axis.set_major_formatter(_tick)
    axis.set_minor_locator(NullLocator())


def decades(axes: Axes, least: float, most: float) -> None:
    """A logarithmic y axis of whole decades, so that at least two ticks show."""
    low = np.floor(np.log10(least))
    axes.set(yscale="log", ylim=(10**low, 10 ** max(np.ceil(np.log10(most)), low + 1)))
    axes.yaxis.set_minor_locator(NullLocator())


def legend(axes: Axes) -> None:
    if labels := axes.get_legend_handles_labels()[1]:
        columns = 4 if len("".join(labels)) <= _LEGEND_LETTERS else 3
        columns = max(columns, -(-len(labels) // _LEGEND_ROWS))
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0)


def goal_frame(axes: Axes, reach_m: float, labels: tuple[str, str]) -> None:
    """The goal about the origin, and room for all within `reach_m`."""
    goal = Circle((0, 0), GOAL_M, fill=False, ec=GREEN, ls="--", lw=1.2, label=f"{GOAL_M:g} m goal")
    axes.add_patch(goal)
    half_m, box = _ROOM * max(reach_m, GOAL_M), axes.bbox
    across_m = half_m * box.width / box.height
    axes.set(xlim=(-across_m, across_m), ylim=(-half_m, half_m), xlabel=labels[0])
    axes.set_aspect("equal")
    axes.set_ylabel(labels[1], labelpad=0)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 3, 5], symmetric=True))
        label_lengths(axis)


def add_axes(figure: Figure, size: tuple[float, float], left_inches: float = 0.0) -> Axes:
    """Fixed margins: a layout engine would draw everything twice."""
    left, bottom, right, top = _MARGINS_INCHES
    box = [left_inches + left, bottom, size[0] - left - right, size[1] - bottom - top]
    return figure.add_axes(tuple(box / np.tile(figure.get_size_inches(), 2)))


def svg_of(name: str, size: tuple[float, float], draw: Draw) -> str:
    """`name` keeps this plot's ids apart from those of the others on the page."""

    def make() -> Figure:
        draw(add_axes(figure := Figure(size), size))
        return figure

    body = image_of(make, "svg", name, STYLE).decode().partition("<svg")[2].partition(">")[2]
    body = re.sub(r'<g id="[^"]*"', "<g", body).replace("xlink:href", "href")
    points = " ".join(f"{inches * 72:g}" for inches in size)
    return f'<svg viewBox="0 0 {points}">' + re.sub(r"\s*\n\s*", " ", body)
