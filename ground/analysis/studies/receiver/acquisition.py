"""Section 4.3: the SNR at which the sweep finds the signal, and how long a sweep takes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from flight.fpga.sweep import SKEW_DWELLS
from ground.analysis.studies.receiver.signals import CARRIER_RATE_HZ, DOPPLER_HZ, Link, Source
from ground.analysis.studies.study import Chart, Curve, Part, Row
from ground.radio.datapath import PAPER_DWELL, STEP_PER_BANDWIDTH, Datapath

BY_LOOP, BY_RATE, NARROW = (
    "acquisition-by-loop.svg",
    "acquisition-by-rate.svg",
    "acquisition-100-hz.svg",
)
_AXES = "SNR, dB", "Acquired in one sweep, %"
CHARTS = {
    BY_LOOP: Chart("Acquisition at 128 ksps", *_AXES),
    BY_RATE: Chart("Acquisition of a residual carrier by data rate", *_AXES),
    NARROW: Chart("Acquisition with a 100 Hz loop", *_AXES),
}
# The paper sweeps ±10 kHz. Narrow loops get this many steps on each side of the signal instead,
# since those further off see only noise and would take most of the study's time.
SPAN_HZ, MOST_STEPS = 10_000.0, 40
# A lock counts if it is on the signal and lasts this many dwells.
HELD_DWELLS = 8
# A threshold is looked for this far above where the search starts.
REACH_DB = 20


@dataclass(frozen=True)
class Case:
    link: Link
    paper_db: float | None
    chart: str
    note: str


_OWN_THRESHOLD = (
    "Our lock threshold follows the measured noise, so only the loop's own SNR limits us: the "
    "carrier needs about 8 dB in the loop. The paper's threshold is set by trial and is not given, "
    "so why it needs 17 dB cannot be checked."
)
_WIDER = (
    "A loop five times as wide admits 7 dB more noise, and ours needs about that much more signal. "
    "The paper's does better than at 1 kHz, so noise in the loop is not what limits it."
)
_COSTAS = (
    "As in the paper, the Costas loop needs more than the PLL. Here its lock detector sets the "
    "limit: |I| - |Q| fades with the square of the signal, and our threshold follows the noise."
)
_BY_RATE = (
    "At a given SNR the carrier's power goes with the data rate, so our threshold falls as the "
    "rate rises. The paper's stays at 0 dB from 64 ksps up, as if its detector needed a fixed SNR "
    "in the arms. It gives no figure for 8 ksps."
)
_INSIDE = (
    "The paper never acquires up to its highest SNR, 4 dB, and nor do we. The loop is as wide as "
    "the data rate, so it follows the data, and even a strong signal's lock is unsteady."
)
_NARROW = (
    "The paper gives 0 to 2 dB for both rates. Four times the rate is 6 dB more carrier, which "
    "our threshold shows."
)
_PLAIN = (
    "As we read it, the paper's -4 dB is 28 dB-Hz, a loop SNR of 8 dB. Any agreement rests on "
    "that reading."
)
CASES = [
    Case(Link("residual", 128e3, 1000.0), 0.0, BY_LOOP, _OWN_THRESHOLD),
    Case(Link("residual", 128e3, 5000.0), -3.0, BY_LOOP, _WIDER),
    Case(Link("suppressed", 128e3, 1000.0), 5.0, BY_LOOP, _COSTAS),
    Case(Link("residual", 1e3, 1000.0), None, BY_RATE, _INSIDE),
    Case(Link("residual", 8e3, 1000.0), None, BY_RATE, _BY_RATE),
    Case(Link("residual", 64e3, 1000.0), 0.0, BY_RATE, _BY_RATE),
    Case(Link("residual", 1024e3, 1000.0), 0.0, BY_RATE, _BY_RATE),
    Case(Link("residual", 1e3, 100.0), 2.0, NARROW, _NARROW),
    Case(Link("residual", 4e3, 100.0), 2.0, NARROW, _NARROW),
    Case(Link("carrier", CARRIER_RATE_HZ, 100.0), -4.0, NARROW, _PLAIN),
]


def acquires(link: Link, snr_db: float, rng: np.random.Generator) -> bool:
    """The Doppler shift is drawn within a step of 2 kHz, so that it does not sit on one."""
    step_hz = STEP_PER_BANDWIDTH * link.bandwidth_hz
    settings = link.settings(sweep_hz=min(SPAN_HZ, MOST_STEPS * step_hz))
    frequency_hz = DOPPLER_HZ + step_hz * rng.uniform(-1, 1)
    fpga, source = Datapath(settings), Source(settings, link.cn0_dbhz(snr_db), frequency_hz, rng)
    fpga.steer(0.0 if settings.sweep_hz == SPAN_HZ else DOPPLER_HZ)
    offsets_hz: list[float] = []
    # Besides its steps, a sweep may stop twice to tell a carrier from a sideband.
    for _ in range(round(2 * settings.sweep_hz / step_hz) + 2 * SKEW_DWELLS):
        fpga.feed_baseband(source.take(settings.dwell_samples))
        if fpga.locked:
            offsets_hz.append(fpga.frequency_hz - frequency_hz)
            if len(offsets_hz) == HELD_DWELLS:
                return bool(abs(np.mean(offsets_hz)) < link.bandwidth_hz / 2)
        elif offsets_hz or fpga.frequency_hz > frequency_hz + 1.25 * link.bandwidth_hz:
            break
    return False


def success_curve(trial: Callable[[int], bool], first_db: int, runs: int) -> dict[int, float]:
    """Percentages by level, from where few runs pass to where all do, sought from `first_db`."""

    def percent(level_db: int) -> float:
        return 100 * sum(trial(level_db) for _ in range(runs)) / runs

    # One run at each level finds the foot of the curve cheaply.
    top_db = first_db + REACH_DB
    low_db = high_db = next((db for db in range(first_db, top_db) if trial(db)), top_db)
    curve = {low_db: percent(low_db)}
    while curve[high_db] < 100 and high_db < top_db:
        high_db += 1
        curve[high_db] = percent(high_db)
    while curve[low_db] > 10 and low_db > first_db - REACH_DB:
        low_db -= 1
        curve[low_db] = percent(low_db)
    return dict(sorted(curve.items()))


def threshold_of(curve: dict[int, float]) -> float | None:
    """The lowest level from which every run passed."""
    failed = [level_db for level_db, percent in curve.items() if percent < 100]
    return next((float(db) for db in curve if not failed or db > max(failed)), None)


def _threshold(case: Case, rng: np.random.Generator, runs: int) -> Part:
    link = case.link
    # No loop locks with less power than the noise in its bandwidth.
    first_db = round(10 * math.log10(link.bandwidth_hz) - link.cn0_dbhz(0)) + 6
    curve = success_curve(lambda snr_db: acquires(link, snr_db, rng), first_db, runs)
    row = Row(f"Acquisition SNR: {link}", "dB", case.paper_db, threshold_of(curve), case.note)
    line = Curve(str(link), list(curve), list(curve.values()), paper_x=case.paper_db)
    return Part([row], {case.chart: [line]})


def sweep_time_s(link: Link, rng: np.random.Generator) -> float:
    """In noise, until the frequency falls back to the start."""
    settings = link.settings(sweep_hz=SPAN_HZ)
    fpga, noise, passed = Datapath(settings), Source(settings, -math.inf, 0.0, rng), False
    while not passed or fpga.frequency_hz > 0:
        fpga.feed_baseband(noise.take(settings.dwell_samples))
        passed = passed or fpga.frequency_hz > SPAN_HZ / 2
    return fpga.time_s


def _sweep_times(rng: np.random.Generator, runs: int) -> Part:
    rows = []
    for link in (
        Link("residual", 8e3, 100.0),
        Link("residual", 8e3, 1000.0),
        Link("residual", 128e3, 1000.0),
        Link("residual", 1024e3, 1000.0),
    ):
        settings = link.settings()
        steps = 2 * SPAN_HZ / (STEP_PER_BANDWIDTH * link.bandwidth_hz)
        note = (
            "Eq. 4.5 with steps of B_L/4. Ours visits both ends of the span, and waits where noise "
            "looks like a carrier."
            if settings.dwell_samples == PAPER_DWELL
            else "Eq. 4.5 with steps of B_L/4; with B_L/2 the paper has 8.6 ms. Its 4096 samples "
            "last only 0.2/B_L here, too short for the loop to pull in, so we dwell 8 times that."
        )
        paper_s = steps * PAPER_DWELL / settings.rate_hz
        name = f"Sweep time: M = {settings.decimation}, {link.bandwidth_hz:g} Hz loop"
        rows.append(Row(name, "s", paper_s, sweep_time_s(link, rng), note))
    return Part(rows)


PARTS: list[Callable[[np.random.Generator, int], Part]] = [
    *(partial(_threshold, case) for case in CASES),
    _sweep_times,
]
