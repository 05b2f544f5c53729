import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ground.formats.gravity_field import read_field
from sim_env.base.errors import InputError
from sim_env.dynamics.gravity import built_in_field
from sim_env.dynamics.trajectory import Surfaces, propagate
from tests.sim_env import theory

HEADER = "3396.0, 42828.37, 2.4e-5, 2, 2, 1, 0.0, 0.0"
ROWS = ["2, 0, -8.75e-4, 0.0, 0, 0", "2, 1, 1e-10, 2e-10, 0, 0", "2, 2, -8.4e-5, 4.9e-5, 0, 0"]


@pytest.fixture(scope="module")
def mro95a(data):
    return read_field(data / "gravity" / "jgmro_095a_sha.tab")


def shadr(folder, lines):
    path = folder / "field.tab"
    path.write_text("\n".join(lines))
    return path


def spectrum(field):
    degrees = np.arange(5, 51)
    return np.sqrt((field.cosine**2 + field.sine**2).sum(axis=1)[degrees] / (2 * degrees + 1))


def assert_acceleration_is_the_gradient(field, fixed_m):
    fixed_m, turn = np.array(fixed_m), theory.mars_rotation(theory.ENTRY_S)
    ahead, behind = (
        np.array([theory.disturbing_potential(field, fixed_m + step) for step in sign * np.eye(3)])
        for sign in (10, -10)
    )
    expected = (ahead - behind) / 20 - theory.GM * fixed_m / np.linalg.norm(fixed_m) ** 3
    state = np.r_[turn.apply(fixed_m), 0, 0, 0]
    acceleration = propagate(state, theory.ENTRY_NS, theory.ENTRY_NS, field, Surfaces()).nodes[0, 2]
    assert_allclose(acceleration, turn.apply(expected), rtol=0, atol=1e-10)


@pytest.mark.usefixtures("no_sun")
@pytest.mark.parametrize("degree", [0, 1, 2, 4, 50])
@pytest.mark.parametrize(
    "fixed_m",
    [(2.1e6, -1.7e6, 2.3e6), (-3.5e6, 1e3, 0.0), (0.0, 0.0, -3.6e6), (9e6, 2e7, -4e6)],
    ids=["low", "equator", "pole", "far"],
)
def test_the_acceleration_is_the_gradient_of_the_potential(degree, fixed_m):
    assert_acceleration_is_the_gradient(built_in_field().truncated(degree), fixed_m)


@pytest.mark.usefixtures("no_sun")
def test_the_acceleration_of_the_real_field_is_the_gradient_to_degree_95(mro95a):
    assert mro95a.degree == 95
    assert_acceleration_is_the_gradient(mro95a, (2.0e6, -1.7e6, 2.2e6))


def test_the_built_in_field_is_the_real_one_to_degree_4(mro95a):
    ours, real = built_in_field(seed=7).truncated(4), mro95a.truncated(4)
    assert (ours.gm_m3_s2, ours.radius_m) == pytest.approx((real.gm_m3_s2, real.radius_m), 1e-14)
    assert_allclose([ours.cosine, ours.sine], [real.cosine, real.sine], rtol=1e-11)


def test_the_built_in_field_has_the_real_spectrum(mro95a):
    ratio = np.log(spectrum(built_in_field()) / spectrum(mro95a))
    assert abs(ratio[:23].mean()) < 0.15
    assert abs(ratio[23:].mean()) < 0.15
    assert abs(ratio).max() < np.log(2.5)


def test_the_seed_redraws_only_the_degrees_above_4():
    first, second = built_in_field(1), built_in_field(2)
    assert_array_equal(first.cosine, built_in_field(1).cosine)
    assert_array_equal(first.cosine[:5], second.cosine[:5])
    assert (first.cosine[5:, 0] != second.cosine[5:, 0]).all()


@pytest.mark.parametrize("degree", [-1, 51])
def test_a_degree_that_the_field_lacks_is_refused(degree):
    with pytest.raises(InputError, match=f"degree {degree} is outside .* 0 to 50"):
        built_in_field().truncated(degree)


@pytest.mark.parametrize(
    "lines",
    [
        [HEADER, *ROWS],
        [HEADER, "", *reversed(ROWS), ""],
        [HEADER, "0, 0, 1.0, 0.0, 0, 0", *ROWS],
        ["3.396e6, 4.282837e13, 0, 2, 2, 1", *ROWS],
        [line.replace(",", " ").replace("e", "D") + "\r" for line in [HEADER, *ROWS]],
        ["PDS_VERSION_ID = PDS3", 'NOTE = "', '2 tables"', "END  ", "CCSD$$MARK", HEADER, *ROWS],
        ["# radius, GM", HEADER, "% terms", *ROWS],
        ["4.282837e13 3.396e6 2 2", *ROWS],
    ],
    ids=["plain", "any order", "degree 0", "metres", "fortran", "label", "comments", "sha"],
)
def test_a_shadr_file_is_read_in_si_units(tmp_path, lines):
    field = read_field(shadr(tmp_path, lines))
    assert (field.gm_m3_s2, field.radius_m) == pytest.approx((4.282837e13, 3.396e6), 1e-14)
    assert field.cosine.tolist() == [[1, 0, 0], [0, 0, 0], [-8.75e-4, 1e-10, -8.4e-5]]
    assert field.sine.tolist() == [[0, 0, 0], [0, 0, 0], [0, 2e-10, 4.9e-5]]


def test_a_zonal_file_needs_no_higher_orders(tmp_path):
    field = read_field(shadr(tmp_path, ["3396, 42828, 0, 2, 0, 1", ROWS[0]]))
    assert field.cosine[2].tolist() == [-8.75e-4, 0, 0]


@pytest.mark.parametrize(
    ("lines", "line", "cause"),
    [
        ([], 1, "the file is empty"),
        (["3396, 42828, 0, 2", *ROWS], 1, "not a SHADR header"),
        (["3396, 42828, 0, 2, 2, 2", *ROWS], 1, "fully normalised"),
        (["3396, 42828, 0, 2, 2, 1, 90, 0", *ROWS], 1, "reference longitude"),
        (["3396, 42828, 0, 141, 2, 0", *ROWS], 1, "degree 141 is outside"),
        (["3396,0;42828,4;0;2;2;1"], 1, "use a decimal point"),
        (["PDS_VERSION_ID = PDS3", "END"], 1, "a PDS label with no table"),
        (["POTFIELD 2 2"], 1, "POTFIELD needs degree, order"),
        (["stk.v.4.3"], 1, "no SHADR, ICGEM, GMAT or Tudat"),
        (["3396, 42828, 0, 361, 2, 1", *ROWS], 1, "degree 361 is outside"),
        (["3396, 42828, 0, 2.5, 2, 1", *ROWS], 1, "no field has degree 2.5"),
        (["3396, 42828, 0, 2, -1, 1"], 1, "no field has degree 2 and order -1"),
        (["1738, 4902.8, 0, 2, 2, 1", *ROWS], 1, "not Mars's"),
        ([HEADER, ROWS[0], "2, 1, x, 0, 0, 0"], 3, "'x'"),
        ([HEADER, ROWS[0], "2, 1, nan, 0, 0, 0"], 3, "'nan'"),
        ([HEADER, *ROWS[:2], "2, 2, -8.4e-5, 4.9"], 4, "cut short"),
        ([HEADER, *ROWS[:2]], 3, "degree 2, order 2 is missing"),
        ([HEADER, *ROWS, "3, 0, 0, 0, 0, 0"], 5, "no term of this field"),
        ([HEADER, "1, 2, 0, 0, 0, 0"], 2, "no term of this field"),
        ([HEADER, "2, 0.5, 0, 0, 0, 0"], 2, "no term of this field"),
        ([HEADER, *ROWS, ROWS[0]], 5, "given twice"),
        ([HEADER, "0, 0, 0, 0, 0, 0", *ROWS], 2, "must be 1"),
        ([HEADER, "2, 0, -8.75e4, 0, 0, 0"], 2, "too large"),
    ],
)
def test_a_faulty_shadr_file_is_refused_at_its_line(tmp_path, lines, line, cause):
    path = shadr(tmp_path, lines)
    with pytest.raises(InputError, match=cause) as refusal:
        read_field(path)
    assert str(refusal.value).startswith(f"{path}:{line}: ")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.tab"):
        read_field(tmp_path / "absent.tab")
