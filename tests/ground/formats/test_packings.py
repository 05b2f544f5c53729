import bz2
import lzma
import random
import zlib

import pytest

from ground.formats.text import MIB, read_bytes, read_text
from sim_env.base.errors import InputError

TEXT = random.Random(0).randbytes(40_000).hex().encode()
PACKINGS = pytest.mark.parametrize(
    "pack",
    [bz2.compress, lambda raw: bz2.compress(raw, 1), lambda raw: lzma.compress(raw, preset=0)],
)


@pytest.fixture
def stored(tmp_path):
    def store(raw):
        (tmp_path / "file").write_bytes(raw)
        return tmp_path / "file"

    return store


@PACKINGS
def test_every_stream_is_read(stored, pack):
    path = stored(pack(TEXT) + pack(b"") + bytes(8) + pack(b"end") + bytes(4))
    assert read_text(path) == f"{TEXT.decode()}end"


@PACKINGS
def test_damage_in_any_stream_is_refused(stored, pack):
    whole = pack(TEXT)
    for raw, cause in ((whole + whole[:-3], "cut short"), (whole + b"?" + whole[1:], "damaged")):
        with pytest.raises(InputError, match=f"file is {cause}"):
            read_text(stored(raw))


@PACKINGS
def test_the_limit_holds_for_all_streams_together(stored, pack):
    half = pack(b"x" * MIB)
    assert len(read_bytes(stored(half * 2), 2 * MIB)) == 2 * MIB
    with pytest.raises(InputError, match="unpacks to over the limit"):
        read_bytes(stored(half * 5000), 2 * MIB)


def test_an_xz_file_cannot_claim_gigabytes(stored):
    raw = bytearray(lzma.compress(b"x", preset=0))
    raw[16] = 38  # the first block's dictionary: 2 GiB
    raw[20:24] = zlib.crc32(raw[12:20]).to_bytes(4, "little")
    with pytest.raises(InputError, match="needs over 128 MiB of memory"):
        read_text(stored(raw))
