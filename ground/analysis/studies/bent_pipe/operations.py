"""How long a pass lasts, and how far it shifts the carrier (figure 6)."""

from collections.abc import Iterable

import numpy as np

from ground.analysis.studies.bent_pipe import mission
from ground.analysis.studies.bent_pipe.mission import LANDER, ORBITER
from ground.analysis.studies.study import Chart, Curve, Part, Row
from ground.od import dsn
from sim_env.base.vectors import Array

RATES = "rates.svg"
CHARTS = {RATES: Chart("Range rates", mission.PASS_AXIS, "Range rate, km/s")}
_KM_M = 1000.0
_MINUTE_S = 60.0
_PAPER_INCREASE = 0.4


def _rates_m_s(model: dsn.Model, track: dsn.Track) -> dict[str, Array]:
    station = track.link.stations[0]
    links = (
        track.link,
        *(dsn.Doppler(station, x, None, mission.COUNT_S) for x in (ORBITER, LANDER.name)),
    )
    bent, orbiter, lander = (dsn.observe(model, x, track.epochs_ns, False).values for x in links)
    return {
        "Bent pipe": bent,
        "Earth to orbiter": orbiter,
        "Earth to lander": lander,
        "Orbiter to lander": bent - orbiter,
    }


def _fastest_m_s(rates: Iterable[Array]) -> float:
    return float(np.abs(np.concatenate(list(rates))).max())


def passes(days: int, _rng: np.random.Generator, _runs: int) -> Part:
    relay = mission.relay(days)
    rates = [_rates_m_s(relay.model, each) for each in relay.passes]
    bent_m_s, local_m_s = (
        _fastest_m_s(each[way] for each in rates) for way in ("Bent pipe", "Orbiter to lander")
    )
    orbiter_m_s, lander_m_s = (
        _fastest_m_s(each.values for each in mission.direct(relay.model, dsn.Doppler, target))
        for target in (ORBITER, LANDER.name)
    )
    # On another date the orbiter's own motion adds as much as it does now to that of Mars.
    seasons_m_s = np.abs(mission.seasons()[1]) + orbiter_m_s - lander_m_s
    holding = np.mean(local_m_s < _PAPER_INCREASE * seasons_m_s)
    longest_s = mission.COUNT_S * max(len(each.epochs_ns) for each in relay.passes)
    taken = "An assumption of the paper's that we take over."
    rows = [
        Row(
            "Longest pass",
            "min",
            12,
            longest_s / _MINUTE_S,
            "In whole counts of 20 s, above the lander's mask of 10°.",
        ),
        Row(
            "Increase in peak shift: legs summed, under",
            "%",
            100 * _PAPER_INCREASE,
            100 * local_m_s / orbiter_m_s,
            "The peak between orbiter and lander, over the peak between Earth and orbiter. It "
            f"depends on Mars's range rate, and is under 40% for about {100 * holding:.0f}% of a "
            "synodic period.",
        ),
        Row(
            "Increase in peak shift: as flown, under",
            "%",
            100 * _PAPER_INCREASE,
            100 * (bent_m_s / lander_m_s - 1),
            "The paper's is a bound. Ours is the bent pipe's peak over that of direct tracking of "
            "the lander. The two legs do not peak together.",
        ),
        Row("Input: semi-major axis", "km", 3775, mission.AXIS_M / _KM_M, taken),
        Row("Input: lander's latitude", "deg", 30, LANDER.latitude_deg, taken),
    ]
    x = mission.minutes(relay.passes[0].epochs_ns)
    curves = [Curve(way, x, (each / _KM_M).tolist()) for way, each in rates[0].items()]
    return Part(rows, {RATES: curves})
