"""The budget at fixed ranges, what moves the link's reach, and thermal noise (section 4.2)."""

import math
from collections.abc import Callable

import numpy as np

from ground.analysis.studies.link import budget
from ground.analysis.studies.receiver.tracking import thermal_scatter_hz
from ground.analysis.studies.study import Chart, Curve, Part, Row
from sim_env.base.constants import LIGHT_M_S
from sim_env.scenario.keys import Link

POWER, GAIN, TSYS = "reach-by-power.svg", "reach-by-gain.svg", "reach-by-tsys.svg"
NOISE = "doppler-noise.svg"
_COUNT_S, _BANDWIDTHS_HZ = 10.0, (1000.0, 100.0, 3.0)
CHARTS = {
    POWER: Chart("Range at which the link closes", "Transmitted power, W", "Range, km"),
    GAIN: Chart("Range at which the link closes", "Transmit gain, dB", "Range, km"),
    TSYS: Chart("Range of 0 dB SNR at 1 ksps", "System noise temperature, K", "Range, km"),
    NOISE: Chart(
        f"Thermal Doppler noise of one leg over {_COUNT_S:g} s, where the loop holds lock",
        "Range, km",
        "Noise, mm/s",
        logarithmic=True,
    ),
}
_LINK = Link()
_RANGES_KM = (110_000, 33_000, 10_000)
_SLOWEST_HZ, _RATES_KSPS = 1000.0, (1, 8, 128, 1024)
_POWERS_W, _GAINS_DB = np.linspace(1, 20, 20), np.linspace(0, 10, 21)
_TSYS_K, _NOISE_RANGES_KM = np.linspace(100, 1000, 19), np.linspace(2000, 110_000, 109)
_SENSITIVITY_STEP_DB = 3.0
# Below this a phase-locked loop slips cycles too often for the linear theory to hold.
_LEAST_LOOP_SNR_DB = 7.0

_BUDGET = "Eqs. 2.18 and 2.19. The paper's text has no figure for it."
_ROUNDED = "Set by our input of -2 dBic. The paper's 110,000 km is rounded: 0.3 dB is 3% of range."
_ZERO_SNR = (
    "The paper's own figures disagree by 1.5 dB: 0 dB at 33,000 km is -10.5 dB at 110,000 km, "
    "where section 4.2.3 has -12 dB and section 5.4.1 has -10 dB."
)


def _with(**changes: float) -> Link:
    return _LINK.model_copy(update=changes)


def _levels(_rng: np.random.Generator, _runs: int) -> Part:
    noise = float(budget.noise_dbm_hz(_LINK.tsys_k))
    rows = [Row(f"N0 at {_LINK.tsys_k:g} K", "dBm/Hz", None, noise, "Eq. 4.2.")]
    for range_km in _RANGES_KM:
        paper, note = (-150, _ROUNDED) if range_km == _RANGES_KM[0] else (None, _BUDGET)
        power_dbm = budget.power_dbm(_LINK, 1000.0 * range_km)
        rows += [
            Row(f"Received power at {range_km:,} km", "dBm", paper, power_dbm, note),
            Row(f"C/N0 at {range_km:,} km", "dB-Hz", None, power_dbm - noise, _BUDGET),
        ]
    closing_dbhz = budget.THRESHOLD_DBM - noise
    carrier = "The paper calls this the carrier's SNR (eq. 2.23). It is the SNR in 1 Hz."
    rows.append(Row("C/N0 as the link closes", "dB-Hz", 20, closing_dbhz, carrier))
    for ksps in _RATES_KSPS:
        stated, rate_hz = 1000 * ksps == _SLOWEST_HZ, 1000.0 * ksps
        note = _ZERO_SNR if stated else "Eqs. 2.20 and 2.22. The paper has only a plot."
        snr_db = closing_dbhz + budget.snr_offset_db(rate_hz)
        zero_km = budget.zero_snr_range_km(_LINK, rate_hz)
        rows += [
            Row(
                f"SNR as the link closes, {ksps} ksps", "dB", -12 if stated else None, snr_db, note
            ),
            Row(f"Range of 0 dB SNR, {ksps} ksps", "km", 33_000 if stated else None, zero_km, note),
        ]
    return Part(rows)


def _reach(_rng: np.random.Generator, _runs: int) -> Part:
    closing, step_db = budget.closing_range_km, _SENSITIVITY_STEP_DB
    plotted = "The paper has only a plot. Range goes as the root of power, gain or sensitivity."
    cooler = _with(tsys_k=_LINK.tsys_k / 2)
    fixed = (
        "The paper's threshold is a power, so Tsys does not move it. A real loop's threshold is a "
        "C/N0, and would gain as the range of 0 dB SNR does."
    )
    changes = {
        "twice the power": closing(_with(power_w=2 * _LINK.power_w)),
        "half the power": closing(_with(power_w=_LINK.power_w / 2)),
        "1 dB more gain": closing(_with(orbiter_gain_dbic=_LINK.orbiter_gain_dbic + 1)),
        f"{step_db:g} dB more sensitivity": closing(_LINK, budget.THRESHOLD_DBM - step_db),
    }
    cooler_km = budget.zero_snr_range_km(cooler, _SLOWEST_HZ)
    rows = [
        Row("Range at which the link closes", "km", 110_000, closing(_LINK), _ROUNDED),
        *(Row(f"Closing range with {x}", "km", None, km, plotted) for x, km in changes.items()),
        Row("Closing range with half the Tsys", "km", 110_000, closing(cooler), fixed),
        Row("Range of 0 dB SNR, 1 ksps, with half the Tsys", "km", None, cooler_km, fixed),
    ]

    def curves(x: list[float], y: list[float], paper_km: float) -> list[Curve]:
        stated = Curve("The paper's, at nominal", [x[0], x[-1]], [paper_km] * 2, reference=True)
        return [Curve("Ours", x, y), stated]

    watts, gains, kelvins = _POWERS_W.tolist(), _GAINS_DB.tolist(), _TSYS_K.tolist()
    by_tsys = [budget.zero_snr_range_km(_with(tsys_k=k), _SLOWEST_HZ) for k in kelvins]
    return Part(
        rows,
        {
            POWER: curves(watts, [closing(_with(power_w=w)) for w in watts], 110_000),
            GAIN: curves(gains, [closing(_with(orbiter_gain_dbic=g)) for g in gains], 110_000),
            TSYS: curves(kelvins, by_tsys, 33_000),
        },
    )


def _noise_mm_s(range_km: float, bandwidth_hz: float) -> float | None:
    cn0_dbhz = budget.cn0_dbhz(_LINK, 1000 * range_km)
    if cn0_dbhz - 10 * math.log10(bandwidth_hz) < _LEAST_LOOP_SNR_DB:
        return None
    mm_per_cycle = 1000 * LIGHT_M_S / (2 * _LINK.downlink_hz)
    return mm_per_cycle * thermal_scatter_hz(cn0_dbhz, bandwidth_hz, _COUNT_S)


def _thermal(_rng: np.random.Generator, _runs: int) -> Part:
    note = (
        f"Eq. 4.3 over the loop's bandwidth, at both ends of a {_COUNT_S:g} s count, as two-way "
        "range rate; the uplink adds about as much variance again. There is no figure where the "
        f"loop's SNR is under {_LEAST_LOOP_SNR_DB:g} dB, as it cannot hold lock. Table 2.4's loop "
        "is 1000 Hz."
    )
    rows = [
        Row(f"Doppler noise at {km:,} km, {hz:g} Hz loop", "mm/s", None, _noise_mm_s(km, hz), note)
        for hz in _BANDWIDTHS_HZ
        for km in _RANGES_KM
    ]
    ranges_km = _NOISE_RANGES_KM.tolist()
    curves = [
        Curve(f"{hz:g} Hz loop", ranges_km, [_noise_mm_s(km, hz) or math.nan for km in ranges_km])
        for hz in _BANDWIDTHS_HZ
    ]
    return Part(rows, {NOISE: curves})


PARTS: list[Callable[[np.random.Generator, int], Part]] = [_levels, _reach, _thermal]
