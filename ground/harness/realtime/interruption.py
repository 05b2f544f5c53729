"""What is kept of a flight that Ctrl-C or a lost back end cuts short."""

import contextlib
import dataclasses
import signal
import threading
from collections.abc import Iterator, Sequence

from flight.packets import layouts
from ground.formats.packets import is_a
from ground.harness import telemetry
from ground.harness.results import Flight, Save
from ground.harness.targets.tools import TargetError
from ground.harness.telemetry import Estimate

Stop = KeyboardInterrupt | TargetError
STOPS = (KeyboardInterrupt, TargetError)
# The ground's own doubt, which keeps such a flight from ever being valid.
DOUBT = "interrupted"


def cause_of(stop: Stop) -> str:
    return str(stop) if isinstance(stop, TargetError) else "stopped by Ctrl-C"


def last_estimate(replies: Sequence[bytes], stop: Stop, save: Save | None) -> Estimate:
    """It stands in for the prediction, since the back end may be dead or in mid-packet.

    Raises `stop` if there is nowhere to write, or nothing to write.
    """
    if save is None:
        raise stop
    for packet in reversed(replies):
        if is_a(layouts.ESTIMATE, packet):
            (live,) = telemetry.read_estimates([packet])
            shared = {part.name: getattr(live, part.name) for part in dataclasses.fields(Estimate)}
            return dataclasses.replace(Estimate(**shared), doubts=(*live.doubts, DOUBT))
    raise _with_note(stop, "nothing was flown, so no file is written")


def _with_note(stop: Stop, note: str) -> Stop:
    message = f"{cause_of(stop)}; {note}"
    return TargetError(message) if isinstance(stop, TargetError) else KeyboardInterrupt(message)


def saved(flight: Flight, stop: Stop | None, save: Save | None) -> Flight:
    """Once its files are written, a flight that was cut short raises `stop`, naming their place."""
    folder = save(flight) if save else None
    if stop:
        simulated_s = flight.result.simulated_s
        raise _with_note(stop, f"the {simulated_s:,.0f} s that were flown are in {folder}")
    return flight


@contextlib.contextmanager
def ctrl_c_held() -> Iterator[None]:
    """Puts Ctrl-C off to the end of the block, so that it cannot cost the files."""
    on_main = threading.current_thread() is threading.main_thread()
    if not on_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    pressed: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed:
        raise KeyboardInterrupt
