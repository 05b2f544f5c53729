"""A track as a picture."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ground.radio.tracking.track import Track
from ground.reports.images import PLAIN_TEXT, image_of
from ground.reports.text import printable
from sim_env.base.vectors import Array

_SIZE_INCHES = (9.0, 7.5)
_LINE, _UNLOCKED, _CLIPPED = "#1f5fa8", "#e4e4e4", "#d1495b"
# More counts than this are drawn as a line alone.
_MOST_MARKERS = 300
_LEAST_SPAN_DB = 6.0


def _scatter_hz(frequencies_hz: Array) -> Array:
    """A count less the mean of its neighbours, which takes out a steady drift."""
    padded = np.pad(frequencies_hz, 1, constant_values=np.nan)
    return np.asarray(frequencies_hz - (padded[:-2] + padded[2:]) / 2)


def _shade(axes: Axes, track: Track, flags: list[bool], colour: str, label: str) -> None:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    spans = [(a * track.count_time_s, (b - a) * track.count_time_s) for a, b in edges]
    if spans:
        height = 1.0 if colour == _UNLOCKED else 0.04
        transform = axes.get_xaxis_transform()
        axes.broken_barh(spans, (1 - height, height), transform=transform, fc=colour, label=label)


def _figure(track: Track) -> Figure:
    counts = track.counts
    middles_s = np.array([count.time_s for count in counts]) - track.count_time_s / 2
    frequencies_hz, levels = np.array(
        [(c.frequency_hz, c.cn0_dbhz) if c.locked else (np.nan, np.nan) for c in counts]
    ).T
    panels = {
        "Frequency, Hz": frequencies_hz,
        "Less the drift, Hz": _scatter_hz(frequencies_hz),
        "C/N0, dB-Hz": levels,
    }
    figure = Figure(_SIZE_INCHES, layout="constrained")
    marker = "." if len(counts) <= _MOST_MARKERS else ""
    rows = figure.subplots(len(panels), sharex=True, height_ratios=[3, 2, 2])
    for axes, (label, values) in zip(rows, panels.items(), strict=True):
        _shade(axes, track, [not count.locked for count in counts], _UNLOCKED, "unlocked")
        _shade(axes, track, [count.clipped for count in counts], _CLIPPED, "clipped")
        axes.plot(middles_s, values, marker=marker, color=_LINE, linewidth=1, label="locked")
        axes.set_ylabel(label)
        axes.ticklabel_format(axis="y", useOffset=False, style="plain")
        axes.grid(alpha=0.3)
        if np.isnan(values).all():
            axes.set_yticks([])
    if track.valid:
        low, high = np.nanmin(levels), np.nanmax(levels)
        margin = max(_LEAST_SPAN_DB - (high - low), 1) / 2
        rows[-1].set_ylim(low - margin, high + margin)
    rows[-1].set(xlabel="Time, s", xlim=(0, counts[-1].time_s))
    name = printable(Path(track.file).name)
    rows[0].set_title(f"{name}: {track.mode} mode, counts of {track.count_time_s:g} s", loc="left")
    figure.legend(*rows[0].get_legend_handles_labels(), loc="outside lower right", ncols=3)
    return figure


def as_image(track: Track, kind: str) -> bytes:
    """`kind` is `svg` or `png`."""
    return image_of(lambda: _figure(track), kind, "track", PLAIN_TEXT)
