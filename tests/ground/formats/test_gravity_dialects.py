import pytest

from electranav.api.inspect import inspect
from ground.formats.gravity_field import read_field
from ground.formats.gravity_tables import read_gravity_file
from sim_env.base.errors import InputError

ROWS = "2 0 -8.75E-04 0 0 0\n2 1 0 0 0 0\n2 2 -8.46E-05 -4.89E-05 0 0\n"
TUDAT = f"0.4282837E+14  0.3396E+07\n1 0 0 0 0 0\n1 1 0 0 0 0\n{ROWS}"
COF = """COMMENT   1
CCCCC  a small field  CCCCC
POTFIELD  2  2  0 4.28283700000000e+13 3.39600000000000e+06 1.00000000000000e+00
RECOEF    2  0   -8.75000000000000e-04
RECOEF    2  1   0.000000000000000e+000.000000000000000e+00
RECOEF    2  2   -8.46000000000000e-05-4.89000000000000e-05
END
"""


@pytest.mark.parametrize(
    "text",
    [
        COF,
        TUDAT,
        f"0.4282837E+14, 3396000, 0.001, 2, 2, 1\n{ROWS}",
        f"42828.37 3396 0 2 2 1\n{ROWS}",
    ],
    ids=["GMAT", "Tudat", "GM first, in m", "GM first, in km"],
)
def test_each_dialect_gives_the_same_field(save, text):
    field, found = read_field(path := save("field", text)), inspect(path).details
    assert (found["gm_m3_s2"], found["radius_m"]) == pytest.approx((4.282837e13, 3396e3))
    assert field.cosine[2].tolist() == [-8.75e-4, 0, -8.46e-5]
    assert field.sine[2].tolist() == [0, 0, -4.89e-5]


def test_a_small_body_whose_radius_exceeds_its_gm_is_not_swapped(save):
    header, _ = read_gravity_file(save("vesta", f"265, 17.29, 0, 2, 2, 1\n{ROWS}"))
    assert header.radius_m == 265e3


def test_degree_and_order_touch_from_100(save):
    text = "POTFIELD120100  0 4.28e+13 3.396e+06 1.0\nRECOEF  110100   -1.0e-09-2.0e-09\n"
    header, terms = read_gravity_file(save("field", text))
    term = next(terms)
    assert (header.degree, header.order, term.degree, term.order) == (120, 100, 110, 100)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (COF[: COF.index("-4.89")], ":6: the row is cut short"),
        (COF + COF, ":10: a second POTFIELD"),
        (COF.replace("1.00000000000000e+00", "2"), ":3: the coefficients must be fully"),
        (TUDAT[: TUDAT.index("2 2 ")], "degree 2, order 2 is missing"),
        (TUDAT.splitlines()[0], "no coefficients follow"),
    ],
    ids=range(5),
)
def test_damage_is_refused(save, text, cause):
    with pytest.raises(InputError, match=cause):
        read_field(save("field", text))
