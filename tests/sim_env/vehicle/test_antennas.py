import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from sim_env.scenario.keys import Antennas
from sim_env.vehicle import antennas

AFT = np.array([[0.0, 0.0, -1.0]])
POLE = np.array([0.6, 0.8, 0.0])


def leaning(angle_deg):
    """A unit vector that far from -z, toward +x."""
    return np.array([[np.sin(np.radians(angle_deg)), 0, -np.cos(np.radians(angle_deg))]])


def fill(half_power_deg, off_deg, disc_deg):
    settings = Antennas(half_power_deg=half_power_deg)
    return antennas.beam_fill(settings, AFT, leaning(off_deg), np.radians([disc_deg]))[0]


def test_the_patches_stand_120_degrees_apart_and_lean_outward():
    patches = antennas.mount(Antennas(radius_m=2.0, height_m=-0.5, tilt_deg=30.0))
    root = np.sqrt(3)
    assert_allclose(patches.centres_m, [[2, 0, -0.5], [-1, root, -0.5], [-1, -root, -0.5]])
    boresights = np.array([[2, 0, -2 * root], [-1, root, -2 * root], [-1, -root, -2 * root]]) / 4
    assert_allclose(patches.frames[:, 2], boresights, atol=1e-15)
    assert_allclose(np.cross(patches.frames[:, 0], patches.frames[:, 1]), boresights, atol=1e-15)


@pytest.mark.parametrize("half_power_deg", [5.0, 60.0, 89.0])
def test_power_is_whole_on_boresight_half_at_its_angle_and_nil_behind(half_power_deg):
    cosines = np.cos(np.radians([0, half_power_deg, 91, 180]))
    assert_allclose(
        antennas.pattern(Antennas(half_power_deg=half_power_deg), cosines), [1, 0.5, 0, 0]
    )


@pytest.mark.parametrize(("sense", "order"), [(1, [0, 1, 2, 0]), (-1, [0, 2, 1, 0])])
def test_at_2_rpm_the_next_patch_takes_over_every_10_s(sense, order):
    time_s = np.arange(0, 30, 0.7)
    switching = antennas.switching(time_s, sense * time_s * 2 * np.pi / 30)
    assert_allclose(switching.times_s[1:], [5, 15, 25])
    assert switching.patch_at(np.array([-1, 5.01, 24.99, 99])).tolist() == order


def test_without_spin_one_patch_serves_throughout():
    switching = antennas.switching(np.arange(9.0), np.full(9, np.radians(-100)))
    assert switching.patch_at(np.array([-1.0, 4, 99])).tolist() == [2, 2, 2]


@pytest.mark.parametrize("half_power_deg", [5.0, 20.0, 60.0, 85.0])
@pytest.mark.parametrize(
    ("off_deg", "disc_deg"), [(0, 74), (20, 74), (72, 74), (110, 74), (4, 2), (50, 13), (180, 74)]
)
def test_a_disc_fills_its_share_of_the_beams_power(half_power_deg, off_deg, disc_deg):
    grid = (np.arange(500) + 0.5) / 500
    polar, around = grid[:, None] * np.pi / 2, grid * np.pi
    exponent = np.log(0.5) / np.log(np.cos(np.radians(half_power_deg)))
    power = np.cos(polar) ** exponent * np.sin(polar)
    x, _, z = leaning(off_deg)[0]
    on_disc = x * np.sin(polar) * np.cos(around) - z * np.cos(polar) > np.cos(np.radians(disc_deg))
    expected = (power * on_disc).mean() / power.mean()
    assert fill(half_power_deg, off_deg, disc_deg) == pytest.approx(expected, abs=0.003)


def test_a_small_disc_fills_its_solid_angle_times_the_directivity():
    # A cosine lobe has directivity 4 cos θ, and the disc takes ρ²/4 of the sphere.
    assert fill(60.0, 60, 1) == pytest.approx(0.5 * np.radians(1) ** 2, rel=1e-3)


def test_all_three_patches_are_in_phase_along_the_spin_axis():
    phases = antennas.wind_up_rad(antennas.mount(Antennas()).frames, AFT.repeat(3, 0), POLE)
    assert np.ptp(phases) < 1e-14


@pytest.mark.parametrize("off_deg", [0, 40, 80])
def test_turning_a_patch_with_its_field_advances_the_phase_a_cycle_a_turn(off_deg):
    angles = np.linspace(0, 2 * np.pi, 37)
    frames = Rotation.from_rotvec(angles[:, None] * AFT).as_matrix() @ np.diag([1, -1, -1])
    phases = antennas.wind_up_rad(frames.mT, leaning(off_deg).repeat(37, 0), POLE)
    assert_allclose(np.unwrap(phases) - phases[0], angles, atol=1e-12)
