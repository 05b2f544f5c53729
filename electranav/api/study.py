"""`study`: recomputes a paper."""

from pathlib import Path

import numpy as np

from ground.analysis.studies import (
    baseline,
    bent_pipe,
    differenced_range,
    doubly_differenced_range,
    geometry,
    link,
    receiver,
)
from ground.analysis.studies import filter as navigation_filter
from ground.analysis.studies.study import Progress, Study, joined
from ground.reports import folder
from ground.reports.text import summary_json
from sim_env.base.errors import InputError

# Each module has a PREFACE, its CHARTS, the PARTS of its work and its usual RUNS. One with a
# longer form has FULL_CHARTS and FULL_PARTS too, which `full` adds.
_STUDIES = {
    "geometry": geometry,
    "link": link,
    "receiver": receiver,
    "filter": navigation_filter,
    "baseline": baseline,
    "differenced-range": differenced_range,
    "doubly-differenced-range": doubly_differenced_range,
    "bent-pipe": bent_pipe,
}
# A scatter needs two.
_LEAST_RUNS = 2


def study(
    name: str,
    *,
    seed: int = 0,
    runs: int | None = None,
    full: bool = False,
    out: str | Path | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Study:
    """Measure what a paper reports, and return the two side by side in `rows`.

    `name` is `geometry`, `link`, `receiver`, `filter`, `baseline`, `differenced-range`,
    `doubly-differenced-range` or `bent-pipe`.
    `seed` draws all noise and data, and `runs` is how often each random case is tried; each study
    has its own default. `full` adds the whole trade to `baseline`. `out` is a folder for
    `summary.json` and the plots. `progress` is called with the parts done and their number.
    Bad input raises `InputError`.
    """
    if name not in _STUDIES:
        raise InputError(f"no study {name!r}; choose from: {', '.join(_STUDIES)}")
    subject = _STUDIES[name]
    runs = subject.RUNS if runs is None else runs
    if seed < 0:
        raise InputError("it must be 0 or more", "--seed")
    if runs < _LEAST_RUNS:
        raise InputError(f"it must be {_LEAST_RUNS} or more", "--runs")
    works, charts = subject.PARTS, subject.CHARTS
    if full:
        longer = [each for each, module in _STUDIES.items() if hasattr(module, "FULL_PARTS")]
        if name not in longer:
            raise InputError(f"{name} always runs whole; it is for {', '.join(longer)}", "--full")
        works, charts = [*works, *subject.FULL_PARTS], charts | subject.FULL_CHARTS
    claim = None
    if out is not None:
        claim = folder.prepare(out, ["summary.json", *charts], command="study", force=force)
    parts = []
    # Each part has its own stream, so that changing one leaves the others' figures as they were.
    streams = np.random.default_rng(seed).spawn(len(works))
    for done, (work, rng) in enumerate(zip(works, streams, strict=True)):
        if progress:
            progress(done, len(streams))
        parts.append(work(rng, runs))
    whole = joined(parts)
    result = Study(name, seed, subject.PREFACE, list(whole.rows), charts, whole.curves)
    if claim:
        from ground.reports.study_plots import svg_of

        plots = {file: svg_of(chart, result.curves[file]) for file, chart in result.charts.items()}
        claim.write({"summary.json": summary_json(result.summary()), **plots})
    return result
