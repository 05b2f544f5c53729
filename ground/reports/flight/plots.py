"""The plots of one flight. Each draws on the axes that it is given."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from ground.analysis.series import known, stretches
from ground.formats.states import GOAL_M
from ground.harness.initial_upload import MARS_RADIUS_M
from ground.reports import drawing
from ground.reports.drawing import BLUE, GREEN, GREY, INK, ORANGE, PALE_BLUE, PURPLE, RED
from ground.reports.flight.aim import Aim
from ground.reports.flight.history import History, RelayHistory, orbit_axes
from sim_env.base.constants import M_PER_KM
from sim_env.base.vectors import Array, length

CLOSE_UP_HOURS = 1.1  # takes in the last burn
_ORBITER_HOURS = 2.0  # one turn of a low orbit
_MARK_MINUTES = 15
_CROWDED_RADII = 2
_GAP_HOURS = 0.2  # longer than any count
_MARS, _HIDDEN = "#d9926b", "#b9bfc9"
_RELAY_COLOURS = (INK, GREEN, "#56b4e9")  # no other line of a timeline has these
_MOST_DOTS = 1000
_NAME_LETTERS = 12
_MOST_TICKS = 4  # on each side of zero
_LEAST_M = 1.0  # on logarithmic axes
_LINEAR_ERROR_M, _LINEAR_RESIDUAL_M = 100.0, 0.01
_HISTOGRAM_SIGMAS, _HISTOGRAM_BINS = 5, 40


def _timeline(axes: Axes, history: History, shaded: bool = True) -> None:
    hours = history.hours
    if shaded and (spans := stretches(hours, history.occulted)):
        across = axes.get_xaxis_transform()
        axes.broken_barh(
            spans, (0, 1), transform=across, fc=drawing.SHADE, zorder=0, label="Occulted"
        )
    for index, hour in enumerate(history.burn_hours):
        axes.axvline(hour, color=PURPLE, ls="-.", label=None if index else "Burn")
    for index, span in enumerate(history.impulse_hours):
        axes.axvspan(*span, fc=(RED, 0.25), ec=RED, lw=0.5, label=None if index else "Impulse")
    axes.set(xlim=(hours[0], hours[-1]), xlabel="Hours from E")
    drawing.legend(axes)


def _relay_label(relay: RelayHistory) -> str:
    """A legend has little room, and leaves out a label that begins with an underscore."""
    name = relay.name.lstrip("_ ") or "Relay"
    return name if len(name) <= _NAME_LETTERS else f"{name[: _NAME_LETTERS - 1]}…"


def _each_relay(history: History, colour: str, label: str) -> list[tuple[RelayHistory, str, str]]:
    """With its colour and label. Those that are given are for a relay that is alone."""
    if len(history.relays) == 1:
        return [(history.relays[0], colour, label)]
    pairs = zip(history.relays, _RELAY_COLOURS, strict=False)
    return [(relay, own, _relay_label(relay)) for relay, own in pairs]


def _both_signs(axes: Axes, linear_m: float, most_m: float) -> None:
    """Linear near zero, and logarithmic beyond."""
    top = int(np.ceil(np.log10(max(most_m / linear_m, 1))))
    ticks = linear_m * 10.0 ** np.arange(0, top + 1, top // _MOST_TICKS + 1)
    axes.set_yscale("symlog", linthresh=linear_m)
    axes.set_yticks([*-ticks[::-1], 0, *ticks])
    axes.set_ylim(-linear_m * 10.0**top, linear_m * 10.0**top)
    drawing.label_lengths(axes.yaxis)


def _at(history: History, path: Array, hours: Array) -> Array:
    inside = hours[(history.hours[0] <= hours) & (hours <= history.hours[-1])]
    return np.array([inside, *(np.interp(inside, history.hours, path[:, k]) for k in range(2))]).T


def geometry(axes: Axes, history: History, entry: Array) -> None:
    """In the plane of the approach, turned so that the part shown runs from left to right."""
    hours = history.hours
    near = hours >= hours[-1] - CLOSE_UP_HOURS
    outward, along, normal = np.nan_to_num(orbit_axes(history.vehicle[near][0]))
    view = np.array([-outward, along, -normal]).T / M_PER_KM
    path, end = history.vehicle[:, :3] @ view, entry @ view
    radius_km = MARS_RADIUS_M / M_PER_KM
    axes.add_patch(Circle((0, 0), radius_km, fc=_MARS, zorder=2))
    for relay, colour, label in _each_relay(history, INK, _relay_label(history.relays[0])):
        orbit = relay.states[hours >= hours[-1] - _ORBITER_HOURS, :3] @ view
        orbit[(orbit[:, 2] < 0) & (np.hypot(*orbit.T[:2]) < radius_km)] = np.nan  # behind Mars
        axes.plot(*orbit.T[:2], color=colour, lw=0.7, zorder=3, label=label)
        axes.plot(*orbit[-1, :2], "o", color=colour, ms=3.5, zorder=3)
    axes.plot(*path[near].T[:2], color=BLUE, lw=1.6, zorder=3, label="Vehicle")
    hidden = np.where(history.occulted[:, None], path, np.nan)[near]
    if known(hidden).size:
        axes.plot(*hidden.T[:2], color=_HIDDEN, lw=1.8, zorder=3, label="Occulted")
    step = _MARK_MINUTES / 60
    marks = _at(history, path, step * np.arange(np.ceil(hours[near][0] / step), 0))
    axes.plot(*marks.T[1:], "o", color=BLUE, ms=3, zorder=4)
    # Far from Mars the marks crowd together, and only the first has room for its time.
    far = np.hypot(*path[-1, :2]) > _CROWDED_RADII * radius_km
    for hour, x, y in marks[: 1 if far else None]:
        words = f"{hour * 60:.0f} min".replace("-", "−")
        axes.annotate(words, (x, y), (0, 7), textcoords="offset points", ha="center", size=8)
    burns = _at(history, path, history.burn_hours[history.burn_hours >= hours[near][0]])
    if len(burns):
        axes.plot(*burns.T[1:], "D", color=PURPLE, ms=5, zorder=5, label="Burn")
    axes.plot(*end[:2], "*", color=RED, mec="white", mew=0.5, ms=11, zorder=5, label="At E")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_xlabel("Thousands of km from Mars's centre")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(_MOST_TICKS + 2, steps=[1, 2, 5]))
        axis.set_major_formatter(lambda km, _: f"{km / M_PER_KM:g}".replace("-", "−"))
    drawing.legend(axes)


def distances(axes: Axes, history: History) -> None:
    position_m = history.vehicle[:, :3]
    for relay, colour, _ in _each_relay(history, BLUE, ""):
        range_km = length(position_m - relay.states[:, :3]) / M_PER_KM
        label = f"To {_relay_label(relay)}"
        axes.plot(history.hours, range_km / M_PER_KM, color=colour, label=label)
    height_km = (length(position_m) - MARS_RADIUS_M) / M_PER_KM
    axes.plot(history.hours, height_km / M_PER_KM, color=ORANGE, label="To the surface")
    axes.set(ylabel="Thousands of km", ylim=(0, None))
    _timeline(axes, history)


def listening(axes: Axes, history: History) -> None:
    """A row for each relay: when Mars hid it, and when the radio was set for it."""
    rows = _each_relay(history, BLUE, "")
    for row, (relay, colour, _) in enumerate(rows):
        hidden, heard = (stretches(history.hours, flags) for flags in (relay.occulted, relay.heard))
        axes.broken_barh(hidden, (row - 0.4, 0.8), fc=_HIDDEN, label=None if row else "Occulted")
        axes.broken_barh(heard, (row - 0.2, 0.4), fc=colour, label=None if row else "Listened to")
    axes.set_yticks(range(len(rows)), [label for _, _, label in rows], rotation=90, va="center")
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.grid(False, axis="y")
    _timeline(axes, history, shaded=False)


def link(axes: Axes, history: History) -> None:
    hours, levels = history.link_hours, history.cn0_dbhz
    marker = "." if known(levels).size < _MOST_DOTS // 10 else ""
    for relay, colour, label in _each_relay(history, BLUE, "In lock"):
        axes.plot(hours, relay.cn0_dbhz, color=colour, lw=0.8, marker=marker, label=label)
    if spans := stretches(hours, np.isnan(levels)):
        across = axes.get_xaxis_transform()
        axes.broken_barh(spans, (0, 0.025), transform=across, fc=ORANGE, label="No lock")
    if not known(levels).size:
        axes.set_yticks([])
    axes.set_ylabel("C/N0, dB-Hz")
    _timeline(axes, history)


def knowledge(axes: Axes, history: History) -> None:
    error_m = length(history.errors_m)
    axes.plot(history.hours, history.sigma3_m, color=BLUE, label="Largest 3σ")
    if known(error_m).size:
        axes.plot(history.hours, error_m, color=INK, lw=0.7, label="True error")
    axes.axhline(GOAL_M, color=GREEN, ls="--", label=f"{GOAL_M:g} m goal")
    shown_m = known(np.r_[error_m, history.sigma3_m, GOAL_M])
    drawing.decades(axes, max(shown_m.min(), _LEAST_M), shown_m.max())
    drawing.label_lengths(axes.yaxis)
    _timeline(axes, history)


def envelope(axes: Axes, history: History, axis: int) -> None:
    bound_m, error_m = history.envelopes_m[:, axis], history.errors_m[:, axis]
    axes.fill_between(history.hours, -bound_m, bound_m, fc=PALE_BLUE, ec=BLUE, lw=0.5, label="±3σ")
    if known(error_m).size:
        axes.plot(history.hours, error_m, color=INK, lw=0.7, label="True error")
    everything_m = known(np.r_[history.envelopes_m, np.abs(history.errors_m)])
    _both_signs(axes, _LINEAR_ERROR_M, everything_m.max(initial=0))
    _timeline(axes, history)


def residuals(axes: Axes, history: History) -> None:
    found = history.residuals
    # Thinning spares every count outside its 3σ.
    shown = np.abs(found.metres) > 3 * found.sigma_m
    shown[:: len(shown) // _MOST_DOTS + 1] = True
    used, rejected = shown & ~found.rejected, found.rejected
    gaps = np.flatnonzero(np.diff(found.hours[used]) > _GAP_HOURS) + 1
    hours, bound_m = (np.insert(v[used], gaps, np.nan) for v in (found.hours, 3 * found.sigma_m))
    axes.fill_between(hours, -bound_m, bound_m, fc=PALE_BLUE, lw=0, label="±3σ")
    for k, (_, colour, label) in enumerate(_each_relay(history, INK, "Used")):
        own = used & (found.relay == k)
        axes.plot(found.hours[own], found.metres[own], ".", color=colour, ms=2, mew=0, label=label)
    if rejected.any():
        axes.plot(
            found.hours[rejected], found.metres[rejected], "x", color=RED, ms=4, label="Rejected"
        )
    if (masked := found.masked_hours[:: len(found.masked_hours) // _MOST_DOTS + 1]).size:
        foot, across = np.full(len(masked), 0.02), axes.get_xaxis_transform()
        axes.plot(masked, foot, "|", transform=across, color=ORANGE, ms=5, label="Masked")
    _both_signs(axes, _LINEAR_RESIDUAL_M, np.abs(found.metres).max())
    _timeline(axes, history)


def residual_spread(axes: Axes, sigmas: Array) -> None:
    edges = np.linspace(-_HISTOGRAM_SIGMAS, _HISTOGRAM_SIGMAS, _HISTOGRAM_BINS + 1)
    counts = np.histogram(sigmas.clip(edges[0], edges[-1]), edges)[0]
    axes.stairs(counts, edges, fill=True, fc=PALE_BLUE, ec=BLUE, lw=0.8, label="Counts used")
    x = np.linspace(edges[0], edges[-1], 5 * _HISTOGRAM_BINS)
    normal = np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi) * len(sigmas) * (edges[1] - edges[0])
    axes.plot(x, normal, color=INK, label="Unit normal")
    axes.set(xlabel="Residual over its predicted σ", ylabel="Counts")
    drawing.legend(axes)


def b_plane(axes: Axes, aim: Aim) -> None:
    reach_m = 0.0
    for ellipse, colour in zip(aim.ellipses, (BLUE, ORANGE), strict=False):
        outline_m = ellipse.outline_m()
        axes.fill(*outline_m.T, fc=(colour, 0.15), ec=colour, label=f"3σ, {ellipse.name}")
        axes.plot(*ellipse.centre_m, "o", color=colour, ms=3.5)
        reach_m = max(reach_m, np.abs(outline_m).max())
    if aim.about_target:
        axes.plot(0, 0, "+", color=GREY, ms=9, mew=1.3, label="Target")
    if aim.truth_m is not None:
        axes.plot(*aim.truth_m, "x", color=INK, ms=6, mew=1.4, label="Truth")
        reach_m = max(reach_m, np.abs(aim.truth_m).max())
    drawing.goal_frame(axes, reach_m, ("B·T", "B·R"))
    axes.invert_yaxis()  # R points south
    drawing.legend(axes)
