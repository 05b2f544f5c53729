"""The Doppler counter: sums the loop's windows into counts, and tests each count for lock."""

import itertools
import math
from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ground.radio.tracking.carrier_loop import LoopState, Window
from ground.radio.tracking.detection import DETECTION_SIGMAS, LEAST_SHARE
from ground.radio.tracking.link import Link
from ground.radio.tracking.phase_error import (
    error_rad,
    interpolated_cycles,
    is_on_sideband,
    modulation_rad,
)

# Each is summed over a count's dumps. Levels are in the front end's units.
_NAMES = ("dumps", "in_phase", "power", "noise", "loss", "amplitude", "bandwidth_hz")
_SUMS = np.dtype([(name, float) for name in _NAMES])
# A mean this many σ short of the loop's amplitude shows that the carrier has gone.
_SHORTFALL_SIGMAS = 4.0
# The limits of the loop's phase error at either end of a count, and of its change between them.
# They leave room under a quarter of a cycle for the noise of measuring it.
_ERROR_CYCLES, _ERROR_CHANGE_CYCLES = 0.125, 0.15
# Phase modulation is sought in this many windows on each side, up to this frequency.
_CONTEXT_WINDOWS, _MODULATION_HZ = 4, 64.0


def _in_context(windows: Iterable[Window]) -> Iterator[tuple[list[Window], Window, list[Window]]]:
    """Each window, with those just before it and just after it."""
    stream = iter(windows)
    before: deque[Window] = deque(maxlen=_CONTEXT_WINDOWS)
    after = deque(itertools.islice(stream, _CONTEXT_WINDOWS))
    while after:
        after.extend(itertools.islice(stream, 1))
        window = after.popleft()
        yield list(before), window, list(after)
        before.append(window)


class Counter:
    """`steady` leaves out each window that is bad or beside a bad one, or at an end of a lock."""

    def __init__(self, link: Link, counts: int, count_time_s: float) -> None:
        self._link, self.count_time_s = link, count_time_s
        self.dump_s = 0.0
        self._whole = np.zeros((counts, len(_NAMES)))
        self._steady = np.zeros((counts, len(_NAMES)))
        self.phases_cycles = np.full((counts, 2), np.nan)  # at each count's start and end
        # Likewise the loop's phase error, and the peak of modulation too fast to show in that.
        self._errors_cycles = np.zeros((counts, 2))
        self._modulations_cycles = np.zeros((counts, 2))

    @property
    def whole(self) -> NDArray[np.void]:
        return self._whole.view(_SUMS)[:, 0]

    @property
    def steady(self) -> NDArray[np.void]:
        return self._steady.view(_SUMS)[:, 0]

    def add_lock(
        self, windows: Iterable[Window], span_s: tuple[float, float]
    ) -> tuple[float, LoopState] | None:
        """Returns when the lock began, and how it ended. It must come after all the others.

        `span_s` is the unbroken stretch of the recording that it lies in.
        """
        began_s, end = 0.0, None
        for before, window, after in _in_context(windows):
            if not before:
                self.dump_s = window.dump_s
                began_s, first = window.start_s, window.segments[0].count
                # The lock before may have begun this count, and must not lend it a phase.
                self.phases_cycles[first : first + 1] = np.nan
                self._errors_cycles[first : first + 1] = 0
            is_inside = bool(before and after)
            self._add(window, is_inside and before[-1].good and window.good and after[0].good)
            self._measure_ends(before, window, after, span_s)
            end = window.end
        return None if end is None else (began_s, end)

    def _measure_ends(
        self, before: list[Window], window: Window, after: list[Window], span_s: tuple[float, float]
    ) -> None:
        """The phase errors of each count that begins or ends in this window."""
        context, dump, ends = [*before, window, *after], sum(len(w.dumps) for w in before), []
        for segment in window.segments:
            if segment.first_phase_cycles is not None:
                ends.append((segment.count, 0, dump, segment.first_phase_cycles))
            dump += segment.dumps
            if segment.last_phase_cycles is not None:
                ends.append((segment.count, 1, dump, segment.last_phase_cycles))
        if not ends or window.bridged:
            return
        highest_hz = min(_MODULATION_HZ, 2 * self._link.data_limit_hz)
        radians = math.tau * self._link.order  # of the dumps, in a cycle of the carrier
        modulation = modulation_rad(context, window, highest_hz * window.dump_s) / radians
        if is_on_sideband(context):
            modulation = math.inf
        margin_s = 1 / window.end.bandwidth_hz
        is_cut = not span_s[0] + margin_s < window.start_s < span_s[1] - margin_s
        for count, side, dump, phase in ends:
            error = error_rad(context, window, dump, is_cut) / radians
            measured = interpolated_cycles(context, (count + side) * self.count_time_s)
            if measured is not None:
                error = max(error, measured - phase, key=abs)
            self._errors_cycles[count : count + 1, side] = error
            self._modulations_cycles[count : count + 1, side] = modulation

    def _add(self, window: Window, is_steady: bool) -> None:
        detection, end = window.detection, window.end
        each = detection.noise, detection.loss, end.amplitude, end.bandwidth_hz
        for segment in window.segments:
            if segment.count >= len(self._whole):
                return
            sums = segment.dumps, segment.in_phase, segment.power, *segment.dumps * np.array(each)
            self._whole[segment.count] += sums
            if is_steady:
                self._steady[segment.count] += sums
            for side, phase in enumerate((segment.first_phase_cycles, segment.last_phase_cycles)):
                if phase is not None:
                    self.phases_cycles[segment.count, side] = phase

    def stressed(self) -> NDArray[np.bool_]:
        """One lock covers the count, but the loop's phase error at its ends is over the limits."""
        errors, modulations = self._errors_cycles, self._modulations_cycles
        change = abs(errors[:, 1] - errors[:, 0]) + modulations.sum(axis=1)
        is_off = (abs(errors) + modulations).max(axis=1) > _ERROR_CYCLES
        return np.asarray(self._covered() & (is_off | (change > _ERROR_CHANGE_CYCLES)))

    def _covered(self) -> NDArray[np.bool_]:
        return np.asarray(np.isfinite(self.phases_cycles).all(axis=1))

    def locked(self) -> NDArray[np.bool_]:
        """One lock covers the count, it holds the carrier, and the loop is on it at both ends.

        A count too short to show a weak carrier by itself passes in the midst of steady lock.
        """
        whole = self.whole
        in_phase, amplitude, sigma = whole["in_phase"], whole["amplitude"], np.sqrt(whole["noise"])
        detected = in_phase > np.maximum(DETECTION_SIGMAS * sigma, LEAST_SHARE * amplitude)
        plausible = in_phase > amplitude - _SHORTFALL_SIGMAS * sigma
        amid = self.steady["dumps"] == whole["dumps"]
        return np.asarray(self._covered() & ~self.stressed() & (detected | plausible & amid))
