"""The Doppler counter: sums the loop's windows into counts, and tests each count for lock."""

import itertools
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ground.radio.tracking.carrier_loop import LoopState, Window
from ground.radio.tracking.detection import DETECTION_SIGMAS, LEAST_SHARE

# Each is summed over a count's dumps. Levels are in the front end's units.
_NAMES = ("dumps", "in_phase", "power", "noise", "loss", "amplitude", "bandwidth_hz")
_SUMS = np.dtype([(name, float) for name in _NAMES])
# A mean this many σ short of the loop's amplitude shows that the carrier has gone.
_SHORTFALL_SIGMAS = 4.0


class Counter:
    """`steady` leaves out each window that is bad or beside a bad one, or at an end of a lock."""

    def __init__(self, counts: int, count_time_s: float) -> None:
        self.count_time_s = count_time_s
        self.dump_s = 0.0
        self._whole = np.zeros((counts, len(_NAMES)))
        self._steady = np.zeros((counts, len(_NAMES)))
        self.phases_cycles = np.full((counts, 2), np.nan)  # at each count's start and end

    @property
    def whole(self) -> NDArray[np.void]:
        return self._whole.view(_SUMS)[:, 0]

    @property
    def steady(self) -> NDArray[np.void]:
        return self._steady.view(_SUMS)[:, 0]

    def add_lock(self, windows: Iterable[Window], dump_s: float) -> tuple[float, LoopState] | None:
        """Returns when the lock began, and how it ended. It must come after all the others."""
        self.dump_s = dump_s
        before: Window | None = None
        began_s, first_count = 0.0, 0
        for window, after in itertools.pairwise(itertools.chain(windows, [None])):
            assert window is not None
            if before is None:
                began_s, first_count = window.start_s, window.segments[0].count
                # The lock before may have begun this count, and must not lend it a phase.
                self.phases_cycles[first_count : first_count + 1] = np.nan
            self._add(window, all(w is not None and w.good for w in (before, window, after)))
            before = window
        return None if before is None else (began_s, before.end)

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

    def locked(self) -> NDArray[np.bool_]:
        """One lock covers the count, and the count holds the carrier.

        A count too short to show a weak carrier by itself passes in the midst of steady lock.
        """
        whole = self.whole
        in_phase, amplitude, sigma = whole["in_phase"], whole["amplitude"], np.sqrt(whole["noise"])
        detected = in_phase > np.maximum(DETECTION_SIGMAS * sigma, LEAST_SHARE * amplitude)
        plausible = in_phase > amplitude - _SHORTFALL_SIGMAS * sigma
        amid = self.steady["dumps"] == whole["dumps"]
        return np.asarray(
            np.isfinite(self.phases_cycles).all(axis=1) & (detected | plausible & amid)
        )
