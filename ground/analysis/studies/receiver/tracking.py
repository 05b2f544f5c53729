"""Section 4.4: the error of a Doppler shift measured by the 100 Hz loop over 0.3 s and 1.2 s."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ground.analysis.studies.receiver.signals import CARRIER_RATE_HZ, DOPPLER_HZ, Link, Source
from ground.analysis.studies.study import Chart, Curve, Part, Row
from ground.radio.datapath import RESIDUAL_CARRIER_SHARE, Datapath
from sim_env.base.vectors import Array

SCATTER = "doppler-scatter.svg"
CHARTS = {SCATTER: Chart("Doppler scatter of the 100 Hz loop", "SNR, dB", "Scatter, mHz", True)}
BANDWIDTH_HZ, SHORT_S, LONG_S = 100.0, 0.3, 1.2
# The sweep starts on the signal, and the AGC and the loop's gains get this long to settle.
SETTLING_S = 1.0
CARRIER = Link("carrier", CARRIER_RATE_HZ, BANDWIDTH_HZ)
CARRIER_SNRS_DB, DATA_SNRS_DB, DATA_RATE_HZ = (0, 10, 20, 30, 40, 50), (5, 10, 15, 20), 8000.0

# The paper's figures in mHz, by SNR and count time. Its variance of "0.1 µHz" is taken as 1e-7 Hz².
_PAPER_MEANS = {(0, SHORT_S): -0.1, (50, SHORT_S): 0.27}
_PAPER_SCATTERS = {(0, SHORT_S): 1e3 * math.sqrt(1e-7)}


def doppler_errors_mhz(link: Link, snr_db: float, rng: np.random.Generator, runs: int) -> Array:
    """[runs, 2], over the short and the long count, by eq. 4.8."""
    settings, errors = link.settings(sweep_hz=0.0), []
    for _ in range(runs):
        frequency_hz = DOPPLER_HZ + rng.uniform(-1, 1) * BANDWIDTH_HZ / 8
        fpga, source = (
            Datapath(settings),
            Source(settings, link.cn0_dbhz(snr_db), frequency_hz, rng),
        )
        fpga.steer(DOPPLER_HZ)
        marks = []
        for duration_s in (SETTLING_S, SHORT_S, LONG_S - SHORT_S):
            fpga.feed_baseband(source.take(round(duration_s * settings.rate_hz)))
            marks.append([fpga.time_s, fpga.phase_cycles - source.phase_cycles(fpga.time_s)])
        times_s, cycles = (np.array(marks[1:]) - marks[0]).T
        errors.append(1e3 * cycles / times_s)
    return np.array(errors)


def thermal_scatter_hz(cn0_dbhz: float, bandwidth_hz: float, count_s: float) -> float:
    """Each end of a count has a phase variance of B_L / (C/N0)."""
    return math.sqrt(2 * bandwidth_hz / 10 ** (cn0_dbhz / 10)) / (math.tau * count_s)


def _theory_mhz(link: Link, snr_db: float, count_s: float) -> float:
    share = RESIDUAL_CARRIER_SHARE if link.mode == "residual" else 1.0
    return 1e3 * thermal_scatter_hz(link.cn0_dbhz(snr_db), BANDWIDTH_HZ / share, count_s)


def _rows(link: Link, snr_db: int, count_s: float, errors_mhz: Array) -> list[Row]:
    case, plain = f"over {count_s} s: {link.mode}, SNR {snr_db} dB", link.mode == "carrier"
    paper_mean = _PAPER_MEANS.get((snr_db, count_s)) if plain else None
    paper_scatter = _PAPER_SCATTERS.get((snr_db, count_s)) if plain else None
    scatter = float(errors_mhz.std(ddof=1))
    of_mean = f"Our standard error is {scatter / math.sqrt(len(errors_mhz)):.3g} mHz."
    if paper_mean is not None:
        of_mean += " The paper leaves its bias unexplained; a second-order loop should have none."
    elif plain:
        of_mean += " The paper's is under 0.146 mHz."
    of_scatter = f"Thermal noise alone gives {_theory_mhz(link, snr_db, count_s):.3g} mHz."
    if paper_scatter is not None:
        needed_dbhz = 20 * math.log10(
            1e3 * thermal_scatter_hz(0, BANDWIDTH_HZ, count_s) / paper_scatter
        )
        of_scatter += (
            f" The paper's, read as a variance of 1e-7 Hz², would need {needed_dbhz:.0f} dB-Hz in "
            "this loop."
        )
    elif not plain:
        of_scatter += f" The data is at {DATA_RATE_HZ / 1000:g} ksps; the paper gives only a plot."
    return [
        Row(f"Doppler mean error {case}", "mHz", paper_mean, float(errors_mhz.mean()), of_mean),
        Row(f"Doppler scatter {case}", "mHz", paper_scatter, scatter, of_scatter),
    ]


def _carrier(rng: np.random.Generator, runs: int) -> Part:
    errors = {db: doppler_errors_mhz(CARRIER, db, rng, runs) for db in CARRIER_SNRS_DB}
    rows, curves = [], []
    for column, count_s in enumerate((SHORT_S, LONG_S)):
        for snr_db in (CARRIER_SNRS_DB[0], CARRIER_SNRS_DB[-1]):
            rows += _rows(CARRIER, snr_db, count_s, errors[snr_db][:, column])
        scatters = [float(each[:, column].std(ddof=1)) for each in errors.values()]
        theory = [_theory_mhz(CARRIER, db, count_s) for db in errors]
        curves += [
            Curve(f"carrier, {count_s} s", CARRIER_SNRS_DB, scatters),
            Curve(f"carrier's theory, {count_s} s", CARRIER_SNRS_DB, theory, reference=True),
        ]
    return Part(rows, {SCATTER: curves})


def _with_data(mode: str, rng: np.random.Generator, runs: int) -> Part:
    link = Link(mode, DATA_RATE_HZ, BANDWIDTH_HZ)
    errors = {db: doppler_errors_mhz(link, db, rng, runs)[:, 0] for db in DATA_SNRS_DB}
    scatters = [float(each.std(ddof=1)) for each in errors.values()]
    curve = Curve(f"{mode} {DATA_RATE_HZ / 1000:g} ksps, {SHORT_S} s", DATA_SNRS_DB, scatters)
    return Part(_rows(link, DATA_SNRS_DB[1], SHORT_S, errors[DATA_SNRS_DB[1]]), {SCATTER: [curve]})


PARTS: list[Callable[[np.random.Generator, int], Part]] = [
    _carrier,
    partial(_with_data, "residual"),
    partial(_with_data, "suppressed"),
]
