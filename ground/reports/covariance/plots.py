"""A covariance analysis as one picture, with a row for each result that was asked for."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse

from ground.od.covariance.knowledge import Covariance, EncounterKnowledge, Knowledge
from ground.reports.covariance.wording import sources
from ground.reports.images import image_of
from sim_env.base.epochs import DAY_S, parse_epoch, to_s

_MOST_BARS = 10
_MOST_ELLIPSES = 5
_KM = 1e-3


def covariance_figure(result: Covariance) -> Figure:
    last, end_ns = result.cutoffs[-1], parse_epoch(result.end)
    days = [to_s(parse_epoch(cutoff.epoch) - end_ns) / DAY_S for cutoff in result.cutoffs]
    count = len(last.b_planes) + len(last.states)
    figure = Figure(figsize=(14, 4.2 * max(count, 1)), layout="constrained")
    rows = iter(figure.subfigures(max(count, 1), squeeze=False).ravel())
    for index, plane in enumerate(last.b_planes):
        row, planes = next(rows), [cutoff.b_planes[index] for cutoff in result.cutoffs]
        row.suptitle(f"B-plane of {plane.spacecraft}")
        history, budget, ellipses = row.subplots(1, 3)
        _history(history, days, [each.knowledge for each in planes], ["B·T", "B·R"])
        _budget(budget, plane.knowledge, 2)
        _ellipses(ellipses, days, planes)
    for index, state in enumerate(last.states):
        row = next(rows)
        row.suptitle(f"{state.spacecraft} about {state.centre} at {state.knowledge.epoch}")
        history, budget = row.subplots(1, 2)
        _history(history, days, [c.states[index].knowledge for c in result.cutoffs], list("xyz"))
        _budget(budget, state.knowledge, 3)
    if not count:
        axes = next(rows).subplots()
        for name in last.parameter_sigmas:
            sigmas = [cutoff.parameter_sigmas[name] for cutoff in result.cutoffs]
            axes.semilogy(days, sigmas, "o-", markersize=4, label=name)
        axes.set(xlabel="Data cut-off, days from the arc's end", ylabel="1σ, in SI units")
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return figure


def _history(axes: Axes, days: list[float], known: list[Knowledge], names: list[str]) -> None:
    for index, name in enumerate(names):
        axes.plot(days, [_KM * each.sigmas[index] for each in known], "o-", ms=4, label=name)
    axes.set(xlabel="Data cut-off, days from the arc's end", ylabel="1σ, km")
    if all(each.sigmas[: len(names)].all() for each in known):
        axes.set_yscale("log")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)


def _budget(axes: Axes, knowledge: Knowledge, count: int) -> None:
    sizes = [(_KM * np.linalg.norm(sigmas[:count]), name) for name, sigmas in sources(knowledge)]
    widths, names = zip(*sorted(sizes)[-_MOST_BARS:], strict=True)
    axes.barh(names, widths)
    axes.set(xlabel="The largest errors at the last cut-off, 1σ rss, km")


def _ellipses(axes: Axes, days: list[float], planes: list[EncounterKnowledge]) -> None:
    shown = list(zip(days, planes, strict=True))[-_MOST_ELLIPSES:]
    for index, (day, plane) in enumerate(shown):
        width, height = 2 * _KM * plane.semi_major_m, 2 * _KM * plane.semi_minor_m
        ellipse = Ellipse((0, 0), width, height, angle=plane.angle_deg, fill=False)
        ellipse.set(color=f"C{index}", label=f"Data to {day:.3g} d")
        axes.add_patch(ellipse)
    axes.autoscale()
    axes.set_aspect("equal", adjustable="datalim")
    axes.invert_yaxis()
    axes.set(xlabel="B·T, 1σ, km", ylabel="B·R, 1σ, km")
    axes.legend(fontsize="small")


def covariance_svg(result: Covariance) -> str:
    look = {"svg.fonttype": "none"}  # a name in any script is left to the viewer's fonts
    return image_of(lambda: covariance_figure(result), "svg", result.end, look).decode()
