import pytest

from ground.formats.ccsds.opm import read_opm
from ground.formats.ccsds.tdm import read_tdm
from sim_env.base.errors import InputError
from tests.ground.samples import OPM, TDM, edited, example


@pytest.mark.parametrize(
    "text",
    [
        TDM.lower(),
        "\ufeff" + TDM.replace("\n", "\r\n"),
        TDM.replace(" = ", "="),
        TDM.replace(" ", "\t"),
        TDM.replace("\n", "  \n\n   COMMENT a = b\n  "),
        TDM.replace("10-06T", "279T"),
        TDM.replace("06T", "06 "),
        TDM.replace("META_STOP", "TIMETAG_REF =\nMETA_STOP"),
        TDM.rstrip(),
    ],
    ids=["lower", "windows", "tight", "tabs", "comments", "ordinal", "no-t", "blank", "no-newline"],
)
def test_the_layout_of_a_message_does_not_change_its_meaning(save, text):
    assert [phase.cycles for phase in read_tdm(save("a.tdm", text)).phases] == [0, 1005, 602.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n", "a.tdm: the file is empty"),
        ('<?xml version="1.0"?>\n<html/>', "a.tdm:1: this XML holds no CCSDS"),
        ("time,doppler\n", "a.tdm:1: not a CCSDS TDM"),
        (OPM, "a.tdm:1: this is a CCSDS OPM, and a CCSDS TDM is needed"),
        (TDM.removesuffix("DATA_STOP\n"), "a.tdm:18: DATA_STOP is missing"),
        (TDM.replace("TDB", "MET"), "a.tdm:3: time system MET is not one of"),
        (TDM.replace("PATH", "PATH = 2,1\nPATH"), "a.tdm:7: PATH has another value on line 6"),
    ],
    ids=["empty", "xml", "csv", "opm", "cut", "system", "twice"],
)
def test_a_wrong_file_is_refused_with_its_line_and_cause(save, text, message):
    with pytest.raises(InputError, match=message):
        read_tdm(save("a.tdm", text))


@pytest.mark.parametrize("unit", ["[km**2]", "[ KM^2 ]", "[km²]"])
def test_the_standard_unit_may_be_spelled_in_several_ways(save, unit):
    opm = read_opm(save("a.opm", edited(OPM, "CX_X = 1", f"CX_X = 7 {unit}")))
    assert opm.state.covariance[0, 0] == pytest.approx(7e6)


@pytest.mark.parametrize("value", ["300 [m/s]", "300[M / S]", "300 [m×s⁻¹]", "3e4 [cm s-1]"])
def test_a_unit_of_the_same_kind_is_converted(save, value):
    assert read_opm(save("a.opm", edited(OPM, "0.3", value))).state.vector[4] == 300


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("\n" * 2_000_001, "more than 2,000,000 lines"),
        ("1" * 10_001, ":20: the line has more than"),
    ],
    ids=["lines", "length"],
)
def test_a_file_past_a_limit_is_refused(save, more, message):
    with pytest.raises(InputError, match=message):
        read_tdm(save("a.tdm", TDM + more))


def test_a_short_last_number_is_taken_as_cut_unless_a_line_feed_follows(save):
    text = example("prior.opm").rstrip()[:-1]
    assert read_opm(save("a.opm", f"{text}\n")).state.covariance[5, 5] == 1e6
    with pytest.raises(InputError, match=":39: the file seems cut off"):
        read_opm(save("a.opm", text))


def test_another_unit_is_refused(save):
    with pytest.raises(InputError, match=r"a.opm:8: Y must be in \[km\], not \[kg\]"):
        read_opm(save("a.opm", edited(OPM, "4000", "4000 [kg]")))
