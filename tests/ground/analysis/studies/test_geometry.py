import numpy as np
import pytest

from electranav.api.study import study
from ground.analysis.studies import dynamics, geometry
from ground.analysis.studies.geometry import approach, orientations, passes
from ground.analysis.studies.geometry.sight import los_of, run_lengths
from tests.ground.analysis.studies.checks import assert_whole_output, ours


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("geometry")


@pytest.fixture(scope="module")
def result(folder):
    """The paper's three orbiters, and the sweep of MEX."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            geometry, "PARTS", [*approach.PARTS, *passes.PARTS[:3], orientations.PARTS[1]]
        )
        return study("geometry", runs=300, out=folder)


def test_the_summary_table_and_charts_are_whole(result, folder):
    assert_whole_output(result, folder)


@pytest.mark.parametrize(
    ("quantity", "paper", "tolerance"),
    [
        ("Semi-major axis", -5432, 30),
        ("Eccentricity", 1.617, 0.005),
        ("Inclination", 44.1, 0.05),
        ("Node", 91.9, 0.15),
        ("Argument of periapsis", 297.2, 0.15),
        ("Off boresight, first minute: least", 30, 5),
        ("Off boresight, first minute: greatest", 60, 5),
        ("Time between antenna switches", 10, 0.1),
        ("MRO: Doppler peak", 10.5, 0.25),
        ("MRO: Doppler peak to E-2 h", 9.5, 0.25),
        ("MRO: Doppler rate peak to E-2 h", 4.5, 0.25),
        ("MRO: occultations", 6, 0),
        ("MRO: mean occultation", 37.5, 2.5),
        ("MEX: occultations", 0, 0),
        ("MTO: occultations", 2, 0),
        ("MEX, swept: greatest Doppler", 10.8, 0.5),
        ("MEX, swept: least range acceleration", -5.0, 0.5),
        ("MEX: time with Doppler in 0 to 7.5 kHz", 95, 3),
        ("MEX: time with acceleration in -1 to 1.25 m/s²", 95, 3),
    ],
)
def test_the_geometry_is_the_papers(result, quantity, paper, tolerance):
    assert ours(result, quantity) == pytest.approx(paper, abs=tolerance)


def test_doppler_and_the_full_acceleration_are_derivatives_of_the_range():
    pair = np.array([[6e6, 1e6, -2e6, -1500, 4000, 1200], [0, 3.7e6, 0, 0, 100, 3400]])
    path = dynamics.fly(pair, np.array(0.0), 0.5, 2)
    los = los_of(path[:, 0], path[:, 1])
    before, now, after = los.range_m
    assert los.doppler_khz[1] == pytest.approx((before - after) * 437.1e3 / 299_792_458, rel=1e-5)
    full = los.acceleration_m_s2[1] + los.centripetal_m_s2[1]
    assert full == pytest.approx((before - 2 * now + after) / 0.5**2, rel=1e-4)


def test_occultation_follows_the_papers_half_angles():
    angle = np.linspace(0.01, np.pi, 500)
    orbiter = np.pad(3684e3 * np.column_stack([np.cos(angle), np.sin(angle)]), ((0, 0), (0, 4)))
    limit = np.arccos(3402.5 / 20_000) + np.arccos(3402.5 / 3684)
    assert np.array_equal(los_of(np.array([2e7, 0, 0, 0, 0, 0]), orbiter).hidden, angle > limit)


def test_spells_at_both_ends_are_counted():
    assert run_lengths(np.array([1, 1, 0, 1, 0, 0, 1, 1, 1], bool)).tolist() == [2, 1, 3]
