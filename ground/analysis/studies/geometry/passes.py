"""Range, Doppler and occultations in each of the built-in worlds (figures 2.6 and 2.7)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ground.analysis.studies.geometry.sight import HZ_PER_M_S, LineOfSight, los_of, run_lengths
from ground.analysis.studies.study import Chart, Curve, Part, Row
from ground.analysis.studies.truth import TIME_AXIS, hours_from_entry, true_states
from ground.formats.scenario_file import load_scenario
from sim_env.base.vectors import Array
from sim_env.world import build_world

RANGE, DOPPLER, RATE = "range.svg", "doppler.svg", "doppler-rate.svg"
CHARTS = {
    RANGE: Chart("Range to the orbiter", TIME_AXIS, "Range, km"),
    DOPPLER: Chart("One-way Doppler shift, while in view", TIME_AXIS, "Shift, kHz"),
    RATE: Chart("One-way Doppler rate, by eq. 2.7", TIME_AXIS, "Rate, Hz/s"),
}
_STEP_S, _MINUTE_S = 10.0, 60.0
# After this share of the approach, the vehicle's own acceleration begins to show in the Doppler.
_CRUISE_SHARE = 0.8
_DRAWN = ("mro", "mex", "mto")
# Table 2.1's orbiters, then the node cases of section 5.5.
_CASES: list[tuple[str, float | None]] = [
    *((name, None) for name in (*_DRAWN, "mgs", "odyssey")),
    *((name, node_deg) for name in ("mro", "mto") for node_deg in (180.0, 225.0, 270.0)),
]

_PHASE = "It depends on where the orbiter starts, which the paper does not say."
_OURS = "From the world's true paths. The paper's text has no figure for it."
_FACE_ON = "The paper has none with the nodes 90° apart. Ours comes as the vehicle nears entry."
_UNSEEN = "Section 5.5.3 takes MTO to be always in view. " + _PHASE
# The paper's figure, if it has one, and the note.
_STATED: dict[tuple[str, str], tuple[float | None, str]] = {
    ("MRO", "range at E-10 h"): (110_000, "The paper rounds this and the link's reach alike."),
    ("MRO", "Doppler peak to E-2 h"): (9.5, "The paper's recurring peak."),
    ("MRO", "Doppler peak"): (10.5, _PHASE),
    ("MRO", "Doppler rate peak to E-2 h"): (4.5, "The paper's recurring peak."),
    ("MRO", "Doppler rate peak"): (8.5, _PHASE),
    ("MRO", "occultations"): (6, "Section 2.3.3 counts six, and section 2.4.1 five."),
    ("MRO", "mean occultation"): (None, "The paper has 35 to 40 minutes."),
    ("MRO", "mean pass"): (60, "The paper has about an hour. An orbit takes 113 minutes."),
    ("MEX", "Doppler peak"): (7.5, _PHASE),
    ("MEX", "occultations"): (0, _PHASE),
    ("MTO", "Doppler peak"): (7.5, _PHASE),
    ("MTO", "occultations"): (2, _PHASE),
    ("MRO 180°", "occultations"): (0, _FACE_ON),
    ("MTO 180°", "occultations"): (0, _UNSEEN),
    ("MTO 225°", "occultations"): (0, _UNSEEN),
    ("MTO 270°", "occultations"): (0, _UNSEEN),
}
_FULL = (
    "Eq. 2.7 leaves out the turning of the line of sight, v²/ρ across it. A loop must follow this "
    "full rate."
)


def _peak(values: Array) -> float:
    return float(np.abs(values).max())


def _rows(name: str, los: LineOfSight, in_detail: bool) -> list[Row]:
    def row(quantity: str, unit: str, ours: float | None, note: str = _OURS) -> Row:
        paper, note = _STATED.get((name, quantity), (None, note))
        return Row(f"{name}: {quantity}", unit, paper, ours, note)

    cruise = np.s_[: round(_CRUISE_SHARE * len(los.hidden))]
    rate_hz_s = HZ_PER_M_S * los.acceleration_m_s2
    full_hz_s = rate_hz_s + HZ_PER_M_S * los.centripetal_m_s2
    gaps, passes = (run_lengths(x) * _STEP_S / _MINUTE_S for x in (los.hidden, ~los.hidden))
    rows = [
        row("Doppler peak", "kHz", _peak(los.doppler_khz)),
        row("Doppler rate peak", "Hz/s", _peak(rate_hz_s)),
        row("full Doppler rate peak, in view", "Hz/s", _peak(full_hz_s[~los.hidden]), _FULL),
        row("occultations", "", len(gaps)),
        row("time in view", "%", 100 * float(np.mean(~los.hidden))),
    ]
    if in_detail:
        rows += [
            row("mean occultation", "min", float(gaps.mean()) if len(gaps) else None),
            row("mean pass", "min", float(passes.mean())),
            row("range at E-10 h", "km", float(los.range_m[0]) / 1000),
            row("range at entry", "km", float(los.range_m[-1]) / 1000),
            row("Doppler peak to E-2 h", "kHz", _peak(los.doppler_khz[cruise])),
            row("Doppler rate peak to E-2 h", "Hz/s", _peak(rate_hz_s[cruise])),
        ]
    return rows


def _case(orbiter: str, node_deg: float | None, _rng: np.random.Generator, _runs: int) -> Part:
    nominal = node_deg is None
    world = build_world(load_scenario(orbiter, {} if nominal else {"orbiter.node_deg": node_deg}))
    time_s = np.arange(0, world.scenario.approach.duration_s + 1, _STEP_S)
    los = los_of(*true_states(world, time_s).swapaxes(0, 1))
    name = orbiter.upper() + ("" if nominal else f" {node_deg:g}°")
    if not (nominal and orbiter in _DRAWN):
        return Part(_rows(name, los, in_detail=False))
    values = {
        RANGE: los.range_m / 1000,
        DOPPLER: np.where(los.hidden, np.nan, los.doppler_khz),
        RATE: -HZ_PER_M_S * los.acceleration_m_s2,
    }
    hours = hours_from_entry(time_s)
    curves = {file: [Curve(name, hours, y.tolist())] for file, y in values.items()}
    return Part(_rows(name, los, in_detail=True), curves)


PARTS: list[Callable[[np.random.Generator, int], Part]] = [partial(_case, *x) for x in _CASES]
