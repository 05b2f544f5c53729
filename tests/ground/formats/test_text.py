import codecs
import gzip
import os
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground.formats.text import MAX_FILE_BYTES, MIB, number, numeral, read_text
from sim_env.base.errors import InputError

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
        TEXT.replace("\n", "\r\r\n").encode(),
        codecs.BOM_UTF8 + TEXT.encode("cp1252"),
        TEXT.replace(" = ", "\xa0= ").encode()[:-3] + b"\xe9\n",
        TEXT.replace("T c", "T\xa0c").encode()[:-3] + b"\xe9\n",
        gzip.compress(TEXT.encode("utf-16")),
        gzip.compress(TEXT[:5].encode()) + gzip.compress(TEXT[5:].encode()),
    ],
    ids=range(19),
)
def test_text_is_the_same_however_it_was_saved(tmp_path, raw):
    (tmp_path / "file").write_bytes(raw)
    assert read_text(tmp_path / "file") == TEXT


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b"\x7fELF\x02\x00", "binary"),
        (TEXT.encode("utf-16")[:-1], "damaged utf-16"),
        (gzip.compress(TEXT.encode())[:-1], "gzip file is cut short"),
        (gzip.compress(TEXT.encode())[:-8] + bytes(8), "gzip file is damaged"),
        (b"\x28\xb5\x2f\xfd", "packed with zstd"),
    ],
    ids=range(5),
)
def test_what_is_not_text_is_refused(tmp_path, raw, cause):
    (tmp_path / "file").write_bytes(raw)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "file")


@pytest.mark.parametrize(
    ("pack", "cause"), [(bytes, "is over"), (gzip.compress, "unpacks to over")]
)
def test_the_limit_holds_to_the_byte(tmp_path, pack, cause):
    path = tmp_path / "file"
    path.write_bytes(pack(b"x" * 2 * MIB))
    assert len(read_text(path, 2 * MIB)) == 2 * MIB
    path.write_bytes(pack(b"x" * (2 * MIB + 1)))
    with pytest.raises(InputError, match=f"{cause} the limit of 2 MiB"):
        read_text(path, 2 * MIB)


def test_there_is_a_limit_by_default(tmp_path):
    (tmp_path / "file").touch()
    os.truncate(tmp_path / "file", MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="is over the limit of 256 MiB"):
        read_text(tmp_path / "file")


def test_a_pipe_is_read_and_held_to_the_limit():
    def through_a_pipe(limit_bytes):
        reading, writing = os.pipe()
        with os.fdopen(reading):
            with os.fdopen(writing, "wb") as file:
                file.write(TEXT.encode())
            return read_text(f"/dev/fd/{reading}", limit_bytes)

    assert through_a_pipe(100) == TEXT
    with pytest.raises(InputError, match="is over the limit"):
        through_a_pipe(10)


@given(
    lines=st.lists(st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1)),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_any_lines_come_back_as_they_were(tmp_path, lines, encoding, line_end, pack):
    (tmp_path / "file").write_bytes(pack(line_end.join(["KEY", *lines]).encode(encoding)))
    assert read_text(tmp_path / "file").split("\n") == ["KEY", *lines]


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
