"""Acquisition: schedules FFT searches in time and frequency while there is no lock."""

import functools
import math
from collections.abc import Callable

from ground.radio.narrow import Chirp
from ground.radio.tracking import coarse_search
from ground.radio.tracking.fft_search import Grid, Line, fft_search
from ground.radio.tracking.front_end import FrontEnd
from ground.radio.tracking.link import Link
from ground.radio.tracking.verification import verified

# A hint is good to 1 kHz. A low orbit drifts by 120 Hz/s at 437 MHz, and by 21 kHz in a pass.
_HINT_REACH_HZ = 1150.0
_DRIFT_HZ_S = 130.0
_PASS_HZ = 22_000.0
# Dwells (coherent integration times) and their Doppler rates. Short for bursts, long if weak.
_DWELLS = ((1 / 8, _DRIFT_HZ_S), (1 / 2, _DRIFT_HZ_S), (2.0, 8.0))
# With fewer symbols in a dwell, the data's spectrum is not flat where a line is tested.
_LEAST_SYMBOLS = 32
# With more, a search is slow, and finds only signals that are far too weak to decode.
_MOST_SYMBOLS = 1 << 15
# Rates 4 / T² apart lose 0.6 dB at worst.
_RATE_STEP = 4.0
# A false alarm costs little, since the next dwell must confirm it.
_FALSE_ALARM_BITS = 7
# The middle of the data's main lobe is known to this share of the symbol rate.
_LOBE_REACH = 0.2
# Squaring loses SNR to all the noise that it is given. So slow data are also sought where the
# spectrum has a lobe, with filters only this much wider: its uncertainty, and a dwell's drift.
_SLOW_REACH_HZ, _SLOW_SYMBOL_RATE_HZ = 80.0, 1000.0
_SPECTRA_KEPT = 16


class Acquisition:
    """Goes through the recording once. The dwell that ends first is always the next."""

    def __init__(self, front: FrontEnd, link: Link, hint_hz: float | None) -> None:
        self._front, self._link, self._hint_hz = front, link, hint_hz
        least_s = 0.0 if link.mode == "carrier" else _LEAST_SYMBOLS / link.symbol_rate_hz
        most_s = _MOST_SYMBOLS / link.symbol_rate_hz if link.squared else math.inf
        self._dwells = [dwell for dwell in _DWELLS if least_s <= dwell[0] <= most_s] or [_DWELLS[0]]
        self._starts_s = [0.0] * len(self._dwells)
        self._last: tuple[float, float] | None = None
        lobe_reach_hz = _LOBE_REACH * link.symbol_rate_hz * link.squared
        self._is_slow = link.squared and link.symbol_rate_hz < _SLOW_SYMBOL_RATE_HZ
        self._slow_reach_hz = lobe_reach_hz + _SLOW_REACH_HZ
        self._peak_reach_hz = max(_HINT_REACH_HZ, lobe_reach_hz)
        self._peaks = functools.lru_cache(_SPECTRA_KEPT)(
            functools.partial(coarse_search.peaks, front, link)
        )

    def resume(self, time_s: float, frequency_hz: float) -> None:
        """Lock was lost at this time and frequency."""
        self._last = time_s, frequency_hz
        self.skip_to(time_s)

    def skip_to(self, time_s: float) -> None:
        self._starts_s = [max(start_s, time_s) for start_s in self._starts_s]

    def next_carrier(self, until_s: float, progress: Callable[[float], None]) -> Line | None:
        """None if there is none before `until_s`, which half of the shortest dwell may pass."""
        lengths_s = [length_s for length_s, _ in self._dwells]
        while True:
            ends_s = [sum(pair) for pair in zip(self._starts_s, lengths_s, strict=True)]
            dwell = ends_s.index(end_s := min(ends_s))
            if end_s >= until_s + lengths_s[0] / 2:
                return None
            self._starts_s[dwell] = end_s
            progress(end_s)
            if carrier := self._try(end_s - lengths_s[dwell] / 2, *self._dwells[dwell]):
                return carrier

    def _try(self, time_s: float, length_s: float, drift_hz_s: float) -> Line | None:
        front, link = self._front, self._link
        step = _RATE_STEP / (link.order * length_s**2)
        for frequency_hz, reach_hz in self._places(time_s):
            grid = Grid(reach_hz, drift_hz_s, step, _FALSE_ALARM_BITS)
            first = fft_search(front, link, Line(time_s, length_s, Chirp(0, frequency_hz)), grid)
            if first and (carrier := verified(front, link, first)):
                return carrier
        return None

    def _places(self, time_s: float) -> list[tuple[float, float]]:
        """Frequencies to search about, each with its reach."""
        known = [] if self._last is None else [self._last[1]]
        # A carrier in the outer half of the last one's reach would soon leave it.
        if self._hint_hz is not None and all(
            abs(hz - self._hint_hz) > _HINT_REACH_HZ / 2 for hz in known
        ):
            known.append(self._hint_hz)
        block = int(time_s / self._front.block_s)
        places = [(hz, _HINT_REACH_HZ) for hz in known]
        if span_hz := self._span_hz(block):
            places += [
                (peak, self._peak_reach_hz)
                for peak in self._peaks(block, span_hz, self._peak_reach_hz)
                if all(abs(peak - hz) > _HINT_REACH_HZ / 2 for hz in known)
            ]
        if not self._is_slow:
            return places
        reach_hz = self._slow_reach_hz
        spans_hz = [(hz - wide_hz, hz + wide_hz) for hz, wide_hz in places]
        lobes = [hz for span in spans_hz for hz in self._peaks(block, span, reach_hz)[:1]]
        return [(hz, reach_hz) for hz in dict.fromkeys(lobes)] + places

    def _span_hz(self, block: int) -> tuple[float, float] | None:
        """Where the carrier may be, if that is more than the known frequencies reach."""
        if self._hint_hz is None:
            return self._link.band_hz
        if self._last is None:
            return None
        lost_s, lost_hz = self._last
        drift_hz = min(_DRIFT_HZ_S * (block * self._front.block_s - lost_s), _PASS_HZ)
        if drift_hz < _HINT_REACH_HZ / 2:
            return None
        return lost_hz - drift_hz - _HINT_REACH_HZ, lost_hz + drift_hz + _HINT_REACH_HZ
