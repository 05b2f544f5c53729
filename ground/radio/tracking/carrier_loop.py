"""Runs the flight software's narrow loop along a recording, a window at a time.

Run backwards, the loop sees the recording reversed: its times and frequencies change sign.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ground.radio import narrow
from ground.radio.narrow import Chirp
from ground.radio.tracking.correlator import Correlator
from ground.radio.tracking.detection import Derotated, Detection, differenced_noise
from ground.radio.tracking.extrapolation import Extrapolator
from ground.radio.tracking.front_end import Baseband, FrontEnd, gain_for
from ground.radio.tracking.link import Link

# The bandwidth is the dumps' C/N0 over the loop SNR, within limits. Squaring doubles each jump in
# phase and each step in frequency, so that loop is wider; the carrier's own jitter is still less.
_LOOP_SNR, _WIDEST_HZ = 100, 30.0
_SQUARED_LOOP_SNR, _SQUARED_WIDEST_HZ = 50, 40.0
_LEAST_HZ = 1.0
# After this many windows with no carrier, the loop restarts from the extrapolated phase.
_COASTING_WINDOWS = 2
# This is the most that the flight software takes; it holds the loop at its narrowest.
_UNREACHABLE_SNR = 1 << 40
# The oscillator is steered, and the gain set, about this often.
_BLOCK_S = 1 / 8
_LEAST_BLOCK_DUMPS = 16
# The front end is tuned again when the carrier is this share of its passband from the centre.
_RETUNE_SHARE = 1 / 16
# The gain falls quickly and rises slowly, so that a fade shows as one.
_GAIN_STEPS = (0.5, 1.06)


@dataclass(frozen=True)
class LoopState:
    """The loop's state, on the file's frequency axis and in the front end's units."""

    time_s: float
    carrier: Chirp
    amplitude: float
    bandwidth_hz: float

    def reversed(self) -> "LoopState":
        carrier = self.carrier
        mirrored = Chirp(carrier.phase_cycles, -carrier.frequency_hz, carrier.rate_hz_s)
        return LoopState(-self.time_s, mirrored, self.amplitude, self.bandwidth_hz)


@dataclass(frozen=True)
class Segment:
    """Dumps within one count. If they begin it or end it, the carrier's phase there is given."""

    count: int
    end_s: float
    dumps: int
    in_phase: float  # their sum
    power: float  # likewise
    first_phase_cycles: float | None
    last_phase_cycles: float | None


@dataclass(frozen=True)
class Window:
    start_s: float
    end: LoopState
    segments: list[Segment]
    dumps: Derotated
    detection: Detection
    measured_cycles: float  # the carrier's phase at its middle: the loop's, plus the error
    good: bool  # the loop is in phase, and the carrier was detected
    restarted: bool = False  # the loop was set afresh before it, so its phase jumped
    bridged: bool = False  # it is in an outage, and the phases of its segments are interpolated

    @property
    def middle_s(self) -> float:
        return (self.start_s + self.end.time_s) / 2

    @property
    def dump_s(self) -> float:
        return (self.end.time_s - self.start_s) / len(self.dumps)


class _DumpStream:
    """Dumps from any place on, with the oscillator and the front end kept on the carrier."""

    def __init__(self, front: FrontEnd, link: Link, start: LoopState, direction: int) -> None:
        self._front, self._link, self._direction = front, link, direction
        self._nominal_hz = link.channel_rate_hz(0, link.dump_rate_hz)
        self._dump_samples = self._nominal_hz // link.dump_rate_hz
        self._block_dumps = max(round(_BLOCK_S * link.dump_rate_hz), _LEAST_BLOCK_DUMPS)
        self._correlator = self._tuned(start.carrier)
        self.period_s = self._correlator.period_s
        self.index = round(start.time_s / self.period_s)  # of the next dump
        self.gain = 0.0
        # A start beside silence must not set a gain at which the carrier would clip.
        self._first_gain = gain_for(start.amplitude ** (2 / link.order))
        self._refill(start.carrier.after(self.time_s - start.time_s))

    @property
    def time_s(self) -> float:
        return self.index * self.period_s

    def _tuned(self, carrier: Chirp) -> Correlator:
        link, frequency_hz = self._link, self._direction * carrier.frequency_hz
        channel = self._front.tune(frequency_hz, self._nominal_hz, link.pass_hz(0))
        self._is_retuned = True
        return Correlator(link, channel, link.arm_hz(0), self._dump_samples, self._direction)

    def _samples(self, first_dump: int, dumps: int) -> Baseband:
        first, count = first_dump * self._dump_samples, dumps * self._dump_samples
        if self._direction > 0:
            return self._front.samples(self._correlator.channel, first, count)
        return self._front.samples(self._correlator.channel, -first - count, count)[::-1].copy()

    def _refill(self, carrier: Chirp) -> None:
        offset_hz = carrier.frequency_hz - self._correlator.centre_hz
        if abs(offset_hz) > _RETUNE_SHARE * self._link.pass_hz(0):
            self._correlator = self._tuned(carrier)
        # New arm filters settle in two dumps, which are dropped.
        spare, self._is_retuned = 2 * self._is_retuned, False
        samples = self._samples(self.index - spare, self._block_dumps + spare)
        # The upper quartile ignores impulses, and half a block of silence.
        powers = samples.real**2 + samples.imag**2
        quartile = 3 * len(powers) // 4
        wanted = gain_for(float(np.partition(powers, quartile)[quartile]))
        lowest, highest = (self.gain * step for step in _GAIN_STEPS)
        self.gain = min(max(wanted, lowest), highest or self._first_gain)
        early_s = spare * self.period_s
        dumps, mixed = self._correlator.dumps(
            samples, self.gain, self.time_s - early_s, carrier.after(-early_s)
        )
        self._dumps, self._mixed = dumps[spare:], mixed.after(early_s)
        self._first = self.index

    def peek(self, most: int, carrier: Chirp) -> tuple[NDArray[np.int16], Chirp]:
        """The next dumps, and what was mixed out of them at `time_s`. So is `carrier` at it."""
        if self.index - self._first == len(self._dumps):
            self._refill(carrier)
        used = self.index - self._first
        return self._dumps[used : used + most], self._mixed.after(used * self.period_s)


def _derotated(dumps: NDArray[np.int16], first: float, last: float) -> NDArray[np.complex128]:
    """Less a phase that goes from `first` cycles at their start to `last` at their end."""
    cycles = first % 1 + (last - first) / len(dumps) * (np.arange(len(dumps)) + 0.5)
    return np.asarray((dumps[:, 0] + 1j * dumps[:, 1]) * np.exp(-2j * np.pi * cycles))


def _tuning(link: Link, start: LoopState) -> narrow.Tuning:
    """The loop is never left to give up by itself, so its timeout is unused."""
    if link.bandwidth_hz is None:
        if link.squared:
            return narrow.Tuning(_LEAST_HZ, _SQUARED_WIDEST_HZ, _SQUARED_LOOP_SNR, 0)
        return narrow.Tuning(_LEAST_HZ, min(_WIDEST_HZ, link.data_limit_hz), _LOOP_SNR, 0)
    widest_hz = max(link.bandwidth_hz, start.bandwidth_hz)
    return narrow.Tuning(link.bandwidth_hz, widest_hz, _UNREACHABLE_SNR, 0)


class CarrierLoop:
    """Counts end on multiples of `count_time_s`, in the direction of travel."""

    def __init__(
        self, front: FrontEnd, link: Link, start: LoopState, count_time_s: float, direction: int = 1
    ) -> None:
        self._link, self._count_time_s = link, count_time_s
        self._stream = stream = _DumpStream(front, link, start, direction)
        self.period_s = stream.period_s
        # The loop works about its first frequency, which keeps any file's axis within its range.
        self._base = Chirp(0, round(start.carrier.frequency_hz))
        self._carrier = start.carrier.after(stream.time_s - start.time_s)
        dumps, mixed = stream.peek(link.dump_rate_hz, self._carrier)
        offset = link.order * (self._carrier.phase_cycles - mixed.phase_cycles)
        noise = differenced_noise(_derotated(dumps, offset, offset) / link.dump_scale(stream.gain))
        self._start_loop(start, noise)

    def _start_loop(self, start: LoopState, noise: float) -> None:
        link, scale = self._link, self._link.dump_scale(self._stream.gain)
        self._carrier = start.carrier.after(self._stream.time_s - start.time_s)
        peak = narrow.Peak(
            self._for_loop(self._carrier), start.amplitude * scale, 2 * noise * scale**2
        )
        self._loop = narrow.Loop(
            _tuning(link, start), peak, start.bandwidth_hz, self.period_s, link.backend
        )

    def _for_loop(self, chirp: Chirp) -> Chirp:
        """From the start of the next dump to its middle, and on to the loop's axis."""
        base = self._base.after(self._stream.time_s).times(-1)
        return chirp.plus(base).after(self.period_s / 2).times(self._link.order)

    def _edge(self, count: int) -> int:
        """The first dump of a count."""
        return round(count * self._count_time_s / self.period_s)

    def _phase_at_edge(self, count: int) -> float | None:
        if self._edge(count) != self._stream.index:
            return None
        return self._carrier.after(count * self._count_time_s - self._stream.time_s).phase_cycles

    def _segment(self, most: int) -> tuple[Segment, NDArray[np.complex128]]:
        stream, link, before = self._stream, self._link, self._carrier
        count = math.floor((stream.index + 0.5) * self.period_s / self._count_time_s)
        # Rounding may put a dump on an edge in either count.
        count += (self._edge(count + 1) <= stream.index) - (self._edge(count) > stream.index)
        first_phase = self._phase_at_edge(count)
        dumps, mixed = stream.peek(min(most, self._edge(count + 1) - stream.index), before)
        in_phase = self._loop.track(dumps[:, :2], self._for_loop(mixed))
        stream.index += len(dumps)
        now = self._loop.carrier.times(1 / link.order).after(-self.period_s / 2)
        self._carrier = now.plus(self._base.after(stream.time_s))
        first = before.phase_cycles - mixed.phase_cycles
        last = self._carrier.phase_cycles - mixed.after(len(dumps) * self.period_s).phase_cycles
        scale = link.dump_scale(stream.gain)
        power = float(dumps[:, 2].sum()) / scale
        phases = first_phase, self._phase_at_edge(count + 1)
        segment = Segment(count, stream.time_s, len(dumps), in_phase / scale, power, *phases)
        return segment, _derotated(dumps, link.order * first, link.order * last) / scale

    def _window(self, last: int) -> Window:
        """It is cut short at dump `last`."""
        stream, loop = self._stream, self._loop
        start_s, start, due = stream.time_s, self._carrier, stream.index + loop.window_dumps
        segments, parts = [], []
        while stream.index < min(due, last):
            segment, derotated = self._segment(min(due, last) - stream.index)
            segments.append(segment)
            parts.append(derotated)
        amplitude = loop.amplitude / self._link.dump_scale(stream.gain)
        dumps = np.concatenate(parts)
        detection = Detection.of(dumps, amplitude)
        # The loop does not test a window that is cut short, so its last decision stands.
        if due > last and detection.error_cycles is None:
            detection = replace(detection, error_cycles=0.0)
        end = LoopState(stream.time_s, self._carrier, amplitude, loop.bandwidth_hz)
        sag = end.carrier.rate_hz_s * (end.time_s - start_s) ** 2 / 8
        middle = (start.phase_cycles + end.carrier.phase_cycles) / 2 - sag
        measured = middle + (detection.error_cycles or 0.0) / self._link.order
        good = loop.in_phase and detection.error_cycles is not None
        return Window(start_s, end, segments, dumps, detection, measured, good)

    def windows(self, until_s: float) -> Iterator[Window]:
        """A wide loop's frequency is too noisy to coast on, so a fade is extrapolated."""
        history, good, missed = Extrapolator(), None, 0
        while self._stream.index < (last := round(until_s / self.period_s)):
            window = self._window(last)
            if good and missed >= _COASTING_WINDOWS:
                window = replace(window, restarted=True)
            yield window
            missed = missed + 1 if window.detection.error_cycles is None else 0
            if window.good:
                good = window
                history.add(window.end.time_s, window.end.carrier)
            elif good and missed >= _COASTING_WINDOWS:
                time_s = window.end.time_s
                start = replace(good.end, time_s=time_s, carrier=history.at(time_s))
                self._start_loop(start, max(window.detection.noise, good.detection.noise))
