"""Epochs as integer nanoseconds of TDB since 2000-01-01T12:00:00 TDB."""

import calendar
import datetime as dt
import functools
import re
import warnings
from collections.abc import Iterable, Sequence

import erfa

from sim_env.base.errors import InputError

NS_PER_S = 1_000_000_000
DAY_S = 86_400
J2000_JD = 2_451_545.0
TIME_SYSTEMS = ("TDB", "TT", "TAI", "GPS", "UTC")

_J2000 = dt.datetime(2000, 1, 1, 12)
_TT_MINUS_TAI_NS = 32_184_000_000
_TT_MINUS_NS = {"TT": 0, "TAI": _TT_MINUS_TAI_NS, "GPS": _TT_MINUS_TAI_NS + 19 * NS_PER_S}
# Inside these years an epoch fits the flight software's signed 63 bits with room for differences.
YEARS = range(1960, 2140)
_FIRST_NS, _END_NS = (
    (dt.datetime(year, 1, 1) - _J2000) // dt.timedelta(seconds=1) * NS_PER_S
    for year in (YEARS.start, YEARS.stop)
)
# The TDM standard's own figure E-10 has a minute that ends in `:0000`.
_ISO = re.compile(
    r"(\d{4}-(?:\d\d-\d\d|\d{3}))(?:[T ](\d\d:\d\d)(?::(\d\d|0{3,9})(?:\.(\d*))?)?)?"
    r"(?:Z|\+00:?00)?",
    re.ASCII | re.IGNORECASE,
)
_GRID_NS, _GRID_PLACES, _COARSEST_PLACES = 1_000_000, 3, 6
_CONVERSION_NS = 2  # what rounding costs, there and back
_HOUR_NS = 3600 * NS_PER_S
_RELATIVE = re.compile(r"E(?:\s*([+-])\s*(\d{1,9}\.?\d*|\.\d+)\s*(d|h|min|m|s))?", re.IGNORECASE)
_OFFSET = re.compile(r"(.+[T ][\d:.]+) ?([+-])([01]\d|2[0-3]):?([0-5]\d)", re.ASCII | re.IGNORECASE)
_UNIT_S = {"d": DAY_S, "h": 3600, "min": 60, "m": 60, "s": 1}


def is_relative(text: str) -> bool:
    return _RELATIVE.fullmatch(text.strip()) is not None


def parse_epoch(text: str, entry_ns: int | None = None) -> int:
    """An epoch as users type it: TDB unless it names a system or a zone, or such as `E-1h`."""
    text = text.strip()
    if relative := _RELATIVE.fullmatch(text):
        if entry_ns is None:
            raise InputError(f"{text!r} is relative to entry, which is not known here")
        sign, size, unit = relative.groups()
        epoch_ns = entry_ns + (to_ns(float(sign + size) * _UNIT_S[unit.lower()]) if sign else 0)
        if not _FIRST_NS <= epoch_ns < _END_NS:
            raise InputError(f"{text!r} lies outside the years {YEARS[0]} to {YEARS[-1]}")
        return epoch_ns
    if zoned := _OFFSET.fullmatch(text):
        stamp, sign, hours, minutes = zoned.groups()
        return parse_in_system(stamp, "UTC", int(sign + "1") * (60 * int(hours) + int(minutes)))
    stamp, _, suffix = text.rpartition(" ")
    if suffix.upper() in TIME_SYSTEMS:
        return parse_in_system(stamp.strip(), suffix.upper())
    return parse_in_system(text, "UTC" if text.upper().endswith("Z") else "TDB")


def parse_in_system(text: str, system: str, zone_min: int = 0) -> int:
    """A calendar or day-of-year stamp in one of `TIME_SYSTEMS`. Here `Z` only ends the stamp."""
    match = _ISO.fullmatch(text)
    if not match:
        raise InputError(f"{text[:60]!r} is not an epoch such as 2010-10-06T12:00:00")
    date, clock, second, fraction = match.groups("0")
    try:
        minute_ns, seconds = _minute(date, clock, system, zone_min)
        if int(second) >= seconds:
            raise ValueError("second is out of range")
    except ValueError as error:
        raise InputError(f"{text[:60]!r} is not a valid epoch: {error}") from None
    count_ns = minute_ns + int(second) * NS_PER_S + (int(fraction[:10].ljust(10, "0")) + 5) // 10
    return count_ns if system == "TDB" else count_ns + _tdb_minus_tt_ns(count_ns)


@functools.lru_cache(maxsize=4096)
def _minute(date: str, clock: str, system: str, zone_min: int) -> tuple[int, int]:
    """When it begins, in TDB for TDB and otherwise in TT; and how many seconds it has."""
    time = dt.time(int(clock[:2]), int(clock[3:] or 0))
    minute = dt.datetime.combine(_date(date), time) - dt.timedelta(minutes=zone_min)
    count_ns = (minute - _J2000) // dt.timedelta(seconds=1) * NS_PER_S
    if system != "UTC":
        return count_ns + _TT_MINUS_NS.get(system, 0), 60
    leap = minute.time() == dt.time(23, 59) and _ends_in_leap_second(minute.date())
    return count_ns + _TT_MINUS_TAI_NS + to_ns(_tai_minus_utc_s(minute.date())), 60 + leap


def _date(text: str) -> dt.date:
    year, *rest = map(int, text.split("-"))
    if year not in YEARS:
        raise ValueError(f"the year must lie between {YEARS[0]} and {YEARS[-1]}")
    if len(rest) == 2:
        return dt.date(year, *rest)
    if not 1 <= rest[0] <= 365 + calendar.isleap(year):
        raise ValueError("day of year is out of range")
    return dt.date(year, 1, 1) + dt.timedelta(days=rest[0] - 1)


@functools.lru_cache(maxsize=4096)
def _tdb_minus_tt_s(hour: int) -> float:
    return float(erfa.dtdb(J2000_JD, hour / 24, 0.0, 0.0, 0.0, 0.0))


def _tdb_minus_tt_ns(tt_ns: int) -> int:
    """The series is slow to sum, and a line between whole hours follows it to 0.2 ns."""
    hour, rest_ns = divmod(tt_ns, _HOUR_NS)
    before_s, after_s = _tdb_minus_tt_s(hour), _tdb_minus_tt_s(hour + 1)
    return round((before_s + (after_s - before_s) * rest_ns / _HOUR_NS) * NS_PER_S)


def evened(epochs_ns: Sequence[int], stamps: Iterable[str], system: str) -> Sequence[int]:
    """Evenly spaced TDB epochs, freed of the rounding that another time system's stamps gave them.

    A microsecond's jitter is 5 mm in range, which is more than a count's noise. The epochs move
    only if all are whole milliseconds apart to within their last place, or a microsecond.
    """
    if system == "TDB" or not epochs_ns:
        return epochs_ns
    places = max(len(stamp.partition(".")[2].rstrip("zZ").rstrip("0")) for stamp in stamps)
    if places <= _GRID_PLACES:  # round in their own system, and so exact
        return epochs_ns
    slack_ns = 10 ** max(9 - max(places, _COARSEST_PLACES), 0) + _CONVERSION_NS

    def off_grid_ns(ns: int) -> int:
        return (ns + _GRID_NS // 2) % _GRID_NS - _GRID_NS // 2

    errors_ns = [off_grid_ns(epoch_ns - epochs_ns[0]) for epoch_ns in epochs_ns]
    if max(errors_ns) - min(errors_ns) > 1.5 * slack_ns:
        return epochs_ns
    shift_ns = round(sum(errors_ns) / len(errors_ns))
    if abs(whole_ns := off_grid_ns(epochs_ns[0] + shift_ns)) <= slack_ns // 2 + 1:
        shift_ns -= whole_ns
    return [ns - error_ns + shift_ns for ns, error_ns in zip(epochs_ns, errors_ns, strict=True)]


def to_tt_ns(epoch_ns: int) -> int:
    """The same instant in TT, at whose rate every system but TDB runs."""
    return epoch_ns - _tdb_minus_tt_ns(epoch_ns - _tdb_minus_tt_ns(epoch_ns))


@functools.lru_cache(maxsize=4096)
def _tai_minus_utc_s(date: dt.date) -> float:
    with warnings.catch_warnings():
        # Past the end of its table ERFA warns and keeps the last value, which is the best known.
        warnings.simplefilter("ignore", erfa.ErfaWarning)
        return float(erfa.dat(date.year, date.month, date.day, 0.0))


def _ends_in_leap_second(date: dt.date) -> bool:
    return _tai_minus_utc_s(date + dt.timedelta(days=1)) - _tai_minus_utc_s(date) >= 1


def format_epoch(epoch_ns: int, system: str = "TDB") -> str:
    """ISO 8601 in one of `TIME_SYSTEMS`, with three decimals, or nine where they are needed."""
    count_ns = int(epoch_ns)
    if system != "TDB":
        count_ns = to_tt_ns(count_ns) - _TT_MINUS_NS["TAI" if system == "UTC" else system]
    leap = False
    if system == "UTC":
        date = _reading(count_ns).date()
        if _reading(count_ns - to_ns(_tai_minus_utc_s(date))).date() < date:
            date -= dt.timedelta(days=1)
        count_ns -= to_ns(_tai_minus_utc_s(date))
        leap = _reading(count_ns).date() > date
    stamp = _reading(count_ns - leap * NS_PER_S).isoformat()
    stamp = f"{stamp[:-2]}60" if leap else stamp
    return f"{stamp}.{count_ns % NS_PER_S:09d}".removesuffix("000000")


def _reading(count_ns: int) -> dt.datetime:
    return _J2000 + dt.timedelta(seconds=count_ns // NS_PER_S)


def to_ns(seconds: float) -> int:
    return round(float(seconds) * NS_PER_S)


def to_s(nanoseconds: int) -> float:
    return nanoseconds / NS_PER_S
