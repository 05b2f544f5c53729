"""Each orbiter at any node, periapsis and starting point (figures 2.8 to 2.20, Table 2.3)."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np

from ground.analysis.studies import dynamics
from ground.analysis.studies.geometry.sight import LineOfSight, los_of, run_lengths
from ground.analysis.studies.study import Chart, Curve, Part, Row
from ground.formats.scenario_file import load_scenario
from sim_env.base.orbits import state_from_elements
from sim_env.base.vectors import Array
from sim_env.scenario.keys import Scenario

HIDDEN = "occultations.svg"
CHARTS = {
    HIDDEN: Chart("Time behind Mars, over all starting points", "The orbiter's node, °", "Mean, %")
}
_STEP_MIN, _STEP_S, _FINE_STEPS = 1.0, 60.0, 6
_GRID_DEG = np.arange(0.0, 360.0, 15.0)
# Orbits flown at once, which bounds the memory.
_BATCH = 576
_NO_DRAG = np.array(0.0)

# The least and greatest Doppler shift in kHz, then the same of range acceleration in m/s².
_Four = tuple[float, float, float, float]
_BOUNDS = {"mex": (-9.8, 10.8, -5.0, 3.3), "mto": (-10.1, 12.4, -5.8, 3.2)}
# Table 2.3, in the same order, by the percentage of time that the paper puts within them.
_BANDS: dict[str, dict[int, _Four]] = {
    "mro": {75: (0, 6.5, -2, 2), 95: (0, 9, -2.75, 3)},
    "mex": {75: (0, 5.5, 0, 0.5), 95: (0, 7.5, -1, 1.25)},
    "mto": {75: (0, 6, -0.25, 0.5), 95: (0, 7, -1.5, 1.25)},
}
_EXTREMES = (
    ("least Doppler", "kHz"),
    ("greatest Doppler", "kHz"),
    ("least range acceleration", "m/s²"),
    ("greatest range acceleration", "m/s²"),
)
_SLICES = (
    "Over the paper's two slices, node with true anomaly and node with periapsis, in steps of 15°. "
    "A close pass makes a narrow peak, which depends on a grid and a phasing that it does not give."
)
_FREE = "With all three angles drawn at random. The paper's slices hold one of them at 0°."
_TABLE = "The band is Table 2.3's. Ours is the share of time inside it, over random orientations."
_NARROW = (
    f"{_TABLE} We do not reproduce this one. A high orbiter's acceleration stays near zero, so the "
    "share turns on the band's lower edge, which the paper gives only to 0.25 m/s²."
)
_NARROW_M_S2 = 1.0


def _geometries(scenario: Scenario, angles_deg: Array) -> Iterator[LineOfSight]:
    """In the paper's gravity, [epoch, orbit], for rows of node, periapsis and true anomaly."""
    approach, relay = scenario.approach, scenario.listed[0]
    steps = round(approach.duration_s / _STEP_S)
    entry = np.r_[approach.position_m, approach.velocity_m_s]
    back = dynamics.fly(entry, _NO_DRAG, -_STEP_S / _FINE_STEPS, steps * _FINE_STEPS)
    shape = dynamics.GM_M3_S2, relay.semi_major_axis_m, relay.eccentricity
    for first in range(0, len(angles_deg), _BATCH):
        batch = angles_deg[first : first + _BATCH]
        starts = np.array([state_from_elements(*shape, (relay.inclination_deg, *x)) for x in batch])
        yield los_of(back[::-_FINE_STEPS, None], dynamics.fly(starts, _NO_DRAG, _STEP_S, steps))


def _extremes(los: LineOfSight) -> Array:
    """[orbit, 4], in the order of `_EXTREMES`."""
    both = los.doppler_khz, los.acceleration_m_s2
    return np.column_stack([pick(values, axis=0) for values in both for pick in (np.min, np.max)])


def _bound_rows(name: str, extremes: list[Array], stated: _Four | None, note: str) -> list[Row]:
    columns = np.vstack(extremes).T.tolist()
    ours = [pick(column) for pick, column in zip((min, max) * 2, columns, strict=True)]
    papers = stated or (None,) * len(ours)
    return [
        Row(f"{name}: {quantity}", unit, paper, value, note)
        for (quantity, unit), paper, value in zip(_EXTREMES, papers, ours, strict=True)
    ]


def _occultation_rows(orbiter: str, lines: list[LineOfSight]) -> list[Row]:
    gaps = [run_lengths(orbit) for los in lines for orbit in los.hidden.T]
    usual, minutes = float(np.median([len(x) for x in gaps])), np.concatenate(gaps) * _STEP_MIN
    name = f"{orbiter.upper()}, swept:"
    if orbiter == "mro":
        six = "The paper's usual number. Ten hours hold 5.3 orbits."
        mean = "The paper has 35 to 40 minutes. Ours includes grazing ones and those cut short."
        return [
            Row(f"{name} median occultations", "", 6, usual, six),
            Row(f"{name} mean occultation", "min", None, float(minutes.mean()), mean),
        ]
    either = "The paper's is one bound for MEX and MTO together, on a grid that it does not give."
    return [
        Row(f"{name} median occultations", "", None, usual, "The paper has fewer than two."),
        Row(f"{name} longest occultation", "min", 200, float(minutes.max()), either),
    ]


def _shares(orbiter: str, los: LineOfSight) -> Array:
    """[orbit, band]: the time inside each band, Doppler's before acceleration's."""
    inside = []
    for least, most, weakest, strongest in _BANDS[orbiter].values():
        inside += [
            (least <= los.doppler_khz) & (los.doppler_khz <= most),
            (weakest <= los.acceleration_m_s2) & (los.acceleration_m_s2 <= strongest),
        ]
    return np.column_stack([each.mean(axis=0) for each in inside])


def _band_rows(orbiter: str, shares: Array) -> list[Row]:
    rows, name = [], f"{orbiter.upper()}: time with"
    pairs = (100 * shares.mean(axis=0)).reshape(-1, 2).tolist()
    for (percent, band), (doppler, accel) in zip(_BANDS[orbiter].items(), pairs, strict=True):
        least, most, weakest, strongest = band
        note = _NARROW if strongest - weakest < _NARROW_M_S2 else _TABLE
        rows += [
            Row(f"{name} Doppler in {least} to {most} kHz", "%", percent, doppler, _TABLE),
            Row(f"{name} acceleration in {weakest} to {strongest} m/s²", "%", percent, accel, note),
        ]
    return rows


def _orbiter(orbiter: str, rng: np.random.Generator, runs: int) -> Part:
    scenario, pairs = load_scenario(orbiter), np.array(list(product(_GRID_DEG, repeat=2)))
    by_anomaly, by_periapsis = (
        list(_geometries(scenario, np.insert(pairs, fixed, 0.0, axis=1))) for fixed in (1, 2)
    )
    name, sliced = orbiter.upper(), by_anomaly + by_periapsis
    extremes, shares = [], []
    for los in _geometries(scenario, rng.uniform(0, 360, (runs, 3))):
        extremes.append(_extremes(los))
        shares.append(_shares(orbiter, los))
    rows = [
        *_bound_rows(f"{name}, swept", [*map(_extremes, sliced)], _BOUNDS.get(orbiter), _SLICES),
        *_bound_rows(f"{name}, any orientation", extremes, None, _FREE),
        *_occultation_rows(orbiter, sliced),
        *_band_rows(orbiter, np.vstack(shares)),
    ]
    hidden = np.hstack([los.hidden for los in by_anomaly]).mean(axis=0)
    by_node = 100 * hidden.reshape(len(_GRID_DEG), -1).mean(axis=1)
    return Part(rows, {HIDDEN: [Curve(name, _GRID_DEG.tolist(), by_node.tolist())]})


PARTS: list[Callable[[np.random.Generator, int], Part]] = [partial(_orbiter, x) for x in _BANDS]
