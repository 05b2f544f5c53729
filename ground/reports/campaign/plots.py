"""The plots of a campaign. Each draws on the axes that it is given."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ground.analysis.campaigns.statistics import Table
from ground.analysis.series import known
from ground.formats.states import GOAL_M
from ground.reports import drawing
from ground.reports.drawing import BLUE, GREEN, GREY, INK, ORANGE, PALE_BLUE, PURPLE, RED
from sim_env.base.vectors import Array

_MOST_DOTS = 2000
_FEW_DOTS = 100
_NEES_RANGE, _NEES_BINS = 16, 32
_LEAST_M = 1.0  # on logarithmic axes
_CURVES = {
    "entry_error_m": ("Entry error", BLUE),
    "decision_error_m": ("Error at E-1 h", ORANGE),
    "delivery_miss_m": ("Delivery miss", PURPLE),
}


def _thinned(sizes: Array) -> NDArray[np.intp]:
    """Indices by falling size. Of too many, the largest all stay, and the rest are sampled."""
    order = np.argsort(-sizes)[: known(sizes).size]
    rest = order[_MOST_DOTS // 2 :]
    return np.concatenate([order[: _MOST_DOTS // 2], rest[:: 2 * len(rest) // _MOST_DOTS + 1]])


def _dots(axes: Axes, x: Array, y: Array, valid: Array) -> None:
    size = 4.5 if len(x) < _FEW_DOTS else 2.8
    if (good := valid == 1).any():
        axes.plot(x[good], y[good], "o", color=BLUE, ms=size, mew=0, alpha=0.6, label="Valid run")
    if not good.all():
        axes.plot(x[~good], y[~good], "x", color=RED, ms=4.5, label="Not valid")


def scatter(axes: Axes, table: Table, kind: str) -> None:
    """`kind` is `error` or `miss`."""
    runs = table[_thinned(np.hypot(table[f"{kind}_right_m"], table[f"{kind}_up_m"]))]
    right_m, up_m = runs[f"{kind}_right_m"], runs[f"{kind}_up_m"]
    _dots(axes, right_m, up_m, runs["valid"])
    drawing.goal_frame(axes, np.abs([right_m, up_m]).max(), ("To the right", "Up"))
    drawing.legend(axes)


def tails(axes: Axes, table: Table) -> None:
    for column, (label, colour) in _CURVES.items():
        if (falling_m := -np.sort(-known(table[column]))).size:
            ranks = np.sort(_thinned(falling_m))
            share = np.r_[(ranks + 1) / falling_m.size, 1]
            axes.step(np.r_[falling_m[ranks], 0], share, where="post", color=colour, label=label)
    axes.axvline(GOAL_M, color=GREEN, ls="--", label=f"{GOAL_M:g} m goal")
    drawing.decades(axes, 0.5 / len(table), 1)
    axes.set_ylim(top=1.2)
    axes.set(xlim=(0, None), xlabel="Distance", ylabel="Runs at least this far off")
    axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5]))
    drawing.label_lengths(axes.xaxis)
    drawing.legend(axes)


def nees_spread(axes: Axes, nees: Array) -> None:
    edges = np.linspace(
        0, _NEES_RANGE, (_NEES_BINS // 2 if len(nees) < _FEW_DOTS else _NEES_BINS) + 1
    )
    counts = np.histogram(nees.clip(0, _NEES_RANGE), edges)[0]
    axes.stairs(counts, edges, fill=True, fc=PALE_BLUE, ec=BLUE, lw=0.8, label="Valid runs")
    x = np.linspace(0, _NEES_RANGE, 10 * _NEES_BINS)
    density = np.sqrt(x / (2 * np.pi)) * np.exp(-x / 2)
    axes.plot(x, density * len(nees) * edges[1], color=INK, label="χ², 3 degrees of freedom")
    axes.set(xlabel="NEES; the last bar holds all beyond it", ylabel="Runs", xlim=(0, _NEES_RANGE))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    drawing.legend(axes)


def claims(axes: Axes, table: Table) -> None:
    runs = table[_thinned(table["entry_error_m"] / table["entry_sigma3_m"].clip(_LEAST_M))]
    sigma3_m, error_m = runs["entry_sigma3_m"].clip(_LEAST_M), runs["entry_error_m"].clip(_LEAST_M)
    _dots(axes, sigma3_m, error_m, runs["valid"])
    drawing.decades(axes, min(error_m.min(), sigma3_m.min()), max(error_m.max(), sigma3_m.max()))
    ends_m = axes.get_ylim()
    axes.plot(ends_m, ends_m, color=GREY, label="Error = 3σ")
    axes.set(xscale="log", xlim=ends_m, xlabel="The run's own largest 3σ")
    axes.set_ylabel("Entry error")
    for axis in (axes.xaxis, axes.yaxis):
        drawing.label_lengths(axis)
    drawing.legend(axes)
