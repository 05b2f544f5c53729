import pytest

from ground.formats.ccsds import limits
from ground.formats.ccsds.describe import describe
from ground.formats.ccsds.oem import read_oem
from sim_env.base.errors import InputError
from tests.ground.samples import edited

XML = """\
<?xml version="1.0" encoding="ISO-8859-1"?>
<oem xmlns="urn:ccsds:schema:ndmxml" id="CCSDS_OEM_VERS" version="3.0">
<body><segment><metadata>
<OBJECT_NAME>R&amp;D <![CDATA[<é>]]></OBJECT_NAME><CENTER_NAME>Mars</CENTER_NAME>
<REF_FRAME>ICRF</REF_FRAME><TIME_SYSTEM>TDB</TIME_SYSTEM><USEABLE_START_TIME/>
</metadata><data><!-- a remark --><COMMENT>X = 1</COMMENT>
<stateVector><EPOCH> 2010-10-06T12:00:00 </EPOCH>
<Y units="m">2</Y><X units="km">1</X><Z>3</Z>
<X_DOT>4</X_DOT><Y_DOT>5</Y_DOT><Z_DOT>6</Z_DOT></stateVector>
</data></segment></body></oem>
"""


@pytest.mark.parametrize("before", ["", "\n\n", "\ufeff"])
def test_elements_are_read_by_name_with_their_units(save, before):
    ephemeris = read_oem(save("a.xml", before + XML))
    assert ephemeris.name == "R&D <é>"
    assert ephemeris.segments[0].states.tolist() == [[1e3, 2, 3e3, 4e3, 5e3, 6e3]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<Z>3</Z>", "<Z/>", ":7: Z is missing"),
        (">5<", ">NaN<", ":9: 'NaN' is not a finite number"),
        (">5<", ">5 6<", ":9: Y_DOT needs one number"),
        ('"km"', '"kg"', r":8: X must be in \[km\], not \[kg\]"),
        ("</Z>", "</Y>", ":8: the XML is not well formed: mismatched tag"),
        ("</data></segment></body></oem>", "</da", ":10: .* may have been cut off"),
        ("&amp;", "&name;", ":4: the XML is not well formed: undefined entity"),
        ("<oem", '<!DOCTYPE oem [<!ENTITY a "b">]><oem', ":2: a DOCTYPE that can declare entities"),
        ("<oem", '<!DOCTYPE oem SYSTEM "oem.dtd"><oem', ":2: a DOCTYPE that can declare entities"),
        ("<body>", "<a>" * 40, ":3: the XML is nested more than 32 deep"),
        ('"3.0"', '"4.0"', ":2: OEM version 4.0 is later than 3"),
        ("oem", "omm", ":2: this is a CCSDS OMM, and a CCSDS OEM is needed"),
        ("Mars<", "M" * 10_001 + "<", ":4: the value has more than 10,000 characters"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_used_is_refused_with_its_line_and_cause(save, old, new, message):
    with pytest.raises(InputError, match=message):
        read_oem(save("a.xml", edited(XML, old, new)))


def test_a_file_of_too_many_elements_is_refused_unread(save):
    with pytest.raises(InputError, match="more than 6,000,000 XML elements"):
        describe(save("a.xml", "<" * (2 * limits.MOST_ELEMENTS + 1)))
