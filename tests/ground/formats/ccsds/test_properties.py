"""Whatever is done to a message, it is read or refused with a message; and a cut never passes."""

import contextlib
import re
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ground.formats.ccsds.describe import describe
from ground.formats.ccsds.oem import read_oem
from ground.formats.ccsds.opm import read_opm
from ground.formats.ccsds.records import Draft, format_segments, read_segments
from ground.formats.ccsds.tdm import read_tdm
from ground.formats.tracking.records import Record
from sim_env.base.epochs import TIME_SYSTEMS
from sim_env.base.errors import InputError
from tests.ground.formats.ccsds import forms
from tests.ground.samples import NOON_NS, OEM, OPM, TDM, S, example

SHORT_OEM = re.sub(r"(?m)^2010-10-06T(?!02:0[0-3]).*\n", "", example("orbiter.oem"))
SHORT_TDM = re.sub(r"(?m)^\w+ = 2010-10-06T(?!02:00|02:14).*\n", "", example("tracking.tdm"))
BURN = "MASS = 9\nMAN_EPOCH_IGNITION = 2010-10-07\nMAN_DURATION = 1\nMAN_REF_FRAME = MCI\n"
BURN += "MAN_DV_1 = 1\nMAN_DV_2 = 0\nMAN_DV_3 = 0\nCOV_REF_FRAME = TNW\n"
RAMP = "TRANSMIT_FREQ_RATE_1 = 2010-10-06T12:00:05 1\nDATA_STOP"
SEEDS = [
    (read_tdm, TDM.replace("DATA_STOP", RAMP).replace("TDB", "UTC")),
    (read_tdm, forms.as_phase(TDM.replace("437100000", "437100000.0"))),
    (read_tdm, forms.as_range_rate(TDM)),
    (read_tdm, forms.as_xml(SHORT_TDM)),
    (read_opm, OPM + BURN),
    (read_opm, forms.as_xml(example("prior.opm"))),
    (read_oem, OEM),
    (read_oem, forms.as_xml(SHORT_OEM)),
]
WORDS = st.sampled_from(
    [
        *("", " ", "\n", "=", "[", "]", "[km]", "[h**9]", "<", "</data>", "<observation/>", "Z"),
        *("0", "-1", "1e308", "-1e308", "1e-400", "nan", "9" * 400, "1,5", "٣", "²", "1e20"),
        *("2139-12-31T23:59:59", "1960-001", "2016-12-31T23:59:60", "0000-00-00T00:00:00"),
        *("META_START", "META_STOP", "DATA_STOP", "COVARIANCE_START", "EPOCH", "CCSDS_OPM_VERS"),
        *("MCI", "RTN", "UTC", "MET", "START", "1,2", "RECEIVE_PHASE_CT_1", "TRANSMIT_FREQ_1"),
    ]
) | st.text(st.characters(codec="utf-8"), max_size=4)


@st.composite
def damaged(draw):
    read, text = draw(st.sampled_from(SEEDS))
    parts = re.split(r"([\s<>]+)", text)
    for _ in range(draw(st.integers(1, 3))):
        place = 2 * draw(st.integers(0, len(parts) // 2))
        parts[place] = draw(WORDS | st.sampled_from(parts))
    return read, "".join(parts)


@settings(max_examples=400)
@given(damaged())
def test_a_damaged_message_is_read_or_refused_and_never_crashes(save, case):
    read, text = case
    path = save("a", text)
    for reader in (read, describe):
        try:
            reader(path)
        except InputError as error:
            assert error.source == path  # noqa: PT017


def _meaning(read, path):
    found = read(path)
    if read is read_tdm:
        return [(phase.time_ns, phase.cycles) for phase in found.phases]
    if read is read_opm:
        covariance = found.state.covariance
        return [*found.state.vector, *([] if covariance is None else covariance.ravel())]
    return [*found.segments[0].states.ravel(), *(c.covariance.sum() for c in found.covariances)]


@pytest.mark.parametrize(
    ("read", "text"),
    [(read_tdm, SHORT_TDM), (read_opm, example("prior.opm")), (read_oem, SHORT_OEM), SEEDS[3]],
    ids=["tdm", "opm", "oem", "xml"],
)
def test_a_file_cut_anywhere_is_refused_or_holds_only_true_values(save, read, text):
    whole = _meaning(read, save("a", text))
    for length in range(text.index("2010"), len(text), 3 if len(text) > 1200 else 1):
        with contextlib.suppress(InputError):
            part = _meaning(read, save("a", text[:length]))
            assert part == whole[: len(part)], text[:length]


@settings(max_examples=60)
@given(
    st.sampled_from(TIME_SYSTEMS),
    st.dictionaries(
        st.integers(-(10**8), 10**9).map(lambda s: NOON_NS + s * S),
        st.decimals(-(10**15), 10**15, places=12),
        min_size=1,
    ),
)
def test_written_records_read_back_with_every_digit(save, system, values):
    records = [Record("RECEIVE_PHASE_CT_1", *pair) for pair in values.items()]
    text = format_segments([Draft({"TIME_SYSTEM": system, "PARTICIPANT_1": "A"}, records)])
    found = read_segments(save("a", text))[0].records("RECEIVE_PHASE_CT_1")
    assert [record[:3] for record in found] == [record[:3] for record in sorted(records)]


@settings(max_examples=100)
@given(st.decimals(-(10**6), 10**6, places=9), st.sampled_from(["f", "e", "E"]), st.booleans())
def test_each_spelling_of_a_number_has_its_value(save, value, style, fortran):
    word = re.sub(r"^(-?)0\.", r"\1.", format(value, style))
    word = word.replace("E", "D") if fortran else word
    (segment,) = read_segments(save("a", TDM.replace("100.5", word)))
    assert segment.records("RECEIVE_FREQ_1")[0].value == Decimal(value)
