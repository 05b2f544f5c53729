import gzip

import numpy as np
import pytest

from electranav.api.inspect import inspect
from ground.formats.recordings.opening import open_recording
from sim_env.base.errors import InputError

SAMPLES = np.array([0.5 - 0.25j, 0.125j, -0.5, 0.25 + 0.375j], "<c8")
PARTS = SAMPLES.view("<f4")
GQRX = "gqrx_20240101_120000_437000000_1800000_fc.raw"


@pytest.mark.parametrize("name", [GQRX, f"pass 2 {GQRX}", GQRX.replace("_fc", "_fc_moon")])
def test_gqrxs_name_gives_the_rate_the_type_and_the_tuning(tmp_path, name):
    SAMPLES.tofile(tmp_path / name)
    assert open_recording(tmp_path / name).read(0, 4).tolist() == SAMPLES.tolist()
    expected = {"records": 4, "format": "raw", "sample_rate_hz": 1.8e6, "tuned_hz": 437e6}
    assert inspect(tmp_path / name).summary().items() >= expected.items()


def test_a_rate_that_is_given_overrides_the_name(tmp_path):
    SAMPLES.tofile(tmp_path / GQRX)
    assert open_recording(tmp_path / GQRX, 8000).rate_hz == 8000


@pytest.mark.parametrize(
    ("name", "datatype", "stored"),
    [
        ("a.bin", "cu8", (PARTS * 128 + 128).astype("u1")),
        ("a.cu8", None, (PARTS * 128 + 128).astype("u1")),
        ("a", "CS8", (PARTS * 128).astype("i1")),
        ("a.cu8", "ci16_be", (PARTS * 2**15).astype(">i2")),
        ("a.cfile", None, PARTS),
        ("a.sigmf-data", "cf32_le", PARTS),
    ],
)
def test_the_type_is_given_or_else_is_the_suffix(tmp_path, name, datatype, stored):
    stored.tofile(tmp_path / name)
    assert open_recording(tmp_path / name, 2.4e6, datatype).read(0, 4).tolist() == SAMPLES.tolist()
    assert inspect(tmp_path / name, sample_rate_hz=2.4e6, datatype=datatype).records == 4


@pytest.mark.parametrize("head", [b'{"', b"ID3\x80", b"\x1f\x8b"])
def test_samples_that_begin_like_another_format_are_still_samples(tmp_path, head):
    (tmp_path / "a").write_bytes(head + bytes(8))
    assert open_recording(tmp_path / "a", 8000, "cu8").length == 4 + len(head) // 2


def test_part_of_a_last_sample_is_dropped_with_a_warning(tmp_path):
    (tmp_path / GQRX).write_bytes(SAMPLES.tobytes()[:-3])
    recording = open_recording(tmp_path / GQRX)
    assert recording.length == 3
    assert "ends inside a sample" in recording.warnings[0]


@pytest.mark.parametrize(
    ("name", "rate_hz", "datatype", "cause"),
    [
        ("a.bin", None, None, "for raw I/Q give --sample-rate and --datatype"),
        ("a.bin", 8000, None, "need --datatype"),
        ("a.cu8", None, None, "need --sample-rate"),
        ("a.bin", 8000, "u8", "--datatype: 'u8' is no SigMF datatype, such as cu8"),
        ("a.bin", 2.4, "cu8", "--sample-rate: 2.4 is not from 1,000"),
        ("a.bin", np.nan, "cu8", "--sample-rate: nan"),
        ("a.cu8.gz", 8000, "cu8", "compressed"),
    ],
)
def test_what_is_missing_or_wrong_is_named(tmp_path, name, rate_hz, datatype, cause):
    raw = bytes([123, 130, 127, 125])
    (tmp_path / name).write_bytes(gzip.compress(raw) if name.endswith("gz") else raw)
    with pytest.raises(InputError, match=cause):
        open_recording(tmp_path / name, rate_hz, datatype)
