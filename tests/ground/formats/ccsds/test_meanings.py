"""Clocks, delays, quality, names and ramps: each gives what the clean message gives."""

import re

import pytest

from ground.formats.ccsds.describe import describe
from ground.formats.ccsds.tdm import read_tdm
from ground.formats.ccsds.tdm_observables import read_observables
from sim_env.base.epochs import format_epoch
from sim_env.base.errors import InputError
from tests.ground.formats.ccsds.test_keywords import METADATA, NOON, segment
from tests.ground.samples import NOON_NS, TDM, S, edited

HEAD = TDM[: TDM.index("RECEIVE_FREQ")]
UPLINK = f"TRANSMIT_FREQ_1 = {NOON}00 401585625\n"


def counts(tags_s, hz=100):
    tags = (format_epoch(NOON_NS + round(tag_s * S)) for tag_s in tags_s)
    return (
        "".join(f"RECEIVE_FREQ_1 = {tag} {hz}\nPC_N0 = {tag} 30\n" for tag in tags) + "DATA_STOP\n"
    )


def clock(*records, first="LANDER", second="UTC"):
    return segment(
        {"TIME_SYSTEM": "TDB", "PARTICIPANT_1": first, "PARTICIPANT_2": second}, *records
    )


def rows(save, text):
    phases = read_tdm(save("a.tdm", text)).phases
    return [pytest.approx(((p.time_ns - NOON_NS) / S, p.arc, p.cycles), abs=1e-6) for p in phases]


TAGS_S = [10, 20, 30, 40]
CLEAN = [(10 * k, 1, 1000 * k) for k in range(5)]
BIAS, DRIFT = f"CLOCK_BIAS = {NOON}00 0.05", f"CLOCK_DRIFT = {NOON}00 1e-5"
EARLY = HEAD + counts(s - 0.05 for s in TAGS_S)
SECOND = edited(HEAD, UPLINK, "").partition("\n")[2]
DEGRADED = "DATA_QUALITY = DEGRADED\nMETA_STOP"
UNAPPLIED = "CORRECTION_TRANSMIT = 1\nCORRECTIONS_APPLIED = NO\nMETA_STOP"
SAME = {
    "bias": EARLY + clock(BIAS),
    "bias of the scale": EARLY + clock(BIAS.replace("0.05", "-0.05"), first="TAI", second="lander"),
    "against a station": EARLY + clock(BIAS, second="DSS-14"),
    "through the orbiter": EARLY
    + clock(BIAS.replace("0.05", "0.03"), second="RELAY")
    + clock(BIAS.replace("0.05", "0.02"), first="RELAY"),
    "delay on the return leg": HEAD
    + counts(s + 0.25 for s in TAGS_S)
    + edited(SECOND, "PATH = 1,2,1", "PATH = 2,1\nRECEIVE_DELAY_1 = 0.25")
    + f"PC_N0 = {NOON}05 30\nDATA_STOP\n",
    "drift": HEAD + counts((s - 0.05) / (1 + 1e-5) for s in TAGS_S) + clock(BIAS, DRIFT),
    "the orbiter's clock": HEAD + counts(TAGS_S) + clock(BIAS, first="RELAY"),
    "receive delay": edited(HEAD, "META_STOP", "RECEIVE_DELAY_1 = 0.25\nMETA_STOP")
    + counts(s + 0.25 for s in TAGS_S),
    "delay beside the uplink": edited(HEAD, "META_STOP", "RECEIVE_DELAY_1 = 0.25\nMETA_STOP")
    + f"DATA_STOP\n{SECOND}"
    + counts(s + 0.25 for s in TAGS_S),
    "underscores": HEAD.replace("RELAY", "THE  RELAY")
    + counts(TAGS_S[:2])
    + SECOND.replace("RELAY", "the_relay")
    + counts(TAGS_S[2:]),
    "an earlier ramp": HEAD.replace("T12", "T11")
    + counts(TAGS_S)
    + SECOND
    + UPLINK.replace("T12", "T09")
    + "TRANSMIT_FREQ_RATE_1 = 2010-10-06T09:00:00 0.5\nDATA_STOP\n",
    "an uplink to another": HEAD
    + counts(TAGS_S)
    + SECOND.replace("RELAY", "OTHER")
    + f"TRANSMIT_FREQ_1 = {NOON}15 401590000\nDATA_STOP\n",
}


@pytest.mark.parametrize("name", SAME)
def test_each_gives_the_clean_phases_and_no_warning(save, name):
    assert rows(save, SAME[name]) == CLEAN
    tracking = read_tdm(save("a.tdm", SAME[name]))
    assert (tracking.warnings, tracking.uplink) == ([], None)


def test_a_count_timed_by_a_slow_clock_is_longer(save):
    stretched = [(s * (1 + 1e-5), arc, cycles * (1 + 1e-5)) for s, arc, cycles in CLEAN]
    assert rows(save, HEAD + counts(TAGS_S) + clock(DRIFT)) == stretched


def test_the_count_during_which_a_clock_is_set_is_left_out(save):
    text = HEAD + counts([9.95, 19.95, 30, 40]) + clock(BIAS, f"CLOCK_BIAS = {NOON}25 0")
    assert rows(save, text) == [*CLEAN[:3], (30, 2, 0), (40, 2, 1000)]


def test_delays_on_the_way_out_put_off_a_ramp_and_the_transponder_s_is_kept(save):
    delays = "TRANSMIT_DELAY_1 = 1.5\nRECEIVE_DELAY_2 = 1e-6\nTRANSMIT_DELAY_2 = 2e-6\nMETA_STOP"
    ramp = f"TRANSMIT_FREQ_RATE_1 = {NOON}12 2\nDATA_STOP\n"
    tracking = read_tdm(
        save("a.tdm", edited(HEAD, "META_STOP", delays) + ramp + SECOND + counts(TAGS_S))
    )
    assert tracking.uplink.ramps[1].start_ns - NOON_NS == 13_500_003_000
    assert tracking.transponder_delay_s == pytest.approx(3e-6)


def test_degraded_counts_are_left_out_with_a_warning(save):
    degraded = edited(SECOND, "META_STOP", "DATA_QUALITY = DEGRADED\nMETA_STOP") + counts([50], 7)
    path = save("b.tdm", text := HEAD + counts(TAGS_S) + degraded)
    assert rows(save, text) == CLEAN
    assert read_tdm(path).warnings == [f"{path}: left out as DEGRADED: 1 RECEIVE_FREQ_1"]
    assert "DEGRADED" in describe(path).notes[0]


def test_counts_that_never_touch_are_left_out_if_others_do(save):
    apart = edited(SECOND, "INTERVAL = 10", "INTERVAL = 9") + counts([50, 60, 70, 80])
    path = save("b.tdm", text := HEAD + counts(TAGS_S) + apart)
    assert rows(save, text) == CLEAN
    for told in (read_tdm(path).warnings[0], describe(path).notes[0]):
        assert re.search("no counts touch: .* 10 s apart, and INTEGRATION_INTERVAL is 9 s", told)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (EARLY + clock(BIAS, first="USO"), "CLOCK_BIAS is of USO, which is on no PATH"),
        (EARLY + clock(BIAS).replace("META_STOP", DEGRADED), "DEGRADED for CLOCK_BIAS"),
        (
            f"{HEAD.replace('META_STOP', DEGRADED)}DATA_STOP\n{SECOND}{counts(TAGS_S)}",
            "for the uplink",
        ),
        (
            f"{HEAD}DATA_STOP\n{SECOND.replace('META_STOP', UNAPPLIED)}{counts(TAGS_S)}",
            "CORRECTION_TRANSMIT cannot be applied to an uplink in another",
        ),
        (EARLY + clock(BIAS, second="RELAY"), "sets LANDER against RELAY"),
        (EARLY.replace("RECEIVE_FREQ", "RECEIVE_PHASE_CT") + clock(DRIFT), "CLOCK_DRIFT cannot be"),
        (edited(EARLY, "META_STOP", "DATA_QUALITY = DEGRADED\nMETA_STOP"), "all the Doppler has"),
    ],
)
def test_what_cannot_be_applied_is_refused_by_name(save, text, message):
    with pytest.raises(InputError, match=message):
        read_tdm(save("a.tdm", text))


@pytest.mark.parametrize(
    "clocks",
    [
        clock(f"CLOCK_BIAS = {NOON}00 2e-6", first="DSS-14", second="DSS-43"),
        clock(f"CLOCK_BIAS = {NOON}00 -2e-6", first="DSS-40"),
    ],
)
def test_a_receiver_s_clock_that_runs_ahead_lengthens_dor_and_three_way_range(save, clocks):
    stations = {"PARTICIPANT_1": "DSS-14", "PARTICIPANT_3": "DSS-43", "PATH": "1,2,3"}
    data = segment(METADATA | stations, f"DOR = {NOON}10 1e-3", f"RANGE = {NOON}10 5")
    series = read_observables(save("a.tdm", f"CCSDS_TDM_VERS = 2.0\n{data}{clocks}")).series
    (dor,), (ranges,) = series[0].values(), series[1].values()
    assert float(dor.records[0].value) == pytest.approx(1e-3 - 2e-6, abs=1e-15)
    assert sum(ranges.delays_s) == pytest.approx(2e-6)
