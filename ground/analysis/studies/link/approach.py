"""Power and SNR along the approach, through the spinning patches (figures 2.22 and 2.23)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ground.analysis.studies.link import budget
from ground.analysis.studies.study import Chart, Curve, Part, Row
from ground.analysis.studies.truth import HOUR_S, TIME_AXIS
from ground.formats.scenario_file import load_scenario
from sim_env.base.epochs import to_s
from sim_env.base.vectors import Array
from sim_env.link.counts import stream_counts
from sim_env.world import build_world

POWER, SNR = "power.svg", "snr.svg"
CHARTS = {
    POWER: Chart("Received power, at the weakest point of each turn", TIME_AXIS, "Power, dBm"),
    SNR: Chart("SNR from MRO, at the weakest point of each turn", TIME_AXIS, "SNR, dB"),
}
# Reports without error, 3 s apart: the ten of one turn fall on each second of a patch's ten.
_PER_TURN = 10
_SETTINGS = {
    "receiver.count_time_s": 3.0,
    "receiver.cn0_sigma_db": 0.0,
    "receiver.tsys_sigma_k": 0.0,
}
_RATES_KSPS = (1, 8, 128, 1024)
# The paper's hours before entry from which the link stays closed.
_CLOSED_H = {"mro": 10, "mex": 9, "mto": 10}
_PATTERN = (
    "From then on each turn stays above -150 dBm, unless Mars is between or the orbiter passes "
    "behind the patches. The paper's is rounded to the hour, and its pattern is only plotted; ours "
    "is a cosine, 3 dB down at 60°."
)
_PHASE = "The shortest range depends on where the orbiter starts, which the paper does not say."


def _turns(orbiter: str) -> tuple[Array, Array, Array]:
    """Hours from entry [turn], then C/N0 and power [turn, sample]; NaN with no signal."""
    world = build_world(load_scenario(orbiter, _SETTINGS))
    reports = [
        (to_s(c.time_ns - world.entry_ns), c.cn0_dbhz, c.tsys_k) for c in stream_counts(world)
    ]
    time_s, cn0_dbhz, tsys_k = np.array(reports[1:]).T.reshape(3, -1, _PER_TURN)
    # The world reports a link with no signal as hundreds of decibels below zero.
    cn0_dbhz = np.where(cn0_dbhz > 0, cn0_dbhz, np.nan)
    return time_s[:, -1] / HOUR_S, cn0_dbhz, cn0_dbhz + budget.noise_dbm_hz(tsys_k)


def _orbiter(orbiter: str, _rng: np.random.Generator, _runs: int) -> Part:
    hours, cn0_dbhz, power_dbm = _turns(orbiter)
    name, x = orbiter.upper(), hours.tolist()
    weakest_dbm, weakest_dbhz = power_dbm.min(axis=1), cn0_dbhz.min(axis=1)
    closed_h = -float(hours[weakest_dbm < budget.THRESHOLD_DBM].max(initial=hours[0]))
    ripple_db = float(np.nanmedian(np.ptp(power_dbm, axis=1)))
    slowest_db = weakest_dbhz + budget.snr_offset_db(1000.0 * _RATES_KSPS[0])
    rows = [
        Row(f"{name}: link closed, before entry", "h", _CLOSED_H[orbiter], closed_h, _PATTERN),
        Row(f"{name}: ripple from spin", "dB", None, ripple_db, "The paper has 2 to 3 dB."),
        Row(
            f"{name}: SNR first above 0 dB at 1 ksps, before entry",
            "h",
            2,
            -float(hours[slowest_db > 0][0]),
            "For a whole turn. The paper's is rounded to the hour (section 5.4.1).",
        ),
        Row(f"{name}: greatest C/N0", "dB-Hz", 50, float(np.nanmax(cn0_dbhz)), _PHASE),
    ]
    curves = {POWER: [Curve(name, x, weakest_dbm.tolist())]}
    if orbiter == "mro":
        threshold = [budget.THRESHOLD_DBM] * 2
        curves[POWER].append(Curve("Threshold", [x[0], x[-1]], threshold, reference=True))
        curves[SNR] = [Curve("Carrier, in 1 Hz", x, weakest_dbhz.tolist())] + [
            Curve(f"{ksps} ksps", x, (weakest_dbhz + budget.snr_offset_db(1000.0 * ksps)).tolist())
            for ksps in _RATES_KSPS
        ]
    return Part(rows, curves)


PARTS: list[Callable[[np.random.Generator, int], Part]] = [partial(_orbiter, x) for x in _CLOSED_H]
