import numpy as np
import pytest

from ground.formats.ccsds.opm import Craft, Opm, format_opm, read_opm
from ground.formats.states import State
from sim_env.base.errors import InputError
from tests.ground.samples import NOON_NS, OPM, S, edited


def test_the_state_and_its_covariance_come_in_si(save):
    state = read_opm(save("a.opm", edited(OPM, "CY_DOT_X = 0", "CY_DOT_X = 0.5"))).state
    expected = np.diag(np.arange(1.0, 7))
    expected[4, 0] = expected[0, 4] = 0.5
    assert (state.epoch_ns, state.vector.tolist()) == (NOON_NS, [0, 4e6, 0, 0, 300, 3000])
    assert state.covariance == pytest.approx(1e6 * expected)


def test_eme2000_is_turned_by_the_frame_bias(save):
    """IERS Conventions 2010, chapter 5: dα0 is -14.6 mas and η0 is -6.8192 mas."""
    vector = read_opm(save("a.opm", edited(OPM, "ICRF", "EME2000"))).state.vector
    metres_per_mas = 4e6 * np.radians(1 / 3.6e6)
    assert vector[[0, 2]] / metres_per_mas == pytest.approx([14.6, 6.8192], abs=0.01)


@pytest.mark.parametrize(
    ("frame", "first_axis"), [("RTN", [0, 1, 0]), ("TNW", np.array([0, 0.3, 3]) / np.hypot(0.3, 3))]
)
def test_a_covariance_on_the_orbits_axes_is_turned(save, frame, first_axis):
    position = read_opm(save("a.opm", f"{OPM}COV_REF_FRAME = {frame}")).state.covariance[:3, :3]
    assert position @ first_axis == pytest.approx(1e6 * np.array(first_axis), abs=1e-6)
    assert position[0] == pytest.approx([3e6, 0, 0], abs=1e-6)  # the orbit's normal is +x


def test_surfaces_are_coefficient_times_area_over_mass(save):
    craft = "MASS = 100\nDRAG_AREA = 5\nDRAG_COEFF = 2\nSOLAR_RAD_AREA = 4\nSOLAR_RAD_COEFF = 1.5"
    surfaces = read_opm(save("a.opm", OPM + craft)).surfaces
    assert (surfaces.drag_m2_kg, surfaces.pressure_m2_kg) == (0.1, 0.06)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("MARS", "EARTH", ":3: the centre is EARTH, and it must be MARS"),
        ("ICRF", "IAU_MARS", ":4: frame IAU_MARS is not supported"),
        ("\nZ = 0", "", "Z is missing"),
        ("CZ_Y = 0\n", "", "CZ_Y is missing"),
        ("CY_X = 0", "CY_X = 2", ":13: the covariance is not positive definite"),
        ("4000", "1e200", ":8: 1e.200 is too large"),
        ("CX_X", "MASS = -1\nCX_X", ":13: MASS cannot be negative"),
    ],
)
def test_what_cannot_be_used_is_refused_with_its_line_and_cause(save, old, new, message):
    with pytest.raises(InputError, match=message):
        read_opm(save("a.opm", edited(OPM, old, new)))


def test_only_a_manoeuvre_inside_the_arc_is_refused(save):
    opm = read_opm(save("a.opm", OPM + "MAN_EPOCH_IGNITION = 2010-10-06T12:01:00\n"))
    opm.refuse_burns(NOON_NS + 59 * S)
    with pytest.raises(InputError, match=":34: this manoeuvre lies inside the arc"):
        opm.refuse_burns(NOON_NS + 61 * S)


def test_a_written_state_reads_back_to_a_micrometre(save):
    draws = np.random.default_rng(0).normal(size=(7, 6))
    state = State(NOON_NS + 1, draws[0] * 1e7, draws[1:] @ draws[1:].T)
    opm = read_opm(save("a.opm", format_opm(Opm(state, "A B", Craft(9, 8, 7, 6, 5)))))
    assert (opm.state.epoch_ns, opm.name, opm.craft) == (NOON_NS + 1, "A B", Craft(9, 8, 7, 6, 5))
    assert opm.state.vector == pytest.approx(state.vector, rel=0, abs=1e-6)
    assert opm.state.covariance == pytest.approx(state.covariance, rel=1e-14)


def test_mci_is_of_date_with_a_warning_unless_its_epoch_is_given(save):
    """In 10.76 years the IAU's pole moves 0.0095°, which is 660 m at this radius."""
    text = edited(OPM, "Y = 4000\nZ = 0", "Y = 0\nZ = 4000")
    frames = "MCI", "MCI\nREF_FRAME_EPOCH = 2000-01-01T12:00:00", "MARSIAU"
    of_date, fixed, j2000 = (read_opm(save("a.opm", edited(text, "ICRF", f))) for f in frames)
    assert np.linalg.norm((of_date.state.vector - j2000.state.vector)[:3]) == pytest.approx(
        663, abs=3
    )
    assert fixed.state.vector == pytest.approx(j2000.state.vector)
    assert (len(of_date.warnings), fixed.warnings) == (1, [])


def test_another_centre_is_read_only_if_the_caller_allows_it(save):
    path = save("a.opm", edited(OPM, "MARS", "Sun"))
    assert read_opm(path, centres=("MARS", "SUN")).centre == "SUN"
    with pytest.raises(InputError, match=":3: the centre is Sun, and it must be MARS"):
        read_opm(path)


def test_a_long_burn_that_began_before_the_arc_is_refused(save):
    opm = read_opm(save("a.opm", f"{OPM}MAN_EPOCH_IGNITION = 2010-10-06T11:59\nMAN_DURATION = 90"))
    with pytest.raises(InputError, match=":34: this manoeuvre lies inside the arc"):
        opm.refuse_burns(NOON_NS + S)
