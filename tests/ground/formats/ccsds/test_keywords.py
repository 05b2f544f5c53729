"""The table of keywords, held against the standards' schemas and against the readers."""

import dataclasses
import re

import pytest
from ccsds_ndm.models import ndmxml4

from ground.formats.ccsds import keywords as table
from ground.formats.ccsds.describe import describe
from ground.formats.ccsds.oem import read_oem
from ground.formats.ccsds.opm import read_opm
from ground.formats.ccsds.tdm import read_tdm
from ground.formats.ccsds.tdm_observables import read_observables
from ground.formats.tracking.observables import Kind
from sim_env.base.errors import InputError
from tests.ground.samples import OEM, OPM, TDM, edited

NOON = "2010-10-06T12:00:"


def in_schema(*classes):
    fields = (field for name in classes for field in dataclasses.fields(getattr(ndmxml4, name)))
    return {field.metadata.get("name") for field in fields} - {"COMMENT", None}


def test_the_table_has_every_keyword_of_the_schemas_and_no_other():
    assert set(table.names_of(table.TDM_METADATA)) == in_schema("TdmMetadata")
    assert {"EPOCH", *table.names_of(table.TDM_DATA)} == in_schema("TrackingDataObservationType")
    assert set(table.names_of(table.ODM)) == in_schema(
        *("OdmHeader", "OpmMetadata", "OemMetadata", "StateVectorType", "KeplerianElementsType"),
        *("SpacecraftParametersType", "OpmCovarianceMatrixType", "ManeuverParametersType"),
    )


def each_keyword(rules, *left_out):
    """Of those that are numbered, the first stands for all."""
    pairs = [(name, rule.fate) for rule in rules for name in rule.names if name not in left_out]
    return pytest.mark.parametrize(
        ("key", "fate"), [p for p in pairs if not re.search("_[2-5]$", p[0])]
    )


def segment(metadata, *records):
    lines = [f"{key} = {value}" for key, value in metadata.items()]
    return "\n".join(["META_START", *lines, "META_STOP", "DATA_START", *records, "DATA_STOP", ""])


STATIONS = {"TIME_SYSTEM": "TDB", "PARTICIPANT_1": "A", "PARTICIPANT_2": "B", "PARTICIPANT_3": "C"}
METADATA = STATIONS | {
    "PATH": "1,2,1",
    "PATH_1": "2,1",
    "PATH_2": "2,3",
    "TURNAROUND_NUMERATOR": 160,
    "TURNAROUND_DENOMINATOR": 147,
    "INTEGRATION_INTERVAL": 10,
    "INTEGRATION_REF": "END",
    "CORRECTIONS_APPLIED": "NO",
    "CORRECTION_RANGE": 1,
}
RECORDS = [
    f"{key} = {NOON}10 5" for key in ("RECEIVE_FREQ_1", "DOPPLER_INTEGRATED", "RANGE", "DOR")
]
UPLINKS = {
    False: segment(STATIONS | {"TRANSMIT_BAND": "X"}, f"TRANSMIT_FREQ_1 = {NOON}00 7e9"),
    True: "",
}
OTHER_VALUES = {
    "TIME_SYSTEM": "UTC",
    "PARTICIPANT_1": "D",
    "MODE": "SINGLE_DIFF",
    "PATH": "1,2,3",
    "PATH_1": "1,3",
    "TRANSMIT_BAND": "S",
    "TIMETAG_REF": "TRANSMIT",
    "INTEGRATION_REF": "START",
    "RANGE_MODE": "ONE_WAY",
    "RANGE_UNITS": "s",
    "INTERPOLATION": "LINEAR",
    "DATA_QUALITY": "DEGRADED",
    "CORRECTIONS_APPLIED": "YES",
}


def meaning(save, text):
    """All that the observables say, but for the lines on which they stand."""
    found = read_observables(save("a.tdm", f"CCSDS_TDM_VERS = 2.0\n{text}"))
    used = [each for each in found.series if each.kind not in (None, Kind.ANCILLARY)]
    told = [(s.names, s.is_degraded, s.values(), s.turnaround(), s.uplink()) for s in used]
    return re.sub(r"line=\d+", "", repr([told, found.warnings]))


@each_keyword(table.TDM_METADATA)
def test_each_keyword_of_a_tdm_s_metadata_meets_the_fate_that_the_table_gives(save, key, fate):
    own = {
        "CORRECTION_TRANSMIT": [f"TRANSMIT_FREQ_1 = {NOON}00 7e9"],
        "INTERPOLATION": [f"TRANSMIT_PHASE_CT_1 = {NOON}0{s} {7e9 * s + s * s}" for s in range(4)],
    }.get(key, [])
    before, after = (
        segment(metadata, *RECORDS, *own) + UPLINKS[bool(own)]
        for metadata in (METADATA, METADATA | {key: OTHER_VALUES.get(key, 3)})
    )
    if fate == table.REFUSED:
        with pytest.raises(InputError, match=key):
            meaning(save, after)
    else:
        assert (meaning(save, after) == meaning(save, before)) == (fate == table.HARMLESS)


@each_keyword(table.TDM_DATA, "TRANSMIT_PHASE_CT_1")
def test_each_data_type_is_applied_or_named_as_left_out(save, key, fate):
    value = {"TRANSMIT_FREQ_1": "401585626", "CLOCK_BIAS": "0.5"}.get(key, "1e-4")
    if fate == table.LEFT_OUT:
        more = edited(TDM, "DATA_STOP", f"{key} = {NOON}05 {value}\nDATA_STOP")
        assert read_tdm(save("a.tdm", more)).warnings[0].endswith(f"skipped {key}")
        return
    metadata = METADATA | {"CORRECTION_RANGE": 0}
    metadata |= {"PARTICIPANT_2": "TDB", "PATH": "1,3,1"} if "CLOCK" in key else {}
    before = segment(METADATA, *RECORDS) + UPLINKS[False]
    after = before + segment(metadata, f"{key} = {NOON}05 {value}")
    assert meaning(save, after) != meaning(save, before)


BURN = "MAN_EPOCH_IGNITION = 2010-10-06T13:00:00\nMAN_DURATION = 1\nMAN_REF_FRAME = ICRF\n"
BURN += "MAN_DV_1 = 0.1\nMAN_DV_2 = 0\nMAN_DV_3 = 0\n"
ORBIT_VALUES = {
    "OBJECT_NAME": "OTHER",
    "CENTER_NAME": "SUN",
    "TIME_SYSTEM": "UTC",
    **dict.fromkeys(("REF_FRAME", "COV_REF_FRAME", "MAN_REF_FRAME"), "MARSIAU"),
    **{
        key: f"{NOON}05"
        for key in table.names_of(table.ODM)
        if re.search("EPOCH|T_TIME|P_TIME", key)
    },
}


@each_keyword(table.ODM)
def test_each_keyword_of_an_orbit_meets_the_fate_that_the_table_gives(save, key, fate):
    line, centres = f"{key} = {ORBIT_VALUES.get(key, 0.25)}\n", ("MARS", "SUN")
    if re.search("T_TIME|P_TIME|INTERPOLATION", key):
        texts = OEM, edited(OEM, "META_STOP", f"{line}META_STOP")
        found = [read_oem(save("a.oem", text)) for text in texts]
        found = [
            (each.segments[0].first_ns, each.segments[0].last_ns, each.warnings) for each in found
        ]
    else:
        text = (
            OPM.replace("ICRF", "MCI") + "MASS = 9\nREF_FRAME_EPOCH = 2005-01-01T12:00:00\n" + BURN
        )
        changed, count = re.subn(rf"(?m)^{key} = .*\n", line, text)
        texts = text, changed if count else text + line
        found = [read_opm(save("a.opm", text), centres=centres) for text in texts]
    assert (repr(found[0]) == repr(found[1])) == (fate == table.HARMLESS)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_tdm, edited(TDM, "TIME_SYSTEM", "SYSTEM TIME"), ":3: .*should be TIME_SYSTEM"),
        (
            read_tdm,
            edited(TDM, "FREQ_OFFSET", "FREQ_OFSET"),
            ":11: FREQ_OFSET should be FREQ_OFFSET",
        ),
        (read_tdm, edited(TDM, "DATA_STOP", f"CLOCK_BAIS = {NOON}00 1\nDATA_STOP"), "CLOCK_BIAS"),
        (
            read_tdm,
            edited(TDM, "DATA_STOP", "DATA_QUALITY = RAW\nDATA_STOP"),
            "belongs in the meta",
        ),
        (read_tdm, edited(TDM, "META_STOP", "DATA_QUALITY = BAD\nMETA_STOP"), "is one of RAW"),
        (read_tdm, edited(TDM, "100.5", "100.5 Hz"), r":15: units go in brackets: write \[Hz\]"),
        (read_opm, edited(OPM, "Y_DOT = 0.3", "Y_DOT = 0.3 km/s"), "units go in brackets"),
        (read_opm, OPM + "COV_REFFRAME = RTN\n", "should be COV_REF_FRAME"),
        (read_oem, edited(OEM, "META_STOP", f"USABLE_START_TIME = {NOON}05\nMETA_STOP"), "USEABLE"),
    ],
)
def test_a_slip_that_would_change_the_meaning_is_refused_with_the_remedy(save, read, text, message):
    with pytest.raises(InputError, match=message):
        read(save("a", text))


@pytest.mark.parametrize(
    ("read", "text", "warning"),
    [
        (read_tdm, edited(TDM, "META_STOP", "OPERATOR = 1\nMETA_STOP"), "unknown keyword OPERATOR"),
        (read_oem, edited(OEM, "META_STOP", "OPERATOR = 1\nMETA_STOP"), "unknown keyword OPERATOR"),
        (read_opm, OPM + "DRAG_AREA = 2\n", "DRAG_AREA is not used without MASS and DRAG_COEFF"),
    ],
)
def test_what_is_ignored_is_named_by_the_reader_and_by_inspect(save, read, text, warning):
    path = save("a", text)
    assert warning in read(path).warnings[0]
    assert warning in describe(path).notes[-1]


@pytest.mark.parametrize(
    ("of", "keyword"),
    [
        ("RECEIVE", "RECEIVE_PHASE_CT_1"),
        ("DOPPLER", "RECEIVE_FREQ_1"),
        ("RECEIVE", "DOPPLER_INTEGRATED"),
        ("RANGE", "DOR"),
    ],
)
def test_a_correction_that_fits_none_of_its_segment_s_data_is_refused(save, of, keyword):
    metadata = METADATA | {"CORRECTION_RANGE": 0, f"CORRECTION_{of}": 0.05}
    with pytest.raises(InputError, match=f"CORRECTION_{of} cannot be applied to {keyword}"):
        meaning(save, segment(metadata, f"{keyword} = {NOON}10 5"))
    assert meaning(
        save, segment(metadata | {"CORRECTIONS_APPLIED": "YES"}, f"{keyword} = {NOON}10 5")
    )
