import codecs
from decimal import Decimal

import pytest

from sim_env.errors import InputError
from sim_env.text import number, numeral, read_text

TEXT = "KEY = 1\nCOMMENT café\n"


@pytest.mark.parametrize(
    "raw",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "cp1252", "utf-16-le", "utf-16-be")),
        codecs.BOM_UTF16_LE + TEXT.encode("utf-16-le"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        codecs.BOM_UTF32_LE + TEXT.encode("utf-32-le"),
        codecs.BOM_UTF32_BE + TEXT.encode("utf-32-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace(" ", "\xa0").encode(),
        TEXT.encode() + b"\x1a",
    ],
    ids=range(13),
)
def test_text_is_the_same_however_it_was_saved(tmp_path, raw):
    (tmp_path / "file").write_bytes(raw)
    assert read_text(tmp_path / "file") == TEXT


@pytest.mark.parametrize(
    ("raw", "cause"),
    [(b"\x1f\x8b\x08\x00\x00", "binary"), (TEXT.encode("utf-16")[:-1], "damaged utf-16")],
)
def test_what_is_not_text_is_refused(tmp_path, raw, cause):
    (tmp_path / "file").write_bytes(raw)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "file")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="absent: cannot read the file"):
        read_text(tmp_path / "absent")


@pytest.mark.parametrize(
    "word", ["-1250", "-1250.", "-01250.0", "-1.25E+003", "-.125e4", "-1.25D3", "−1250"]
)
def test_each_spelling_of_a_number_is_read(word):
    assert number(word, "file", 1) == -1250


@pytest.mark.parametrize("word", ["", "nan", "inf", "1e999", "1_000", "0x10", "1.2.3", "１２"])
def test_anything_else_is_refused_with_its_place(word):
    with pytest.raises(InputError, match=r"^file:7: .* is not a finite number$"):
        number(word, "file", 7)


def test_a_comma_is_not_guessed_at():
    with pytest.raises(InputError, match="use a decimal point"):
        number("1,250", "file", 1)


def test_digits_beyond_a_float_are_kept():
    assert Decimal(numeral("437100000.0000000001", "file", 1)) - 437100000 == Decimal("1e-10")


def test_a_vanishing_number_is_zero():
    assert Decimal(numeral("1e-" + "9" * 30, "file", 1)) == 0


def test_a_name_that_no_file_can_have_is_bad_input():
    with pytest.raises(InputError, match="is no file name"):
        read_text("a\0")
