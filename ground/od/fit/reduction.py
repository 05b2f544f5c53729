"""Turns each series into the estimator's observable: half the path, its rate, or c times the DOR.

A modulus and a ramped uplink can be undone only with a trajectory. A rough one will do for a first
fit, and that fit's for a second.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ground.od import dsn
from ground.od.fit.observations import Observations, Pass
from ground.od.fit.round_trip import halved, reading_of
from ground.od.fit.settings import Settings
from ground.od.models.planets import Epochs
from sim_env.base.epochs import NS_PER_S, format_epoch, to_ns
from sim_env.base.vectors import Array

_HALF_C_M_S = dsn.LIGHT_M_S / 2
# The DSN's range units in a cycle of the uplink, by the band's edges in hertz: S, X and Ka.
_RANGE_UNITS = {(2.0e9, 2.2e9): 1 / 2, (7.1e9, 7.3e9): 221 / 1498, (34.0e9, 35.0e9): 221 / 7198}
# No usable prior is further from the data, in m or m/s.
_FARTHEST = {"range": 2e10, "doppler": 5e3, "dor": 5e5}
_EARLY_S = 1.0  # by which a rough light time may put a signal before the first frequency


@dataclass(frozen=True)
class Reduced:
    """`modulus_m` is 0 unless the values are known only up to a multiple of it.

    `doubt` says why they may be twice or half what they should be.
    """

    link: dsn.Link
    epochs_ns: Epochs
    values: Array
    modulus_m: float = 0.0
    doubt: str = ""


def _computed(model: dsn.Model, wanted: Sequence[tuple[dsn.Link, Epochs]]) -> list[Array]:
    """The model's values, with one light-time solution for all the passes of a link."""
    by_link = defaultdict(list)
    for link, epochs_ns in wanted:
        by_link[link].append(epochs_ns)
    found = {}
    for link, parts in by_link.items():
        values = dsn.observe(model, link, np.concatenate(parts), with_partials=False).values
        found[link] = iter(np.split(values, np.cumsum([len(part) for part in parts])[:-1]))
    return [next(found[link]) for link, _ in wanted]


def _reference(series: Pass) -> tuple[dsn.Link, Epochs]:
    """What the model must give: the observable, or for a frequency the count's first range."""
    link = series.link
    if isinstance(link, dsn.Doppler) and series.unit == "Hz":
        ranging = dsn.Range(link.station, link.target, link.receiver)
        return ranging, series.epochs_ns - to_ns(link.count_s / 2)
    return link, series.epochs_ns


def _nearest(values: Array, modulus: float, expected: Array) -> Array:
    return values + modulus * np.round((expected - values) / modulus) if modulus else values


def _from_uplink(series: Pass, range_m: Array) -> Reduced:
    link, uplink, tags_ns = series.link, series.uplink, _reference(series)[1]
    # From the sender's electronics to the receiver's.
    trip_s = range_m / _HALF_C_M_S + sum(series.delays_s)
    # Times count from when the first signal left, so that the cycles stay few.
    first_ns = int(tags_ns[0]) + to_ns(series.delays_s[2] - trip_s[0])
    if not uplink or uplink.ramps[0].start_ns > first_ns + to_ns(_EARLY_S):
        raise series.place.error(
            f"{series.keyword} in {series.unit} needs the TRANSMIT_FREQ of {link.stations[0]} from "
            f"{format_epoch(round(first_ns, -9))} TDB, when the signal left it"
        )
    received_s = (tags_ns - first_ns) / NS_PER_S + series.delays_s[2]
    if isinstance(link, dsn.Doppler):
        assert series.turnaround is not None
        cycles = series.values * link.count_s / series.turnaround
        sent_s = uplink.span_s(first_ns, received_s - trip_s, cycles)
        return Reduced(link, series.epochs_ns, _HALF_C_M_S * (1 - sent_s / link.count_s))
    level_hz = float(uplink.hz_at(first_ns))
    bands = [units for (low, high), units in _RANGE_UNITS.items() if low < level_hz < high]
    if not bands:
        cause = f"range units need an S, X or Ka-band uplink, not {level_hz:.0f} Hz"
        raise series.place.error(cause)
    modulus, expected = series.modulus / bands[0], -uplink.cycles(first_ns, received_s, -trip_s)
    cycles = _nearest(series.values / bands[0], modulus, expected)
    flight_s = -uplink.span_s(first_ns, received_s, -cycles) - sum(series.delays_s)
    modulus_m = _HALF_C_M_S * modulus / level_hz
    return Reduced(link, series.epochs_ns, _HALF_C_M_S * flight_s, modulus_m)


def _refuse_other_geometry(group: Sequence[tuple[Pass, Array]], reduced: list[Reduced]) -> None:
    """A slip of units or of sign would only send the fit astray, with nothing to say why."""
    first = group[0][0]
    if first.unit == "Hz":  # its reference is a range
        return
    given = np.concatenate([each.values for each in reduced])
    expected = np.concatenate([values for _, values in group])
    if np.median(abs(given - expected)) > _FARTHEST[first.link.kind.rpartition("_")[2]]:
        advice = reduced[0].doubt or "check the units, the sign and the prior's centre"
        raise first.place.error(
            f"{first.keyword} is {first.values[0]:.4g} {first.unit} here, and the prior gives "
            f"{expected[0]:.4g} {first.link.unit}; {advice}"
        )


def reduce(found: Observations, model: dsn.Model, settings: Settings) -> list[Reduced]:
    expected = _computed(model, [_reference(each) for each in found.passes])
    pairs = list(zip(found.passes, expected, strict=True))
    alike = defaultdict(list)
    for series, values in pairs:
        alike[series.keyword, series.unit, bool(series.modulus)].append((series, values))
    reduced: list[Reduced] = []
    for group in alike.values():
        first = group[0][0]
        if isinstance(first.link, dsn.Dor):
            reduced += [Reduced(s.link, s.epochs_ns, s.values * dsn.LIGHT_M_S) for s, _ in group]
        elif first.unit in ("RU", "Hz"):
            reduced += [_from_uplink(*each) for each in group]
        else:
            round_trip, doubt = reading_of(group, settings.round_trip)
            for series, values in group:
                halves, modulus_m = halved(series, round_trip)
                whole = _nearest(halves, modulus_m, values)
                reduced.append(Reduced(series.link, series.epochs_ns, whole, modulus_m, doubt))
        _refuse_other_geometry(group, reduced[-len(group) :])
    return reduced
