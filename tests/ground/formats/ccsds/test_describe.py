import re

import pytest

from ground.formats.ccsds.describe import Part, describe, is_message
from sim_env.base.errors import InputError
from tests.ground.formats.ccsds.forms import as_xml
from tests.ground.samples import OEM, OPM, TDM, edited, example


def test_a_tdm_is_described_by_segment(save):
    found = describe(save("a", TDM))
    types = {"TRANSMIT_FREQ_1": 1, "RECEIVE_FREQ_1": 2, "PC_N0": 2}
    span = "2010-10-06T12:00:00", "2010-10-06T12:00:20"
    assert (found.kind, found.version, found.syntax, found.records) == ("TDM", "2.0", "KVN", 5)
    assert found.segments == [Part(5, *span, "TDB", types, ["LANDER", "RELAY"], "1,2,1")]


@pytest.mark.parametrize("name", ["tracking.tdm", "prior.opm", "orbiter.oem"])
def test_both_syntaxes_are_described_alike(save, name):
    kvn, xml = (describe(save("a", text)) for text in (example(name), as_xml(example(name), "n")))
    assert (xml.syntax, xml.originator, xml.segments) == ("XML", "OREKIT", kvn.segments)


@pytest.mark.parametrize(
    ("system", "first", "last"),
    [
        ("MRT", "0000-000T23:00:00", "0000-001T01:00:00"),
        ("MET", "0000-00-00T00:00:09.5", "0000-00-00T00:00:10"),
        ("SCLK", "999.5", "1000"),
        ("MRT", "-20", "-3"),
        ("UT1", "2010-031T00:00:00", "2010-02-01T00:00:00"),
        ("UTC", "1957-10-04T19:28:34", "2200-01-01T00:00:00"),
    ],
)
def test_a_frame_or_time_that_cannot_be_converted_is_still_described(save, system, first, last):
    text = OEM.replace("TDB", system).replace("ICRF", "TOD").replace("MARS", "EARTH")
    text = text.replace("2010-10-06T12:00:00", last).replace("2010-10-06T12:00:10", first)
    (part,) = describe(save("a", text)).segments
    assert (part.start, part.stop, part.frame, part.centre) == (first, last, "TOD", "EARTH")


def test_what_cannot_be_used_is_noted(save):
    (note,) = describe(save("a", edited(OPM, "CY_X = 0", "CY_X = 2"))).notes
    assert note == "line 13: the covariance is not positive definite"


def test_messages_joined_in_one_file_are_all_counted(save):
    found = describe(save("a", TDM + OEM + OPM))
    assert (found.kind, [part.records for part in found.segments]) == ("NDM", [5, 2, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (edited(TDM, "100.5", "NaN"), ":15: 'NaN' is not a finite"),
        (edited(TDM, " 100.5", ""), ":15: RECEIVE_FREQ_1 needs an epoch and one number"),
        (edited(OEM, "10-06T12:00:10", "02-30T12:00:10"), ":9: .* not a valid epoch"),
        (edited(OPM, "\nZ = 0", ""), "Z is missing"),
    ],
    ids=["nan", "no-value", "date", "no-z"],
)
def test_a_damaged_file_is_refused(save, text, message):
    with pytest.raises(InputError, match=message):
        describe(save("a", text))


def test_a_message_is_told_from_other_text():
    assert is_message(f"\nCOMMENT a\n  comment b\n{TDM.lower()}")
    assert not is_message("3396.0, 42828.37, 0, 95, 95")


def test_every_public_example_is_described_with_all_its_records(data):
    paths = [path for path in (data / "ccsds").iterdir() if "LICENSE" not in path.name]
    assert paths
    for path in paths:
        record = r"(?m)^\s*(\w+\s*= \d{4}-\S+ +[-\d]|\d{4}-|X\s+=|<stateVector>|<observation>)"
        assert describe(path).records == len(re.findall(record, path.read_text())), path.name
