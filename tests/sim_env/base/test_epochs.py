import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim_env.base.epochs import TIME_SYSTEMS, format_epoch, parse_epoch, parse_in_system
from sim_env.base.errors import InputError

S = 10**9
NOON = "2010-10-06T12:00:00"
NOON_NS = (2_455_476 - 2_451_545) * 86_400 * S  # by Julian dates


@pytest.mark.parametrize(
    "text",
    [
        NOON,
        "2010-10-06 12:00",
        f"{NOON}00",
        "2010-279T12:00:00.000",
        f" {NOON} TDB ",
        "2010-10-06t12:00:00.",
    ],
)
def test_each_spelling_counts_tdb_from_j2000(text):
    assert parse_epoch(text) == NOON_NS


def test_a_fraction_is_rounded_to_the_nanosecond():
    assert parse_epoch(f"{NOON}.1234567895") == NOON_NS + 123_456_790


@pytest.mark.parametrize(
    ("text", "behind_tt_s"),
    [
        (f"{NOON} TT", 0),
        (f"{NOON} TAI", 32.184),
        (f"{NOON} GPS", 51.184),
        (f"{NOON} UTC", 66.184),
        (f"{NOON}Z", 66.184),
        (f"{NOON}+00:00", 66.184),
        ("2010-10-07T01:30:00+13:30", 66.184),
        ("2010-10-06 04:00-0800", 66.184),
    ],
)
def test_other_scales_differ_by_their_defined_offsets(text, behind_tt_s):
    """TDB - TT is the Astronomical Almanac's two-term series, good to about 40 µs."""
    anomaly = math.radians(357.53 + 0.98560028 * 3931)
    periodic_s = 0.001657 * math.sin(anomaly) + 0.000014 * math.sin(2 * anomaly)
    assert (parse_epoch(text) - NOON_NS) / S == pytest.approx(behind_tt_s + periodic_s, abs=5e-5)


def test_a_leap_second_is_a_second_of_its_own():
    stamps = "2016-12-31T23:59:59Z", "2016-12-31T23:59:60Z", "2017-01-01T00:00:00Z"
    first, leap, last = map(parse_epoch, stamps)
    assert [leap - first, last - leap] == pytest.approx([S, S], abs=2)


def test_in_a_file_z_only_ends_the_stamp():
    assert parse_in_system(f"{NOON}Z", "TDB") == NOON_NS


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("E", 0), ("E-1h", -3600), ("e - 1.5 min", -90), ("E+20s", 20), ("E-3d", -259_200)],
)
def test_a_relative_epoch_counts_from_entry(text, seconds):
    assert parse_epoch(text, NOON_NS) == NOON_NS + seconds * S


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("06/10/2010", "not an epoch such as"),
        ("2010-02-29", "not a valid epoch"),
        ("2010-366", "day of year"),
        ("2010-12-31T23:59:60Z", "second is out of range"),
        ("2016-12-31T23:59:60", "second is out of range"),
        ("9999-01-01", "the year must lie between"),
        ("E-1h", "relative to entry"),
    ],
)
def test_a_wrong_epoch_is_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_epoch(text)


def test_an_epoch_is_written_with_three_decimals_or_nine():
    assert format_epoch(NOON_NS) == f"{NOON}.000"
    assert format_epoch(-1) == "2000-01-01T11:59:59.999999999"


@given(st.integers(-(10**18), 4 * 10**18))
def test_a_written_epoch_reads_back_exactly(epoch_ns):
    assert parse_epoch(format_epoch(epoch_ns)) == epoch_ns


@pytest.mark.parametrize(
    "clock", ["2016-12-31T23:59:59", "2016-12-31T23:59:60", "2017-01-01T00:00:00"]
)
def test_an_epoch_is_written_in_utc_across_a_leap_second(clock):
    assert format_epoch(parse_epoch(f"{clock}.5Z"), "UTC") == f"{clock}.500"


@given(st.integers(-8 * 10**17, 4 * 10**18), st.sampled_from(TIME_SYSTEMS))
def test_an_epoch_written_in_any_system_reads_back_to_the_nanosecond(epoch_ns, system):
    assert abs(parse_in_system(format_epoch(epoch_ns, system), system) - epoch_ns) <= 1


@pytest.mark.parametrize("text", ["E+999999999d", "E-999999999h", "E-14611d", "E+51134d"])
def test_a_relative_epoch_keeps_to_the_years_of_any_other(text):
    with pytest.raises(InputError, match="outside the years 1960 to 2139"):
        parse_epoch(text, parse_epoch("2000-01-01"))
