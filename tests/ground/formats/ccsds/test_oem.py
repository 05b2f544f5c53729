import numpy as np
import pytest

from ground.formats.ccsds.oem import format_oem, read_oem
from ground.formats.states import State, tabulated
from sim_env.base.errors import InputError
from tests.ground.samples import NOON_NS, OEM, S, circle, edited

LATER = OEM.partition("\n")[2].replace(":10 ", ":20 ").replace(":00:00", ":00:10")


@pytest.mark.parametrize("accelerations", ["", " 1e-3 0 0"])
def test_states_and_covariances_come_in_si(save, accelerations):
    ephemeris = read_oem(save("a.oem", edited(OEM, "0 0 0 3", f"0 0 0 3{accelerations}")))
    assert ephemeris.states([NOON_NS + 4 * S])[0] == pytest.approx([0, 4e6, 12e3, 0, 0, 3e3])
    assert ephemeris.covariances[0].covariance[0] == pytest.approx([1e6, 5e5, 0, 0, 0, 0])


def test_interpolation_never_crosses_from_one_segment_to_the_next(save):
    ephemeris = read_oem(save("a.oem", OEM + edited(LATER, "4000", "5000")))
    assert ephemeris.states([NOON_NS + 9 * S, NOON_NS + 11 * S])[:, 1] == pytest.approx([4e6, 5e6])


def test_there_is_no_state_outside_the_useable_times(save):
    text = edited(OEM, "META_STOP", "USEABLE_STOP_TIME = 2010-10-06T12:00:05\nMETA_STOP")
    states = read_oem(save("a.oem", text)).states([NOON_NS + 5 * S, NOON_NS + 6 * S])
    assert np.isnan(states[:, 0]).tolist() == [False, True]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("30 0 0 3", "30 0", ":9: a state has an epoch and 6 or 9 numbers, and this has 4"),
        (":10 ", ":00 ", ":9: line 8 gives another state"),
        ("\n2010", "\nCOMMENT 2010", ":2: the segment holds no states"),
        ("COVARIANCE_START", "END\nCOVARIANCE_START", ":10: expected a state, and found END"),
        ("0.5 2", "0.5", ":11: a covariance is six rows"),
        ("0.5 2", "5 2", ":11: the covariance is not positive definite"),
        ("META_STOP", "USEABLE_START_TIME = 2011-01-01\nMETA_STOP", ":2: no state lies between"),
    ],
)
def test_what_cannot_be_used_is_refused_with_its_line_and_cause(save, old, new, message):
    with pytest.raises(InputError, match=message):
        read_oem(save("a.oem", edited(OEM, old, new)))


def test_a_second_object_is_refused(save):
    with pytest.raises(InputError, match=":20: OTHER is a second object"):
        read_oem(save("a.oem", OEM + edited(LATER, "RELAY", "OTHER")))


def test_a_written_ephemeris_reads_back_to_a_micrometre(save):
    epochs_ns, states = [NOON_NS, NOON_NS + 30 * S], circle([0, 30])
    written = tabulated("A", epochs_ns, states, [State(NOON_NS, states[0], np.eye(6))])
    ephemeris = read_oem(save("a.oem", format_oem(written)))
    assert ephemeris.states(epochs_ns) == pytest.approx(states, rel=0, abs=1e-6)
    assert ephemeris.covariances[0].covariance == pytest.approx(np.eye(6))
