"""`track`: runs the flight receiver on a recording."""

import math
import time
from collections.abc import Callable
from pathlib import Path

from ground.formats.recordings.opening import open_recording
from ground.formats.recordings.recording import Recording
from ground.radio.tracking.levels import Levels, measure
from ground.radio.tracking.link import MODES, Link
from ground.radio.tracking.track import LEAST_COUNT_TIME_S, Track, TrackCount
from ground.reports import folder
from ground.reports.track.files import TRACK_FILES, of_track
from sim_env.base.errors import InputError

_BACKENDS = ("c", "python")
_SYMBOL_RATE_HZ = (100.0, 4_096_000.0)
_BANDWIDTH_HZ = (0.1, 200.0)
# A hint may be this far outside the band, and still be good.
_HINT_SLACK_HZ = 1000.0
# An offset under this share of the recording's peak is not worth a word.
_NOTABLE_OFFSET = 0.02
# Nor are counts lost to phase error, under this share of those that held a carrier.
_NOTABLE_STRESS = 0.1
# Each count in a gap is listed, and costs memory that the file's size does not bound.
_MOST_GAP_COUNTS = 500_000


def _check_choice(flag: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{value!r} is not one of {', '.join(choices)}", flag)


def _check_range(flag: str, value: float | None, low: float, high: float, why: str) -> None:
    if value is not None and not low <= value <= high:
        raise InputError(f"{value:.10g} is not from {low:.10g} to {high:.10g} {why}", flag)


def _check_against(
    recording: Recording, link: Link, centre_hz: float | None, count_time_s: float
) -> None:
    symbol_rate_hz, (low_hz, high_hz) = link.stated_symbol_rate_hz, link.band_hz
    if link.mode != "carrier":
        fastest_hz, why = min(_SYMBOL_RATE_HZ[1], recording.rate_hz), "symbols/s, for this file"
        _check_range("--symbol-rate", symbol_rate_hz, _SYMBOL_RATE_HZ[0], fastest_hz, why)
    elif symbol_rate_hz is not None and not 0 <= symbol_rate_hz < math.inf:
        raise InputError(f"{symbol_rate_hz:g} is no symbol rate", "--symbol-rate")
    if centre_hz is not None and not low_hz - _HINT_SLACK_HZ < centre_hz < high_hz + _HINT_SLACK_HZ:
        band = f"the file's band, {low_hz:.10g} to {high_hz:.10g} Hz"
        advice = "give the frequency within the recording, not the radio frequency"
        raise InputError(f"{centre_hz:.10g} is outside {band}; {advice}", "--centre-hz")
    widest_hz = min(_BANDWIDTH_HZ[1], link.bandwidth_limit_hz)
    why = "Hz, for this signal and sample rate"
    _check_range("--bandwidth-hz", link.bandwidth_hz, _BANDWIDTH_HZ[0], widest_hz, why)
    if not LEAST_COUNT_TIME_S <= count_time_s < math.inf:
        cause = f"{count_time_s:g} is not a time of {LEAST_COUNT_TIME_S} s or more"
        raise InputError(cause, "--count-time")


def _count_total(recording: Recording, count_time_s: float) -> int:
    """Half a sample is allowed for a length that was rounded."""
    total = math.floor((recording.length + 1 / 2) / recording.rate_hz / count_time_s)
    if not total:
        length = f"the recording lasts {recording.duration_s:.3g} s"
        raise InputError(f"{length}, under one --count-time of {count_time_s:g} s", recording.path)
    gaps_s = (recording.length - recording.layout.held) / recording.rate_hz
    if gaps_s / count_time_s > _MOST_GAP_COUNTS:
        cause = f"the gaps last {gaps_s:,.0f} s, which is over {_MOST_GAP_COUNTS:,} counts"
        raise InputError(f"{cause}; track each capture by itself", recording.path)
    return total


def _warnings(
    recording: Recording,
    link: Link,
    levels: Levels,
    spurs_hz: list[float],
    counts: list[TrackCount],
    stressed: int,
) -> list[str]:
    notes = recording.notes
    if recording.audio_channel is not None:
        notes.append("the two channels are equal, or one is silent, so they are read as real audio")
    if clipped := sum(count.clipped for count in counts):
        notes.append(f"the recording is clipped in {clipped} of {len(counts)} counts")
    if stressed > _NOTABLE_STRESS * (stressed + sum(count.locked for count in counts)):
        cause = f"in {stressed} of {len(counts)} counts the loop was off the carrier's phase"
        notes.append(f"{cause}, so they are not locked; a wider --bandwidth-hz may hold them")
    has_offset = abs(levels.offsets).max() > _NOTABLE_OFFSET * levels.peak
    if not levels.peak:
        notes.append("the recording is silent")
    elif has_offset and not any(count.locked for count in counts):
        notes.append("a line at 0 Hz was taken for a DC offset; --keep-dc would track it")
    if link.squared and link.stated_symbol_rate_hz is None:
        assumed = f"no --symbol-rate, so {link.symbol_rate_hz:g} is assumed"
        notes.append(f"{assumed}; at another rate C/N0 is wrong and weak signals are missed")
    notes += [
        f"a steady tone at {hz:.0f} Hz was taken for a spur; --mode carrier would track it"
        for hz in spurs_hz
    ]
    return notes


def track(
    path: str | Path,
    mode: str,
    *,
    symbol_rate_hz: float | None = None,
    centre_hz: float | None = None,
    count_time_s: float = 0.5,
    bandwidth_hz: float | None = None,
    keep_dc: bool = False,
    sample_rate_hz: float | None = None,
    datatype: str | None = None,
    backend: str = "c",
    out: str | Path | None = None,
    force: bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> Track:
    """Count the phase of a carrier in a WAV, SigMF or raw recording.

    `mode` is `carrier`, `residual` or `suppressed`. `centre_hz` is a hint on the file's own axis,
    good to ±1 kHz; without one the whole band is searched. `bandwidth_hz` fixes the loop's noise
    bandwidth, which otherwise follows C/N0. A line at 0 Hz is removed, unless `keep_dc`.
    Raw samples need `sample_rate_hz` and a SigMF `datatype`, such as `cu8` for rtl_sdr's, unless
    the file's name gives them, as gqrx's does.
    `progress` is called with the seconds done and the seconds in all.

    Bad input raises `InputError`. A recording with no carrier gives a result that is not `valid`.
    """
    # These need scipy, which is slow to load.
    from ground.radio.tracking.counter import Counter
    from ground.radio.tracking.counts import counts_of
    from ground.radio.tracking.front_end import FrontEnd
    from ground.radio.tracking.receiver import receive

    began = time.perf_counter()
    _check_choice("--mode", mode, MODES)
    _check_choice("--backend", backend, _BACKENDS)
    recording = open_recording(path, sample_rate_hz, datatype)
    link = Link(mode, recording.band_hz, symbol_rate_hz, bandwidth_hz, backend, keep_dc)
    _check_against(recording, link, centre_hz, count_time_s)
    total = _count_total(recording, count_time_s)
    inputs, claim = [recording.path, recording.metadata or recording.path], None
    if out is not None:
        claim = folder.prepare(out, TRACK_FILES, inputs, command="track", force=force)

    done_s = 0.0

    def reached(time_s: float) -> None:
        """The receiver goes back at times, and a bar should not."""
        nonlocal done_s
        if progress and time_s > done_s:
            done_s = min(time_s, recording.duration_s)
            progress(done_s, recording.duration_s)

    levels = measure(recording, count_time_s, total, keep_dc)
    front, counter = FrontEnd(recording, levels), Counter(link, total, count_time_s)
    locks = receive(front, link, centre_hz, counter, reached)
    reached(recording.duration_s)
    counts = counts_of(front, link, counter, levels.clipped, centre_hz or 0.0)
    result = Track(
        file=str(path),
        mode=mode,
        backend=backend,
        sample_rate_hz=recording.rate_hz,
        duration_s=recording.duration_s,
        count_time_s=count_time_s,
        wall_s=time.perf_counter() - began,
        warnings=_warnings(
            recording, link, levels, front.notches_hz, counts, counter.stressed().sum()
        ),
        locks=locks,
        counts=counts,
    )
    if claim:
        claim.write(of_track(result))
    return result
