"""Epochs as integer nanoseconds of TDB since 2000-01-01T12:00:00 TDB."""

import calendar
import datetime as dt
import re
import warnings

import erfa

from sim_env.errors import InputError

NS_PER_S = 1_000_000_000
DAY_S = 86_400
J2000_JD = 2_451_545.0
TIME_SYSTEMS = ("TDB", "TT", "TAI", "GPS", "UTC")

_J2000 = dt.datetime(2000, 1, 1, 12)
_TT_MINUS_TAI_NS = 32_184_000_000
_TT_MINUS_NS = {"TT": 0, "TAI": _TT_MINUS_TAI_NS, "GPS": _TT_MINUS_TAI_NS + 19 * NS_PER_S}
# Inside these years an epoch fits the flight software's signed 63 bits with room for differences.
_YEARS = range(1960, 2140)
_ISO = re.compile(
    r"(?P<year>\d{4})-(?:(?P<month>\d\d)-(?P<day>\d\d)|(?P<ordinal>\d{3}))"
    r"(?:[T ](?P<hour>\d\d):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.(?P<fraction>\d*))?)?)?Z?",
    re.ASCII | re.IGNORECASE,
)
_RELATIVE = re.compile(r"E(?:\s*([+-])\s*(\d{1,9}\.?\d*|\.\d+)\s*(h|min|m|s))?", re.IGNORECASE)
_OFFSET = re.compile(r"(.+[T ][\d:.]+) ?([+-])([01]\d|2[0-3]):?([0-5]\d)", re.ASCII | re.IGNORECASE)
_UNIT_S = {"h": 3600, "min": 60, "m": 60, "s": 1}


def is_relative(text: str) -> bool:
    return _RELATIVE.fullmatch(text.strip()) is not None


def parse_epoch(text: str, entry_ns: int | None = None) -> int:
    """An epoch as users type it: TDB unless it names a system or a zone, or such as `E-1h`."""
    text = text.strip()
    if relative := _RELATIVE.fullmatch(text):
        if entry_ns is None:
            raise InputError(f"{text!r} is relative to entry, which is not known here")
        sign, size, unit = relative.groups()
        return entry_ns + (to_ns(float(sign + size) * _UNIT_S[unit.lower()]) if sign else 0)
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
        raise InputError(f"{text!r} is not an epoch such as 2010-10-06T12:00:00")
    try:
        clock = dt.time(int(match["hour"] or 0), int(match["minute"] or 0))
        minute = dt.datetime.combine(_date(match), clock) - dt.timedelta(minutes=zone_min)
        date, clock = minute.date(), minute.time()
        second = int(match["second"] or 0)
        leap = system == "UTC" and clock == dt.time(23, 59) and _ends_in_leap_second(date)
        if second > (60 if leap else 59):
            raise ValueError("second is out of range")
    except ValueError as error:
        raise InputError(f"{text!r} is not a valid epoch: {error}") from None
    whole_s = (minute - _J2000) // dt.timedelta(seconds=1) + second
    tenths_ns = int((match["fraction"] or "")[:10].ljust(10, "0"))
    count_ns = whole_s * NS_PER_S + (tenths_ns + 5) // 10
    if system == "TDB":
        return count_ns
    if system == "UTC":
        tt_ns = count_ns + _TT_MINUS_TAI_NS + to_ns(_tai_minus_utc_s(date))
    else:
        tt_ns = count_ns + _TT_MINUS_NS[system]
    return tt_ns + to_ns(erfa.dtdb(J2000_JD, to_s(tt_ns) / DAY_S, 0.0, 0.0, 0.0, 0.0))


def _date(match: re.Match[str]) -> dt.date:
    year = int(match["year"])
    if year not in _YEARS:
        raise ValueError(f"the year must lie between {_YEARS[0]} and {_YEARS[-1]}")
    if match["ordinal"] is None:
        return dt.date(year, int(match["month"]), int(match["day"]))
    if not 1 <= int(match["ordinal"]) <= 365 + calendar.isleap(year):
        raise ValueError("day of year is out of range")
    return dt.date(year, 1, 1) + dt.timedelta(days=int(match["ordinal"]) - 1)


def _tai_minus_utc_s(date: dt.date) -> float:
    with warnings.catch_warnings():
        # Past the end of its table ERFA warns and keeps the last value, which is the best known.
        warnings.simplefilter("ignore", erfa.ErfaWarning)
        return float(erfa.dat(date.year, date.month, date.day, 0.0))


def _ends_in_leap_second(date: dt.date) -> bool:
    return _tai_minus_utc_s(date + dt.timedelta(days=1)) - _tai_minus_utc_s(date) >= 1


def format_epoch(epoch_ns: int) -> str:
    """ISO 8601 in TDB, with three decimals, or nine where they are needed."""
    whole_s, fraction_ns = divmod(int(epoch_ns), NS_PER_S)
    stamp = (_J2000 + dt.timedelta(seconds=whole_s)).isoformat()
    return f"{stamp}.{fraction_ns:09d}".removesuffix("000000")


def to_ns(seconds: float) -> int:
    return round(float(seconds) * NS_PER_S)


def to_s(nanoseconds: int) -> float:
    return nanoseconds / NS_PER_S
