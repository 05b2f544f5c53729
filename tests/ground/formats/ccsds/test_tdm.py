import re

import numpy as np
import pytest

from ground.formats.ccsds.tdm import format_tdm, read_tdm
from ground.formats.tracking.link import Tracking
from ground.formats.tracking.phases import Phase
from sim_env.base.errors import InputError
from tests.ground.formats.ccsds.forms import as_range_rate
from tests.ground.samples import NOON_NS, TDM, S, edited

SEGMENT = TDM.partition("\n")[2]
FIRST, SECOND = (line + "\n" for line in TDM.splitlines() if line.startswith("RECEIVE"))
# Seconds, arc, cycles and C/N0: 100.5 Hz for ten seconds, and then -40.25 Hz.
PHASES = [(0, 1, 0, 30), (10, 1, 1005, 30), (20, 1, 602.5, 32)]


def rows(tracking):
    return [((p.time_ns - NOON_NS) / S, p.arc, p.cycles, p.cn0_dbhz) for p in tracking.phases]


def test_counts_that_touch_sum_to_phase(save):
    tracking = read_tdm(save("a.tdm", TDM))
    assert (rows(tracking), tracking.downlink_hz, tracking.warnings) == (PHASES, 437.1e6, [])


def test_a_gap_starts_a_new_arc_from_zero(save):
    tracking = read_tdm(save("a.tdm", edited(TDM, ":20 ", ":40 ")))
    assert rows(tracking)[2:] == [(30, 2, 0, 32), (40, 2, -402.5, 32)]


@pytest.mark.parametrize(("reference", "start_s"), [("START", 10), ("MIDDLE", 5), ("END", 0)])
def test_a_tag_marks_the_part_of_the_count_that_the_file_says(save, reference, start_s):
    tracking = read_tdm(save("a.tdm", edited(TDM, "= END", f"= {reference}")))
    assert [row[0] for row in rows(tracking)] == [start_s, start_s + 10, start_s + 20]


def _with_the_uplink_apart():
    sent = "TRANSMIT_FREQ_1 = 2010-10-06T12:00:00 401585625\n"
    return edited(TDM, sent, "") + (
        "META_START\nTIME_SYSTEM = TDB\nPARTICIPANT_1 = RELAY\nPARTICIPANT_2 = LANDER\n"
        f"PATH = 2,1\nMETA_STOP\nDATA_START\n{sent.replace('_1', '_2')}DATA_STOP\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        edited(TDM, "1,2,1", "1, 2, 1"),
        edited(TDM, "RECEIVE_FREQ_1", "RECEIVE_FREQ"),
        edited(TDM, "1,2,1", "3,2,3").replace("_1 ", "_3 "),
        edited(TDM, FIRST, "").replace(SECOND, SECOND + FIRST),
        edited(TDM, FIRST, FIRST + FIRST),
        edited(TDM, SECOND, "") + edited(SEGMENT, FIRST, ""),
        edited(TDM, "100.5", "100.5 [Hz]").replace(" 30\n", " 30 [dB-Hz]\n"),
        edited(TDM, "FREQ_OFFSET = 437100000\n", "")
        .replace("100.5", "437100100.5")
        .replace("-40.25", "437099959.75"),
        _with_the_uplink_apart(),
    ],
    ids=["path", "bare", "third", "order", "repeat", "segments", "units", "absolute", "uplink"],
)
def test_each_way_to_write_the_same_counts_gives_the_same_phases(save, text):
    assert rows(read_tdm(save("a.tdm", text))) == PHASES


def test_a_whole_frequency_keeps_digits_that_a_float_would_lose(save):
    text = edited(TDM, "= 437100000", "= 0").replace("100.5", "437100000.00000001")
    text = edited(text, SECOND, "")
    assert read_tdm(save("a.tdm", text)).phases[1].cycles == 1e-7


def test_counts_tagged_in_utc_still_touch(save):
    tracking = read_tdm(save("a.tdm", edited(TDM, "TDB", "UTC")))
    assert rows(tracking)[2] == pytest.approx((20 + 66.184, 1, 602.5, 32), abs=2e-3)


def test_a_missing_signal_level_is_assumed_with_a_warning(save):
    tracking = read_tdm(save("a.tdm", edited(TDM, "PC_N0", "COMMENT")))
    assert {phase.cn0_dbhz for phase in tracking.phases} == {20}
    assert "no PC_N0, so 20 dB-Hz is assumed" in tracking.warnings[0]


def test_other_data_types_are_skipped_unread_with_a_warning(save):
    tracking = read_tdm(save("a.tdm", edited(TDM, FIRST, FIRST + "ANGLE_1 = no number\n")))
    assert rows(tracking) == PHASES
    assert tracking.warnings[0].endswith("skipped ANGLE_1")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1,2,1", "2,1", ":6: the TRANSMIT_FREQ of RELAY is missing"),
        ("RECEIVE_FREQ_1", "RECEIVE_FREQ_2", ":6: the PATH ends at LANDER, and RECEIVE_FREQ_2 is"),
        ("RECEIVE_FREQ_1", "RANGE", ":14: the file holds PC_N0, RANGE, TRANSMIT_FREQ_1, and"),
        ("TRANSMIT", "COMMENT", ":6: the TRANSMIT_FREQ of LANDER is missing"),
        ("401585625", "401.585625", ":14: the transmit frequency must be in Hz"),
        ("= 437100000", "= 0", ":15: RECEIVE_FREQ_1 plus FREQ_OFFSET is 100.5 Hz, too far"),
        ("100.5", "100.5 [km]", r":15: RECEIVE_FREQ_1 must be in \[Hz\]"),
        ("100.5", "100.5 7", ":15: RECEIVE_FREQ_1 needs an epoch and one number"),
        ("100.5", "NaN", ":15: 'NaN' is not a finite number"),
        (":20 -40", ":15 -40", ":17: this count overlaps the one on line 15"),
        ("INTERVAL = 10", "INTERVAL = 0", ":9: the count time must be 1 to 600 s"),
        ("= 147", "= 0", ":8: TURNAROUND_DENOMINATOR must be a whole number above 0"),
        ("META_STOP", "TIMETAG_REF = TRANSMIT\nMETA_STOP", ":12: .* time tags must be those of"),
    ],
)
def test_what_cannot_be_used_is_refused_with_its_line_and_cause(save, old, new, message):
    with pytest.raises(InputError, match=message):
        read_tdm(save("a.tdm", edited(TDM, old, new)))


def test_a_second_orbiter_is_not_taken_for_the_first(save):
    later = edited(SEGMENT, "RELAY", "OTHER").replace("T12", "T13")
    with pytest.raises(InputError, match=r":24: .* LANDER to RELAY and LANDER to OTHER"):
        read_tdm(save("a.tdm", TDM + later))


def test_written_tracking_reads_back_on_a_carrier_that_is_no_whole_number(save):
    phases = [Phase(NOON_NS + s * S, arc, cycles, cn0) for s, arc, cycles, cn0 in PHASES]
    text = format_tdm(Tracking(401_000_000.3, (160, 147), phases), ("A", "B"), 10 * S, NOON_NS)
    assert rows(read_tdm(save("a.tdm", text))) == [pytest.approx(p, abs=1e-8) for p in PHASES]


def _with(text, *, meta="", data=""):
    return text.replace("META_STOP", f"{meta}\nMETA_STOP").replace(
        "DATA_STOP", f"{data}\nDATA_STOP"
    )


def _phase_counts(*readings):
    """From pairs of seconds and cycles."""
    stamps = [(f"2010-10-06T12:{s // 60:02d}:{s % 60:02d}", value) for s, value in readings]
    data = "".join(f"RECEIVE_PHASE_CT_1 = {stamp} {value}\n" for stamp, value in stamps)
    return edited(TDM, SECOND, "").replace(FIRST, data)


def test_a_phase_count_of_1e13_cycles_keeps_its_fraction(save):
    text = _phase_counts((0, "10000000000000.000001"), (10, "10004371000000.000004"))
    assert read_tdm(save("a.tdm", edited(text, "= 437100000", "= 0"))).phases[1].cycles == 3e-6


@pytest.mark.parametrize("count_s", [1, 7, 60])
def test_a_range_rate_is_that_of_half_the_round_trip(save, count_s):
    """At 437.1 MHz, closing by one metre adds 2 / 0.68587 cycles."""
    text = edited(TDM, FIRST, "DOPPLER_INTEGRATED = 2010-10-06T12:00:10 -0.001\n")
    text = text.replace(SECOND, "").replace("INTERVAL = 10", f"INTERVAL = {count_s}")
    first, last = rows(read_tdm(save("a.tdm", text)))
    assert (first[0], last[2]) == (10 - count_s, pytest.approx(count_s * 2.9160173))


def test_range_rates_need_no_frequency_or_turnaround(save):
    text = re.sub(r"(?m)^(TRANSMIT|TURNAROUND).*\n", "", as_range_rate(TDM))
    tracking = read_tdm(save("a.tdm", text))
    assert rows(tracking) == [pytest.approx(phase) for phase in PHASES]
    assert [w.split()[2] for w in tracking.warnings] == ["TRANSMIT_FREQ,", "TURNAROUND"]


def test_of_two_data_types_for_one_time_the_frequency_is_used(save):
    rates = "".join(re.findall(r"DOPPLER.*\n", as_range_rate(TDM.replace("100.5", "7"))))
    tracking = read_tdm(save("a.tdm", _with(TDM, data=rates + "RANGE = 2010-10-06 1")))
    assert rows(tracking) == PHASES
    assert [w.split(": ")[1] for w in tracking.warnings] == ["skipped DOPPLER_INTEGRATED, RANGE"]


def test_lost_readings_break_the_arc_and_a_slower_rate_does_not(save):
    times_s = [0, 10, 20, 50, 60, 70, 130, 190, 250]
    tracking = read_tdm(save("a.tdm", _phase_counts(*((s, 3 * s) for s in times_s))))
    assert [row[1] for row in rows(tracking)] == [1, 1, 1, 2, 2, 2, 2, 2, 2]
    assert tracking.phases[-1].cycles == 600


def test_a_counter_that_starts_again_breaks_the_arc_with_a_warning(save):
    text = _phase_counts((0, 5e8), (10, 500_000_100), (20, 0), (30, 50))
    tracking = read_tdm(save("a.tdm", text))
    assert [row[1:3] for row in rows(tracking)] == [(1, 0), (1, 100), (2, 0), (2, 50)]
    assert "a.tdm:17: the rate of RECEIVE_PHASE_CT_1" in tracking.warnings[0]


@pytest.mark.parametrize(("applied", "cycles"), [("YES", 1005), ("NO", 1025)])
def test_a_correction_is_added_unless_it_has_been(save, applied, cycles):
    text = _with(TDM, meta=f"CORRECTION_RECEIVE = 2\nCORRECTIONS_APPLIED = {applied}")
    assert read_tdm(save("a.tdm", text)).phases[1].cycles == cycles


def test_a_rate_runs_on_through_a_step_until_the_next_rate(save):
    data = "TRANSMIT_FREQ_RATE_1 = 2010-10-06T12:00:02 3\n"
    data += "TRANSMIT_FREQ_1 = 2010-10-06T12:00:04 401585725\n"
    data += "TRANSMIT_FREQ_RATE_1 = 2010-10-06T12:00:06 0"
    uplink = read_tdm(save("a.tdm", _with(TDM, data=data))).uplink
    cycles = uplink.excess_cycles(NOON_NS, np.array([-1, 2, 4, 6, 7]))
    assert cycles.tolist() == [0, 0, 6, 6 + 206, 6 + 206 + 106]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (_with(TDM, meta="CORRECTION_RECEIVE = 2"), ":12: CORRECTION_RECEIVE needs CORRECTIONS_"),
        (_with(TDM, data=FIRST.replace("100.5", "1")), ":20: line 16 gives another RECEIVE_FREQ_1"),
        (as_range_rate(TDM).replace("-0.03", "-3000.0"), ":15: DOPPLER_INTEGRATED is -3000"),
        (_phase_counts((0, 0), (10, 5)).replace("= 4371", "= 0"), ":16: the rate of RECEIVE_PHASE"),
        (_phase_counts((0, 0)), ":15: the records of RECEIVE_PHASE_CT_1 make no whole count"),
        (_phase_counts((0, 0), (1, 0)).replace(":01 ", ":00.1 "), ":16: .* at least 1 s apart"),
    ],
    ids=["correction", "two-values", "metres", "no-offset", "one-reading", "too-fast"],
)
def test_doubtful_counts_are_refused_with_their_line_and_cause(save, text, message):
    with pytest.raises(InputError, match=message):
        read_tdm(save("a.tdm", text))


@pytest.mark.parametrize(
    ("meta", "expected"),
    [("", [1, 9, 49]), ("INTERPOLATION = LINEAR", [0, 4, 36])],
    ids=["ramp", "linear"],
)
def test_the_transmitter_may_be_given_by_its_phase_counts(save, meta, expected):
    """2 Hz/s from noon, counted every 2 s; level steps begin at the first one's mean, 2 Hz up."""
    counts = [(s, (401_585_625 - 437_100_000) * s + s * s) for s in range(0, 22, 2)]
    data = "\n".join(f"TRANSMIT_PHASE_CT_1 = 2010-10-06T12:00:{s:02d} {n}" for s, n in counts)
    tracking = read_tdm(
        save("a.tdm", _with(edited(TDM, "TRANSMIT", "COMMENT"), meta=meta, data=data))
    )
    assert tracking.uplink.excess_cycles(NOON_NS, np.array([1, 3, 7])).tolist() == expected
