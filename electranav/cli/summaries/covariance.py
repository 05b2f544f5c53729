"""A covariance analysis as tables."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from electranav.cli.summaries.tables import table
from ground.od.covariance.knowledge import Covariance
from ground.reports.covariance.wording import sources
from ground.reports.text import figure
from sim_env.base.vectors import Array


def _table(title: str, heading: Sequence[str], rows: Iterable[Sequence[str | float]]) -> str:
    cells = [heading, *([c if isinstance(c, str) else figure(c) for c in row] for row in rows)]
    return f"{title}\n{textwrap.indent(table(cells), '  ')}"


def _sizes(sigmas: Array) -> list[float]:
    return [float(np.linalg.norm(sigmas[:3])), float(np.linalg.norm(sigmas[3:]))]


def _tables(result: Covariance) -> Iterator[str]:
    last = result.cutoffs[-1]
    rows = [(each.link, each.target, each.count) for each in result.tracking]
    yield _table("Tracking", ["Link", "Of", "Points"], rows)
    for index, plane in enumerate(last.b_planes):
        axes = ["B·T, m", "B·R, m", "Time, s"]
        history = [(cutoff, cutoff.b_planes[index]) for cutoff in result.cutoffs]
        yield _table(
            f"B-plane of {plane.spacecraft}, 1σ",
            ["Data to", *axes, "Major, m", "Minor, m", "Angle, °"],
            (
                [c.epoch, *p.knowledge.sigmas, p.semi_major_m, p.semi_minor_m, p.angle_deg]
                for c, p in history
            ),
        )
        if plane.knowledge.budget:
            shares = ([name, *sigmas] for name, sigmas in sources(plane.knowledge))
            yield _table("Its budget at the last cut-off", ["Source", *axes], shares)
    for index, state in enumerate(last.states):
        axes = ["Position, m", "Velocity, m/s"]
        yield _table(
            f"State of {state.spacecraft} about {state.centre} at {state.knowledge.epoch}, 1σ rss",
            ["Data to", *axes],
            ([c.epoch, *_sizes(c.states[index].knowledge.sigmas)] for c in result.cutoffs),
        )
        if state.knowledge.budget:
            shares = ([name, *_sizes(sigmas)] for name, sigmas in sources(state.knowledge))
            yield _table("Its budget at the last cut-off", ["Source", *axes], shares)
    yield _table("Estimated, at the last cut-off", ["Name", "1σ"], last.parameter_sigmas.items())


def describe_covariance(result: Covariance) -> str:
    return "\n\n".join(_tables(result))
