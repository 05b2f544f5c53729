import gzip
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from ground.formats.gravity_field import read_field
from sim_env.base.errors import InputError
from sim_env.dynamics.gravity import built_in_field
from tests.damage import damaged, read_or_refused

FIELD = built_in_field().truncated(3)


def rows_of(field, spell=repr, between=" "):
    return [
        between.join([str(n), str(m), spell(c), spell(s), "1e-10", "1e-10"])
        for n in range(field.degree + 1)
        for m in range(n + 1)
        for c, s in [(float(field.cosine[n, m]), float(field.sine[n, m]))]
    ]


def as_shadr(field, rows):
    size = f"{field.degree}, {field.degree}"
    return [f"{field.radius_m / 1e3}, {field.gm_m3_s2 / 1e9}, 0, {size}, 1, 0, 0", *rows]


def as_icgem(field, rows):
    return [
        "radius of the reference sphere: see below",
        "norm chosen as usual",
        "begin_of_head ========",
        "product_type      gravity_field",
        f"gravity_constant  {field.gm_m3_s2}",
        f"radius            {field.radius_m}",
        f"max_degree        {field.degree}",
        "errors            formal (not scaled)",
        "gfc",
        "key L M C S sigma_C sigma_S",
        "end_of_head ==========",
        *(f"gfc {row}" for row in rows),
    ]


ICGEM = "\n".join(as_icgem(FIELD, rows_of(FIELD))) + "\n"
SHADR = "\n".join(as_shadr(FIELD, rows_of(FIELD, between=","))) + "\n"


def read(folder, text):
    (folder / "field").write_text(text)
    return read_field(folder / "field")


def assert_same(ours, expected):
    assert ours.gm_m3_s2 == pytest.approx(expected.gm_m3_s2, 1e-15)
    assert ours.radius_m == expected.radius_m
    assert_array_equal([ours.cosine, ours.sine], [expected.cosine, expected.sine])


@given(
    seed=st.integers(0, 99),
    degree=st.integers(0, 7),
    form=st.sampled_from([as_shadr, as_icgem]),
    spell=st.sampled_from([repr, "{:+.16E}".format, lambda x: f"{x:.16e}".replace("e", "d")]),
    between=st.sampled_from([" ", "\t", "    "]),
    line_end=st.sampled_from(["\n", "\r\n", "  \n\n"]),
    encoding=st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
    pack=st.sampled_from([bytes, gzip.compress]),
    order=st.randoms(use_true_random=False),
)
def test_a_field_is_the_same_in_every_form(
    tmp_path, seed, degree, form, spell, between, line_end, encoding, pack, order
):
    field = built_in_field(seed).truncated(degree)
    order.shuffle(rows := rows_of(field, spell, between))
    text = line_end.join(["# Förste's copy", *form(field, rows)])
    (tmp_path / "field").write_bytes(pack(text.encode(encoding)))
    assert_same(read_field(tmp_path / "field"), field)


@given(raw=damaged(ICGEM.encode()) | damaged(SHADR.encode()))
def test_a_damaged_file_is_refused_or_still_a_field_of_mars(tmp_path, raw):
    if field := read_or_refused(read_field, tmp_path / "field", raw):
        assert field.gm_m3_s2 == pytest.approx(FIELD.gm_m3_s2, 0.01)
        assert np.abs([field.cosine[1:], field.sine[1:]]).max(initial=0) <= 0.01


@pytest.mark.parametrize("text", [ICGEM, SHADR], ids=["icgem", "shadr"])
def test_a_file_cut_anywhere_before_its_last_number_is_refused(tmp_path, text):
    for size in range(text.rindex("1e-10"), 0, -3):
        assert read_or_refused(read_field, tmp_path / "field", text[:size].encode()) is None


@pytest.mark.parametrize(
    "text",
    [
        ICGEM.replace("gravity_constant", "earth_gravity_constant"),
        ICGEM.replace("begin_of_head", "norm fully_normalised\n"),
        ICGEM.replace("errors", "earth_gravity_constant 3.986e14\nerrors"),
        ICGEM.upper(),
        ICGEM.replace(" 1e-10 1e-10", ""),
        ICGEM.replace(" 1e-10 1e-10", " fixed by definition", 1) + "the end",
    ],
    ids=["earth", "no begin", "two constants", "capitals", "no sigmas", "remarks"],
)
def test_each_variety_of_icgem_gives_the_field(tmp_path, text):
    assert_same(read(tmp_path, text), FIELD)


def test_unnormalised_coefficients_are_normalised(tmp_path):
    # Kaula's factors: √5 for degree 2 and order 0, √(5/3) for order 1, and √(5/12) for order 2.
    field = built_in_field().truncated(2)
    factors = np.sqrt([[1, 1, 1], [1, 1, 1], [5, 5 / 3, 5 / 12]])
    plain = type(field)(
        field.gm_m3_s2, field.radius_m, field.cosine * factors, field.sine * factors
    )
    icgem = "\n".join(as_icgem(plain, rows_of(plain))).replace("errors", "norm unnormalized\n")
    shadr = "\n".join(as_shadr(plain, rows_of(plain))).replace(", 1, 0, 0", ", 0, 0, 0")
    assert math.isclose(plain.cosine[2, 0], -1.9566e-3, rel_tol=1e-4)  # Mars's J2
    for ours in (read(tmp_path, icgem), read(tmp_path, shadr)):
        assert ours.cosine == pytest.approx(field.cosine, rel=1e-14, abs=0)
        assert ours.sine == pytest.approx(field.sine, rel=1e-14, abs=0)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("gravity_field", "topography", 4, "product_type is 'topography'"),
        ("42828375650000.0", "3.986004415e14", 6, "not Mars's"),
        ("3396000.0", "NaN", 6, "'NaN' is not a finite number"),
        ("max_degree", "degree", 11, "has no max_degree"),
        ("max_degree        3", "max_degree 4", 21, "degree 4, order 0 is missing"),
        ("errors  ", "norm schmidt", 8, "norm is 'schmidt'"),
        ("end_of_head", "", 22, "no end_of_head"),
        ("gfc 2 0", "gfct 2 0", 15, "varies with time"),
        ("gfc 2 1", "gcf 2 1", 21, "degree 2, order 1 is missing"),
    ],
)
def test_a_faulty_icgem_file_is_refused_at_its_line(tmp_path, old, new, line, cause):
    with pytest.raises(InputError, match=f"field:{line}: .*{cause}"):
        read(tmp_path, ICGEM.replace(old, new))


def test_a_file_of_too_many_lines_is_refused(tmp_path):
    with pytest.raises(InputError, match="over the limit of 1,000,000 lines"):
        read(tmp_path, SHADR + "\n" * 1_000_000)


def test_the_published_field_is_the_same_as_gzipped_icgem(tmp_path, data):
    published = read_field(data / "gravity" / "jgmro_095a_sha.tab")
    text = "\r\n".join(as_icgem(published, rows_of(published)))
    (tmp_path / "field.gfc.gz").write_bytes(gzip.compress(text.encode(), 1))
    assert_same(read_field(tmp_path / "field.gfc.gz"), published)
