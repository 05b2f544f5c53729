"""Beyond the paper: the FFT search and the narrow loop, beside its sweep and its 100 Hz loop."""

import math
from collections.abc import Callable

import numpy as np
from scipy.constants import speed_of_light

from flight.radio.receiver import LOOP_TIMEOUT_WINDOWS
from ground.analysis.studies.receiver.acquisition import SPAN_HZ, success_curve, threshold_of
from ground.analysis.studies.receiver.signals import Source
from ground.analysis.studies.receiver.tracking import BANDWIDTH_HZ, CARRIER, thermal_scatter_hz
from ground.analysis.studies.study import Chart, Curve, Part, Row
from ground.harness.initial_upload import LEAST_BANDWIDTH_HZ, LOOP_SNR, WIDEST_BANDWIDTH_HZ
from ground.radio import narrow
from ground.radio.datapath import PAPER_DWELL, STEP_PER_BANDWIDTH, Datapath, Settings

NOISE = "doppler-noise.svg"
CHARTS = {NOISE: Chart("Two-way Doppler noise over 20 s", "C/N0, dB-Hz", "Range rate, mm/s", True)}
# The paper's threshold for a plain carrier, and its requirement on a count.
PAPER_SNR_DB, REQUIRED_MM_S, COUNT_S = -4.0, 0.1, 20.0
# A cycle of the 437.1 MHz return is half a wavelength of range.
MM_PER_CYCLE = 1e3 * speed_of_light / 437.1e6 / 2
# Dumps of 3 samples, at 50 kHz, lose 0.6 dB at the edge of ±10 kHz. 2^16 of them last 1.3 s.
SEARCH, SEARCH_DUMPS = Settings(CARRIER.settings().rate_hz, dump_samples=3), 1 << 16
# Hours of signal are affordable at a low rate, which neither loop can tell from a high one.
SLOW_RATE_HZ, DUMP_RATE_HZ = 3200.0, 200.0
STEERED_HZ, OFFSET_HZ = 123.4, 3.7
# The narrow loop starts from a search of 10 s, and has this many counts in which to narrow.
FIRST_DUMPS, SETTLING_COUNTS = 1 << 11, 2
# Counts are cheap, and 600 of them give a noise to 4%.
COUNTS_PER_RUN = 10
CN0S_DBHZ = (15, 18, 21, 25, 30, 35, 40, 45, 50, 55, 60)
# Under a loop SNR of 10 dB the paper's loop slips within a count.
WIDE_LEAST_DBHZ = 30


def fft_finds(cn0_dbhz: float, rng: np.random.Generator) -> bool:
    frequency_hz, period_s = rng.uniform(-SPAN_HZ, SPAN_HZ), SEARCH.dump_samples / SEARCH.rate_hz
    samples = Source(SEARCH, cn0_dbhz, frequency_hz, rng).take(SEARCH_DUMPS * SEARCH.dump_samples)
    found = narrow.acquire(Datapath(SEARCH).feed_baseband(samples)[:, :2], period_s, SPAN_HZ)
    bin_hz = 1 / (SEARCH_DUMPS * period_s)
    return found is not None and abs(found.carrier.frequency_hz - frequency_hz) < bin_hz


def _search(rng: np.random.Generator, runs: int) -> Part:
    duration_s = SEARCH_DUMPS * SEARCH.dump_samples / SEARCH.rate_hz
    curve = success_curve(lambda cn0_dbhz: fft_finds(cn0_dbhz, rng), 10, runs)
    sweep_s = 2 * SPAN_HZ / (STEP_PER_BANDWIDTH * BANDWIDTH_HZ) * PAPER_DWELL / SEARCH.rate_hz
    note = (
        "Beside the paper's sweep of a plain carrier with its 100 Hz loop. The FFT looks at all of "
        "±10 kHz at once, for a Doppler shift that is steady, as the paper's is. The time is the "
        "signal's alone. On board, the navigator's prediction keeps the transform small."
    )
    paper_dbhz = CARRIER.cn0_dbhz(PAPER_SNR_DB)
    return Part(
        [
            Row("FFT acquisition: C/N0", "dB-Hz", paper_dbhz, threshold_of(curve), note),
            Row("FFT acquisition: time", "s", sweep_s, duration_s, note),
        ]
    )


def _noise_mm_s(errors_cycles: list[float]) -> float:
    differences = np.diff(errors_cycles[SETTLING_COUNTS:])
    return float(np.sqrt(np.mean(differences**2)) / COUNT_S * MM_PER_CYCLE)


def _steered(
    settings: Settings, cn0_dbhz: float, rng: np.random.Generator
) -> tuple[Datapath, Source]:
    fpga = Datapath(settings)
    fpga.steer(STEERED_HZ)
    return fpga, Source(settings, cn0_dbhz, STEERED_HZ + OFFSET_HZ, rng)


def narrow_noise_mm_s(cn0_dbhz: float, rng: np.random.Generator, counts: int) -> float:
    """With the flight's own tuning. A slip would be in the result."""
    each, period_s = round(SLOW_RATE_HZ / DUMP_RATE_HZ), 1 / DUMP_RATE_HZ
    fpga, source = _steered(Settings(SLOW_RATE_HZ, dump_samples=each), cn0_dbhz, rng)
    dumps = fpga.feed_baseband(source.take(FIRST_DUMPS * each))[:, :2]
    found = narrow.acquire(dumps, period_s, DUMP_RATE_HZ / 2)
    if found is None:
        return math.nan
    oscillator = narrow.Chirp(0.0, STEERED_HZ)
    left = found.carrier.after((FIRST_DUMPS + 1) * period_s / 2)
    turned = oscillator.after(fpga.time_s + period_s / 2)
    carrier = narrow.Chirp(turned.phase_cycles + left.phase_cycles, STEERED_HZ + left.frequency_hz)
    tuning = narrow.Tuning(LEAST_BANDWIDTH_HZ, WIDEST_BANDWIDTH_HZ, LOOP_SNR, LOOP_TIMEOUT_WINDOWS)
    start = narrow.Peak(carrier, found.amplitude, found.noise)
    loop, errors = narrow.Loop(tuning, start, LEAST_BANDWIDTH_HZ, period_s), []
    for _ in range(SETTLING_COUNTS + counts + 1):
        reference = oscillator.after(fpga.time_s + period_s / 2)
        loop.track(fpga.feed_baseband(source.take(round(COUNT_S * SLOW_RATE_HZ)))[:, :2], reference)
        errors.append(loop.carrier.phase_cycles - source.phase_cycles(fpga.time_s + period_s / 2))
    return _noise_mm_s(errors)


def wide_noise_mm_s(cn0_dbhz: float, rng: np.random.Generator, counts: int) -> float:
    settings = Settings(
        SLOW_RATE_HZ, arm_hz=CARRIER.symbol_rate_hz, bandwidth_hz=BANDWIDTH_HZ, sweep_hz=0.0
    )
    (fpga, source), errors = _steered(settings, cn0_dbhz, rng), []
    for _ in range(SETTLING_COUNTS + counts + 1):
        fpga.feed_baseband(source.take(round(COUNT_S * SLOW_RATE_HZ)))
        errors.append(fpga.phase_cycles - source.phase_cycles(fpga.time_s))
    return _noise_mm_s(errors)


def _theory_mm_s(cn0_dbhz: float, bandwidth_hz: float) -> float:
    return float(thermal_scatter_hz(cn0_dbhz, bandwidth_hz, COUNT_S) * MM_PER_CYCLE)


def _doppler_noise(rng: np.random.Generator, runs: int) -> Part:
    counts = COUNTS_PER_RUN * runs
    ours = {db: narrow_noise_mm_s(db, rng, counts) for db in CN0S_DBHZ}
    wide = {db: wide_noise_mm_s(db, rng, counts) for db in CN0S_DBHZ if db >= WIDE_LEAST_DBHZ}
    widths_hz = np.clip(
        10 ** (np.array(CN0S_DBHZ) / 10) / LOOP_SNR, LEAST_BANDWIDTH_HZ, WIDEST_BANDWIDTH_HZ
    )
    of_narrow = (
        "Two-way range rate, from this receiver's thermal noise alone, with a bandwidth that "
        f"follows C/N0 from {LEAST_BANDWIDTH_HZ:g} to {WIDEST_BANDWIDTH_HZ:g} Hz. Each figure is "
        f"from {counts} counts. The paper has no such loop."
    )
    needed_dbhz = 20 * math.log10(_theory_mm_s(0, BANDWIDTH_HZ) / REQUIRED_MM_S)
    of_wide = (
        "The paper's figure is the requirement that it expects this loop to meet. Thermal noise "
        f"allows that only from {needed_dbhz:.0f} dB-Hz."
    )
    name = "Doppler noise over 20 s: {} loop, {} dB-Hz"
    rows = [
        *(
            Row(name.format("100 Hz", db), "mm/s", REQUIRED_MM_S, wide[db], of_wide)
            for db in (35, 55)
        ),
        *(
            Row(name.format("narrow", db), "mm/s", None, None if math.isnan(x) else x, of_narrow)
            for db, x in ours.items()
        ),
    ]
    curves = [
        Curve("The paper's 100 Hz loop", list(wide), list(wide.values())),
        Curve("The narrow loop", CN0S_DBHZ, list(ours.values())),
        Curve("Theory, 100 Hz", list(wide), [_theory_mm_s(db, BANDWIDTH_HZ) for db in wide], True),
        Curve("Theory, narrow", CN0S_DBHZ, list(map(_theory_mm_s, CN0S_DBHZ, widths_hz)), True),
        Curve("Requirement", CN0S_DBHZ, [REQUIRED_MM_S] * len(CN0S_DBHZ), True),
    ]
    return Part(rows, {NOISE: curves})


PARTS: list[Callable[[np.random.Generator, int], Part]] = [_search, _doppler_noise]
