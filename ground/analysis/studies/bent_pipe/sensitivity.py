"""Partials by the lander's position: a bent pipe's against direct tracking's (figures 2 to 4)."""

from collections.abc import Iterable

import numpy as np

from ground.analysis.studies.bent_pipe import mission
from ground.analysis.studies.bent_pipe.mission import COORDINATES, LANDER, ORBITER, PASS_AXIS
from ground.analysis.studies.study import Chart, Curve, Part, Row
from ground.od import dsn

DOPPLER, RANGE = "doppler.svg", "range.svg"
CHARTS = {
    DOPPLER: Chart(
        "Doppler's sensitivity to the lander's position",
        PASS_AXIS,
        "Size of the partial, mm/s per km",
        logarithmic=True,
    ),
    RANGE: Chart("Range's sensitivity to the lander's z", PASS_AXIS, "Partial, m per m"),
}
_RADIUS, _LONGITUDE, _Z = COORDINATES
_MM_S_PER_KM = 1e6
_TENFOLD = 10
_LOW_PASS_DEG = 20.0
_HIGH_AXIS_M, _HIGH_DAYS = 10_000e3, 2


def peak(data: Iterable[dsn.Computed], name: str) -> float:
    return max(float(np.abs(each.partials[name]).max(initial=0.0)) for each in data)


def _dopplers(relay: mission.Relay) -> list[dsn.Computed]:
    return [dsn.observe(relay.model, each.link, each.epochs_ns) for each in relay.passes]


def _ranged(relay: mission.Relay, track: dsn.Track) -> dsn.Computed:
    link = dsn.BentPipeRange(track.link.stations[0], ORBITER, LANDER.name)
    return dsn.observe(relay.model, link, track.epochs_ns)


def _words(name: str) -> str:
    return name.partition(".")[2].replace("_", " ")


def _height_rows(
    relay: mission.Relay, bent: list[dsn.Computed], direct: list[dsn.Computed]
) -> list[Row]:
    bent_range = peak((_ranged(relay, each) for each in relay.passes), _Z)
    direct_range = peak(mission.direct(relay.model, dsn.Range, LANDER.name), _Z)
    sines = np.abs(mission.seasons()[0])
    high = _dopplers(mission.relay(_HIGH_DAYS, _HIGH_AXIS_M, 0.0))
    return [
        Row(
            "Gain in z: Doppler, over",
            "",
            _TENFOLD,
            peak(bent, _Z) / peak(direct, _Z),
            "The paper's is a bound. Mars's spin does not move z, so direct Doppler feels it only "
            "as Earth drifts across Mars's sky.",
        ),
        Row(
            "Gain in z: range, over",
            "",
            _TENFOLD,
            bent_range / direct_range,
            "A direct range feels z by the sine of Earth's declination at Mars, here "
            f"{np.degrees(np.arcsin(direct_range)):.0f}°. The gain passes 10 only within "
            f"{np.degrees(np.arcsin(bent_range / _TENFOLD)):.0f}° of the equator, which is "
            f"{100 * np.mean(bent_range > _TENFOLD * sines):.0f}% of a synodic period. The paper "
            "gives no date.",
        ),
        Row(
            "Doppler in z: low polar over high equatorial orbit",
            "",
            None,
            peak(bent, _Z) / peak(high, _Z),
            "The high orbit's radius is 10,000 km. The paper says only that the low one is far "
            "more sensitive.",
        ),
    ]


def _equatorial_rows(
    relay: mission.Relay, bent: list[dsn.Computed], direct: list[dsn.Computed]
) -> list[Row]:
    tops_deg = np.array(
        [relay.model.elevation_deg(LANDER.name, ORBITER, each.sensed_ns).max() for each in bent]
    )
    rows = []
    for name in (_RADIUS, _LONGITUDE):
        each_pass = np.array([peak([each], name) for each in bent]) / peak(direct, name)
        low = each_pass[tops_deg < _LOW_PASS_DEG]
        note = f"Of {len(bent)} passes, whose median is {np.median(each_pass):.0f}. "
        note += "The gain grows as the orbiter comes closer, and the paper gives no pass's height."
        if low.size:
            note += f" Those under {_LOW_PASS_DEG:.0f}° give {low.min():.0f} to {low.max():.0f}."
        if name == _RADIUS:
            note += (
                " Half of a step in spin radius lies along a polar orbiter's track at 30° N, so "
                "that even a pass which grazes the mask gains over 20."
            )
        rows += [
            Row(f"Gain in {_words(name)}: Doppler, {which} pass", "", paper, float(ours), note)
            for which, paper, ours in (
                ("worst", 10, each_pass.min()),
                ("best", 20, each_pass.max()),
            )
        ]
    return rows


def _curves(relay: mission.Relay, bent: dsn.Computed) -> dict[str, list[Curve]]:
    first = relay.passes[0]
    x = mission.minutes(first.epochs_ns)
    counted, ranged = (
        dsn.observe(relay.model, kind(first.link.stations[0], LANDER.name), first.epochs_ns)
        for kind in (dsn.Doppler, dsn.Range)
    )
    return {
        DOPPLER: [
            Curve(f"{way}: {_words(name)}", x, (_MM_S_PER_KM * abs(data.partials[name])).tolist())
            for way, data in (("Bent pipe", bent), ("Direct", counted))
            for name in COORDINATES
        ],
        RANGE: [
            Curve(way, x, data.partials[_Z].tolist())
            for way, data in (("Bent pipe", _ranged(relay, first)), ("Direct", ranged))
        ],
    }


def gains(days: int, _rng: np.random.Generator, _runs: int) -> Part:
    relay = mission.relay(days)
    bent, direct = _dopplers(relay), mission.direct(relay.model, dsn.Doppler, LANDER.name)
    rows = _height_rows(relay, bent, direct) + _equatorial_rows(relay, bent, direct)
    return Part(rows, _curves(relay, bent[0]))
