"""The live view, on standard error: a panel on a terminal, and plain lines in a pipe."""

import contextlib
import sys
import threading
import time
from collections import Counter, deque
from collections.abc import Iterator

from rich.console import Console, RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from ground.harness.realtime.events import Event
from ground.harness.realtime.monitor import Monitor, Status, Watch
from ground.reports.text import describe_length, printable
from sim_env.base.epochs import NS_PER_S, format_epoch

_FRAMES_PER_S = 4
_PANEL_COLUMNS, _EVENT_ROWS = 72, 6
# In a pipe: how often events are looked for, and how often the whole status is given.
_LOOK_S, _LINE_S = 1.0, 10.0
_UNKNOWN = "-"


def _stamp(epoch_ns: int, entry_ns: int | None) -> str:
    if entry_ns is None:
        return format_epoch(epoch_ns).partition("T")[2].partition(".")[0]
    seconds = round((entry_ns - epoch_ns) / NS_PER_S)
    minutes, second = divmod(abs(seconds), 60)
    return f"E{'-' if seconds >= 0 else '+'}{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def _cn0(status: Status) -> str:
    return _UNKNOWN if status.cn0_dbhz is None else f"{status.cn0_dbhz:.1f} dB-Hz"


def _lock(status: Status) -> str:
    return status.lock if status.relay is None else f"{printable(status.relay)}: {status.lock}"


def _residual(status: Status) -> str:
    count = status.counted
    if count and count.verdict == "masked":
        return "masked"
    if count is None or not count.innovation_sigma_m:
        return _UNKNOWN
    metres = count.innovation_m
    size = f"{metres * 1000:+.1f} mm" if abs(metres) < 1 else f"{metres:+,.1f} m"
    return f"{size} ({metres / count.innovation_sigma_m:+.1f}σ)"


def _sigma3(status: Status) -> str:
    return describe_length(status.estimate.sigma3_m) if status.estimate else _UNKNOWN


def _solution(status: Status) -> str:
    return (", ".join(status.estimate.doubts) or "valid") if status.estimate else _UNKNOWN


def status_line(status: Status) -> str:
    late = "" if status.deadline_misses is None else f"  missed {status.deadline_misses}"
    return (
        f"{_stamp(status.epoch_ns, status.entry_ns)}  {_lock(status)}  C/N0 {_cn0(status)}  "
        f"residual {_residual(status)}  3σ {_sigma3(status)}  {_solution(status)}{late}"
    )


def _event_line(event: Event, times: int, entry_ns: int | None) -> str:
    text = printable(event.text)
    return f"{_stamp(event.epoch_ns, entry_ns)}  {text}" + (f" ×{times}" if times > 1 else "")


def event_lines(status: Status) -> list[str]:
    """One for each kind, at its latest, so that a fast or troubled flight cannot flood a log."""
    times = Counter(event.text for event in status.events)
    latest = {event.text: event for event in status.events}.values()
    ordered = sorted(latest, key=lambda event: event.epoch_ns)
    return [_event_line(event, times[event.text], status.entry_ns) for event in ordered]


class _Screen:
    def __init__(self, title: str, monitor: Monitor) -> None:
        self._title, self._monitor = title, monitor
        self._recent = deque[tuple[Event, int]](maxlen=_EVENT_ROWS)

    def _event_rows(self, status: Status) -> list[str]:
        for event in status.events:
            repeats = self._recent and self._recent[-1][0].text == event.text
            self._recent.append((event, self._recent.pop()[1] + 1 if repeats else 1))
        rows = [_event_line(event, times, status.entry_ns) for event, times in self._recent]
        return rows + [""] * (_EVENT_ROWS - len(rows))

    def draw(self) -> RenderableType:
        status = self._monitor.read()
        estimate, pace = status.estimate, "unpaced"
        if status.speed:
            pace = f"{status.speed:g} × real time, deadlines missed: {status.deadline_misses}"
        counts = estimate and f"{estimate.counts_used} used, {estimate.counts_rejected} rejected"
        flown = f"{status.flown_s / 3600:.1f} h flown of {status.total_s / 3600:.1f}"
        rows: list[tuple[str, RenderableType]] = [
            ("Time", Text(f"{_stamp(status.epoch_ns, status.entry_ns)}   {flown}", "bold")),
            ("", ProgressBar(status.total_s, status.flown_s)),
            ("Pace", Text(pace, "red" if status.deadline_misses else "")),
            ("Lock", Text(_lock(status), "green" if status.lock == "locked" else "yellow")),
            ("C/N0", Text(_cn0(status))),
            ("Residual", Text(_residual(status))),
            ("3σ now", Text(_sigma3(status))),
            ("Solution", Text(_solution(status), "green" if estimate and estimate.valid else "")),
            ("Counts", Text(counts or _UNKNOWN)),
            ("Events", Text("\n".join(self._event_rows(status)))),
        ]
        grid = Table.grid(padding=(0, 2), expand=True)
        grid.add_column(style="dim", no_wrap=True)
        grid.add_column(no_wrap=True, ratio=1)
        for row in rows:
            grid.add_row(*row)
        return Panel(grid, title=Text(self._title), title_align="left", width=_PANEL_COLUMNS)


def _log(monitor: Monitor, ended: threading.Event) -> None:
    line_due_s, last = time.monotonic() + _LINE_S, False
    with contextlib.suppress(OSError):  # a flight outlives the reader of its log
        while not last:
            last = ended.wait(_LOOK_S)
            status = monitor.read()
            lines = event_lines(status)
            if last or time.monotonic() >= line_due_s:
                line_due_s = time.monotonic() + _LINE_S
                lines.append(status_line(status))
            if lines:
                print("\n".join(lines), file=sys.stderr, flush=True)


@contextlib.contextmanager
def live_view(title: str, paced: bool) -> Iterator[Watch | None]:
    """Nothing is shown until the flight begins; nor at all, for an unpaced flight in a pipe."""
    console = Console(stderr=True)
    with contextlib.ExitStack() as stack:

        def on_screen(monitor: Monitor) -> None:
            live = Live(
                console=console,
                get_renderable=_Screen(title, monitor).draw,
                refresh_per_second=_FRAMES_PER_S,
                transient=True,
                redirect_stdout=False,
            )
            stack.callback(live.stop)
            live.start(refresh=True)

        def in_lines(monitor: Monitor) -> None:
            ended = threading.Event()
            logger = threading.Thread(target=_log, args=(monitor, ended), daemon=True)
            logger.start()
            stack.callback(logger.join)
            stack.callback(ended.set)

        if console.is_terminal and not console.is_dumb_terminal:
            yield on_screen
        else:
            yield in_lines if paced else None
