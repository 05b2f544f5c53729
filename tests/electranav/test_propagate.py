import numpy as np
import pytest

from electranav import InputError, propagate
from tests.conftest import EXAMPLES
from tests.ground.samples import GM, OEM, OPM, circle, edited, example, last_state

CIRCULAR = (
    "CCSDS_OPM_VERS = 2.0\nCENTER_NAME = MARS\nREF_FRAME = ICRF\nTIME_SYSTEM = TDB\n"
    "EPOCH = 2010-10-06T12:00:00\nX = {0}\nY = 0\nZ = 0\nX_DOT = 0\nY_DOT = {1}\nZ_DOT = 0\n"
)


def circular(radius_m):
    return CIRCULAR.format(radius_m / 1000, np.sqrt(GM / radius_m) / 1000)


def test_mro_ends_within_five_metres_of_jpls_reconstruction(data):
    arc = data / "mro-arc" / "mro.oem"
    stamp, jpl = last_state(arc.read_text())
    end = propagate(arc, stamp, gravity=data / "gravity" / "jgmro_095a_sha.tab")
    # JPL's state is on EME2000 axes, which accounts for up to 0.4 m of this.
    assert np.linalg.norm(end.state[:3] - jpl[:3]) < 5


def test_the_example_approach_ends_where_orekit_has_it():
    stamp, orekit = last_state(example("truth.oem"))
    end = propagate(EXAMPLES / "truth.oem", stamp, degree=4)
    assert np.linalg.norm(end.state[:3] - orekit[:3]) < 10  # the field above degree 4 gives 4 m


@pytest.mark.parametrize(
    ("to", "after_s"),
    [("2010-10-06T12:10:00", 600), ("2010-10-06T11:50:00", -600), ("2010-10-06T12:00:00", 0)],
)
def test_about_a_point_mass_a_circle_stays_a_circle(save, to, after_s):
    end = propagate(save("a.opm", circular(4e6)), to, degree=0)
    assert end.state == pytest.approx(circle([after_s])[0], rel=0, abs=0.05)  # the Sun's tide


def test_drag_acts_only_when_asked_for(save):
    """½ρv²·CdA/m for ten seconds, with the density of Mogensen's equation 5.33."""
    path = save("a.opm", circular(3.5e6) + "MASS = 100\nDRAG_AREA = 1\nDRAG_COEFF = 2\n")
    free, from_file, from_flag = (
        np.linalg.norm(propagate(path, "2010-10-06T12:00:10", degree=0, **drag).state[3:])
        for drag in ({}, {"drag": True}, {"drag_m2_kg": 0.02})
    )
    loss_m_s = 0.5 * 4.7e-4 * np.exp(-7.1) * GM / 3.5e6 * 0.02 * 10
    assert free == pytest.approx(np.sqrt(GM / 3.5e6), abs=1e-4)
    assert from_file == from_flag == pytest.approx(free - loss_m_s, abs=0.15 * loss_m_s)


@pytest.mark.parametrize("text", [edited(OPM, "CX_X = 1", "CX_X = 0"), edited(OEM, "0.5", "5")])
def test_a_faulty_covariance_is_no_obstacle(save, text):
    assert propagate(save("a", text), "2010-10-06T12:00:00").state[1] == 4e6


@pytest.mark.parametrize(
    ("radius_m", "options", "message"),
    [
        (4e6, {"to": "noon"}, "--to: 'noon' is not an epoch"),
        (4e6, {"to": "2011-10-06"}, "a.opm:5: .* the limit is 60 days"),
        (4e6, {"degree": 51}, "--degree: degree 51 is outside"),
        (4e6, {"drag": True}, "a.opm: --drag needs MASS"),
        (4e6, {"drag_m2_kg": 1e300}, "--drag-m2-kg: .* is outside 0 to 10"),
        (4e5, {}, "a.opm:5: the position is inside Mars, 400 km from its centre"),
        (3.45e6, {"drag_m2_kg": 0.02}, "a.opm:5: the trajectory is inside Mars at 2010-10-06T12"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_cause(save, radius_m, options, message):
    with pytest.raises(InputError, match=message):
        propagate(save("a.opm", circular(radius_m)), **{"to": "2010-10-06T13:00:00", **options})


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        *((f"OEMExample{n}.txt", "no state lies between the first USEABLE") for n in (1, 8)),
        ("OEMExample3.txt", "inside Mars, 3371.32 km"),
        ("OEMExample6.txt", "inside Mars, 3303.26 km"),
        *((f"OPMExample{n}.txt", "the centre is EARTH") for n in (1, 3, 4)),
        ("oemLowerCaseValue.oem", "the centre is Earth"),
        ("test_cov.oem", "the centre is EARTH"),
        ("OEMExample3.xml", "no state lies between the first USEABLE"),
        ("OPMExample3.xml", "the centre is EARTH"),
    ],
)
def test_the_standards_examples_are_refused_for_what_they_hold(data, name, cause):
    with pytest.raises(InputError, match=rf"{name}:\d+: .*{cause}"):
        propagate(data / "ccsds" / name, "2000-01-01")


def test_a_frame_that_had_to_be_assumed_gives_a_warning(save):
    end = propagate(save("a.opm", OPM.replace("ICRF", "MCI")), "2010-10-06T12:00:10")
    assert "a.opm:4: MCI is taken as" in end.warnings[0]
