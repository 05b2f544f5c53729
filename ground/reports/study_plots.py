"""A study's charts as SVG."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from ground.analysis.studies.study import Chart, Curve
from ground.reports.images import image_of

_REFERENCE_STYLES = ("--", ":", "-.")
_MOST_MARKERS = 60


def figure_of(chart: Chart, curves: Sequence[Curve]) -> Figure:
    figure = Figure(figsize=(9, 5), layout="constrained")
    axes = figure.subplots()
    for index, curve in enumerate(curve for curve in curves if not curve.reference):
        colour = f"C{index}"
        style = "o" if curve.points_only else "o-" if len(curve.x) <= _MOST_MARKERS else "-"
        axes.plot(curve.x, curve.y, style, color=colour, markersize=4, label=curve.label)
        if curve.paper_x is not None:
            # On the frame's top, and smaller for each curve, so that equal marks all show.
            size, top = max(17 - 4 * index, 4), axes.get_xaxis_transform()
            axes.plot(curve.paper_x, 1, "v", color=colour, ms=size, transform=top, clip_on=False)
    for index, curve in enumerate(curve for curve in curves if curve.reference):
        dashes = _REFERENCE_STYLES[index % len(_REFERENCE_STYLES)]
        axes.plot(curve.x, curve.y, dashes, color="0.3", linewidth=1, label=curve.label)
    if any(curve.paper_x is not None for curve in curves):
        axes.plot([], [], "v", color="0.3", label="The paper's threshold")
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    axes.set_title(chart.title, pad=14)
    axes.set_yscale("log" if chart.logarithmic else "linear")
    axes.set_xscale("log" if chart.logarithmic_x else "linear")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    return figure


def svg_of(chart: Chart, curves: Sequence[Curve]) -> str:
    return image_of(lambda: figure_of(chart, curves), "svg", chart.title).decode()
