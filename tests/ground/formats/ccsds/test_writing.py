"""What we write keeps to the standards, and ccsds-ndm reads the same values from it."""

import re
from decimal import Decimal

import numpy as np
import pytest
from ccsds_ndm.ndm_io import NdmIo

from ground.formats.ccsds.oem import format_oem
from ground.formats.ccsds.opm import Craft, Manoeuvre, Opm, format_opm
from ground.formats.ccsds.records import Draft, format_segments
from ground.formats.ccsds.tdm import format_tdm
from ground.formats.states import Ephemeris, Segment, State
from ground.formats.tracking.link import Tracking
from ground.formats.tracking.phases import Phase
from ground.formats.tracking.records import Record
from tests.ground.formats.ccsds.forms import AXES, TERMS
from tests.ground.samples import NOON_NS, S, circle

NAME, NOTE = "Pégase\t1\nX = 2", "a\tb σ " + "long " * 80
ROOT = np.random.default_rng(0).normal(size=(6, 6))
STATE = State(NOON_NS + 1, np.array([2.1e11, -4e6, 0, 1e-7, 25e3, -3.5]), ROOT @ ROOT.T)
BURN = Manoeuvre(NOON_NS + S, np.array([0.1, -0.2, 0.3]))
OPM = format_opm(Opm(STATE, NAME, Craft(1e3, 1 / 3, 1e-5, 2, 2.2), [BURN]), [NOTE])
TABLE = Segment([NOON_NS + k * 30 * S for k in range(5)], circle(range(0, 150, 30)), 0, 0)
TABLE = Segment(TABLE.epochs_ns, TABLE.states, NOON_NS, NOON_NS + 100 * S)
OEM = format_oem(Ephemeris([TABLE], [STATE], NAME), [NOTE])
PHASES = [Phase(NOON_NS + k * 10 * S, 1, cycles, 30.5) for k, cycles in enumerate([0, 1005, 602.5])]
TDM = format_tdm(Tracking(401_585_625.0, (160, 147), PHASES), (NAME, "B"), 10 * S, NOON_NS)

# The keywords that must stand, and any that we add, in the order of each standard's tables.
_HEAD = "CREATION_DATE ORIGINATOR"
_OBJECT = "OBJECT_NAME OBJECT_ID CENTER_NAME REF_FRAME TIME_SYSTEM"
ORDERS = {
    OPM: f"CCSDS_OPM_VERS {_HEAD} {_OBJECT} COMMENT EPOCH {' '.join(AXES)} MASS SOLAR_RAD_AREA "
    f"SOLAR_RAD_COEFF DRAG_AREA DRAG_COEFF {' '.join(TERMS)} MAN_EPOCH_IGNITION MAN_DURATION "
    "MAN_DELTA_MASS MAN_REF_FRAME MAN_DV_1 MAN_DV_2 MAN_DV_3",
    OEM: f"CCSDS_OEM_VERS {_HEAD} META_START {_OBJECT} START_TIME USEABLE_START_TIME "
    "USEABLE_STOP_TIME STOP_TIME INTERPOLATION INTERPOLATION_DEGREE META_STOP COMMENT "
    "COVARIANCE_START EPOCH COVARIANCE_STOP",
    TDM: f"CCSDS_TDM_VERS {_HEAD} META_START COMMENT TIME_SYSTEM PARTICIPANT_1 PARTICIPANT_2 MODE "
    "PATH TURNAROUND_NUMERATOR TURNAROUND_DENOMINATOR TIMETAG_REF INTEGRATION_INTERVAL "
    "INTEGRATION_REF FREQ_OFFSET META_STOP DATA_START TRANSMIT_FREQ_1 RECEIVE_FREQ_1 PC_N0 "
    "DATA_STOP",
}


@pytest.mark.parametrize("text", ORDERS, ids=["opm", "oem", "tdm"])
def test_keywords_lines_and_numbers_keep_to_the_standard(text):
    assert list(dict.fromkeys(re.findall(r"(?m)^[A-Z]\w*", text))) == ORDERS[text].split()
    assert re.fullmatch(r"([ -~]{0,254}\n)+", text)
    for word in re.findall(r"(?<!\S)[-+.\d]+(?:e\S+)?(?!\S)", text):
        assert re.fullmatch(r"-?(\d+|\d+\.\d+|\d\.\d+e[+-]\d+)", word)
        assert sum(map(str.isdigit, word.partition("e")[0])) <= 16


def _values(block, keys):
    return [getattr(block, key.lower()).value for key in keys]


def _assert_covariance(block):
    expected = STATE.covariance[np.tril_indices(6)] / 1e6
    assert _values(block, TERMS) == pytest.approx(expected, rel=1e-14, abs=0)


def test_another_library_reads_our_opm():
    segment = NdmIo().from_string(OPM).body.segment
    data = segment.data
    assert segment.metadata.object_name == "PEGASE 1 X = 2"
    assert data.state_vector.epoch == "2010-10-06T12:00:00.000000001"
    assert _values(data.state_vector, AXES) == pytest.approx(STATE.vector / 1e3, rel=1e-15)
    assert data.spacecraft_parameters.solar_rad_coeff == 1e-5
    assert data.maneuver_parameters[0].man_dv_2.value == -0.0002
    _assert_covariance(data.covariance_matrix)


def test_another_library_reads_our_oem():
    (segment,) = NdmIo().from_string(OEM).body.segment
    states = [_values(state, AXES) for state in segment.data.state_vector]
    assert segment.metadata.useable_stop_time == "2010-10-06T12:01:40.000"
    assert states == pytest.approx(TABLE.states / 1e3, rel=0, abs=1e-9)
    _assert_covariance(segment.data.covariance_matrix[0])


def test_another_library_reads_our_tdm():
    (segment,) = NdmIo().from_string(TDM).body.segment
    received = [(o.epoch[11:], o.receive_freq_1) for o in segment.data.observation]
    assert (segment.metadata.freq_offset, segment.metadata.path) == (437.1e6, "1,2,1")
    assert [pair for pair in received if pair[1]] == [
        ("12:00:10.000", 100.5),
        ("12:00:20.000", -40.25),
    ]


def test_any_segment_is_written_in_the_standards_order_and_its_own_time():
    metadata = {"RANGE_UNITS": "km", "PATH": "1,2,1", "PARTICIPANT_1": "A", "TIME_SYSTEM": "UTC"}
    records = [Record("RANGE", NOON_NS + k * S, Decimal(1) / 3) for k in (1, 0)]
    text = format_segments([Draft(metadata, records)])
    assert re.findall(r"(?m)^\w+(?= =)", text)[3:7] == list(reversed(metadata))
    first = NdmIo().from_string(text).body.segment[0].data.observation[0]
    assert (first.epoch[11:21], first.range) == ("11:58:53.8", 0.3333333333333333)
