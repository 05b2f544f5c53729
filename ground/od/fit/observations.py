"""The observables that `od` can fit, each with its link and as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ground.formats.names import participant_name
from ground.formats.tracking.observables import Kind, Observables, Series, Values, tally
from ground.formats.tracking.records import Place
from ground.formats.tracking.uplink import Uplink
from ground.od import dsn
from ground.od.fit.network import known_station
from ground.od.fit.problem import CRAFT
from ground.od.fit.settings import Settings
from ground.od.models.planets import Epochs
from sim_env.base.epochs import to_ns
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array

# An instantaneous rate is modelled as the mean over this: longer blurs it, and shorter is noisier.
INSTANT_S = 5.0
_COUNTS_S = 0.1, 86_400.0
_FITTED = Kind.RANGE, Kind.RANGE_RATE, Kind.INSTANT_RANGE_RATE, Kind.FREQUENCY, Kind.DOR


@dataclass(frozen=True)
class Pass:
    """One series of observables.

    `unit` is km, s or RU for a range, km/s or Hz for Doppler, and s for DOR. `epochs_ns` are those
    of reception at the antenna, and for Doppler the middles of the counts.
    """

    link: dsn.Range | dsn.Doppler | dsn.Dor
    unit: str
    epochs_ns: Epochs
    values: Array
    keyword: str
    place: Place
    modulus: float = 0.0
    delays_s: tuple[float, float, float] = (0.0, 0.0, 0.0)  # in the sender, craft and receiver
    turnaround: float | None = None
    uplink: Uplink | None = None


@dataclass(frozen=True)
class Observations:
    passes: list[Pass]
    warnings: list[str]


def _dor(series: Series, given: Values, first: str, second: str) -> Pass:
    if first == second:
        raise series.path_place.error(f"a baseline needs two stations, not {first} twice")
    first_s, _, second_s = given.delays_s
    epochs_ns, values = _columns(given)
    link, values = dsn.Dor(first, second, CRAFT), values + (first_s - second_s)
    return Pass(link, "s", epochs_ns - to_ns(first_s), values, series.keyword, series.place)


def _columns(given: Values) -> tuple[Epochs, Array]:
    epochs_ns = np.array([record.epoch_ns for record in given.records], dtype=np.int64)
    return epochs_ns, np.array([float(record.value) for record in given.records])


def _coherent(series: Series, given: Values, sender: str, receiver: str) -> Pass:
    up_s, turn_s, down_s = given.delays_s
    epochs_ns, values = _columns(given)
    link: dsn.Range | dsn.Doppler = dsn.Range(sender, CRAFT, receiver)
    if series.kind is Kind.INSTANT_RANGE_RATE:
        link = dsn.Doppler(sender, CRAFT, receiver, INSTANT_S)
    elif count := given.integration:
        if not _COUNTS_S[0] <= float(count.seconds) <= _COUNTS_S[1]:
            raise count.place.error(f"a count must last {_COUNTS_S[0]:g} to {_COUNTS_S[1]:g} s")
        link = dsn.Doppler(sender, CRAFT, receiver, float(count.seconds))
        epochs_ns += (count.to_start_ns + count.to_end_ns) // 2
    found = Pass(link, given.unit, epochs_ns - to_ns(down_s), values, series.keyword, series.place)
    if given.unit == "km/s":  # in which a constant delay cancels
        return found
    found = replace(found, modulus=given.modulus, delays_s=(up_s, turn_s, down_s))
    if given.unit == "Hz":
        if not (ratio := series.turnaround()):
            raise series.path_place.error("TURNAROUND_NUMERATOR is missing")
        found = replace(found, turnaround=float(ratio.numerator) / float(ratio.denominator))
    needs_uplink = given.unit in ("Hz", "RU")
    return replace(found, uplink=series.uplink()) if needs_uplink else found


def _spacecraft(fitted: Sequence[Series], name: str) -> str:
    """The only one that is tracked, or else the prior's."""
    crafts, wanted = {each.names[1]: each.path[1] for each in fitted}, participant_name(name)
    if len(crafts) > 1 and wanted not in crafts:
        raise list(crafts.values())[1].place.error(
            f"the file tracks {' and '.join(crafts)}, and the prior's OBJECT_NAME is none of them"
        )
    return next(iter(crafts)) if len(crafts) == 1 else wanted


def _can_fit(series: Series) -> bool:
    return series.kind in _FITTED and len(series.path) == 3


def observations_of(observables: Observables, spacecraft: str, settings: Settings) -> Observations:
    wanted = _spacecraft(list(filter(_can_fit, observables.series)), spacecraft)
    passes, unused = [], []
    for series in (each for each in observables.series if each.kind is not Kind.ANCILLARY):
        if not _can_fit(series):
            unused.append((series, " (one-way)" * (len(series.path) == 2)))
        elif series.names[1] != wanted:
            unused.append((series, f" of {series.path[1].written}"))
        elif series.is_degraded:
            unused.append((series, " (degraded)"))
        else:
            first, last = (known_station(end, settings) for end in series.path[::2])
            as_pass = _dor if series.kind is Kind.DOR else _coherent
            passes += [as_pass(series, given, first, last) for given in series.values()]
    listed, source = tally(unused), observables.source
    if not passes:
        held = f"it holds {listed}" if unused else "it holds no measurements"
        raise InputError(f"no two-way or three-way range or Doppler, and no DOR; {held}", source)
    return Observations(
        passes, [*observables.warnings, *[f"{source}: not used: {listed}"] * bool(unused)]
    )
