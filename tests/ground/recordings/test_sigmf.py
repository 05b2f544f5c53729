import hashlib
import json

import numpy as np
import pytest

from ground.recordings.formats import open_recording
from sim_env.errors import InputError
from tests.ground.recordings.signals import columns, save_sigmf

SAMPLES = np.array([0.5 - 0.25j, 0.125j, -0.5, 0.25 + 0.375j])


@pytest.fixture
def meta(tmp_path):
    return save_sigmf(tmp_path / "pass.1", SAMPLES, 48_000.5, "ci16_le")


def edit(meta, captures=None, annotations=None, **fields):
    document = json.loads(meta.read_text())
    document["global"] |= {f"core:{key}": value for key, value in fields.items()}
    document["captures"] = captures or document["captures"]
    document["annotations"] = annotations or []
    meta.write_text(json.dumps(document))
    return meta


@pytest.mark.parametrize("datatype", ["ci8", "cu8", "ci16_le", "cf32_le"])
def test_each_datatype_is_read_to_its_last_bit(tmp_path, datatype):
    recording = open_recording(save_sigmf(tmp_path / "a", SAMPLES, 2.4e6, datatype))
    read = recording.read(0, recording.length)
    assert columns(read) == pytest.approx(columns(SAMPLES), abs=2**-7)


@pytest.mark.parametrize("ending", [".sigmf-meta", ".sigmf-data", ".sigmf-", ".sigmf", ""])
def test_any_of_its_names_opens_a_recording(meta, ending):
    recording = open_recording(meta.parent / f"pass.1{ending}")
    assert (recording.length, recording.rate_hz) == (4, 48_000.5)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_metadata_is_read_however_an_editor_saved_it(meta, encoding):
    text = meta.read_text().replace('"1.0.0"', '"1.0.0", "core:author": "Muñoz"')
    meta.write_bytes(text.replace("48000.5", '"4.80005e4"').replace("\n", "\r\n").encode(encoding))
    assert open_recording(meta).rate_hz == 48_000.5


def test_a_dataset_of_another_name_is_read_between_its_header_and_trailer(meta):
    raw = b"abc" + meta.with_suffix(".sigmf-data").read_bytes() + b"z"
    (meta.parent / "raw.bin").write_bytes(raw)
    digest = hashlib.sha512(raw).hexdigest().upper()
    edit(meta, [{"core:header_bytes": 3}], dataset="raw.bin", trailing_bytes=1, sha512=digest)
    recording = open_recording(meta)
    assert recording.read(0, recording.length).tolist() == SAMPLES.tolist()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"datatype": "ri16_be"}, "unsupported core:datatype 'ri16_be'"),
        ({"datatype": None}, "no core:datatype"),
        ({"sample_rate": None}, "no core:sample_rate"),
        ({"sample_rate": "fast"}, 'core:sample_rate is "fast"'),
        ({"sample_rate": float("nan")}, "core:sample_rate is NaN"),
        ({"num_channels": 2}, "2 channels"),
        ({"sha512": "00"}, "do not match core:sha512"),
        ({"dataset": "../other"}, "beside the metadata"),
        ({"captures": [{"core:frequency": 1}, {"core:frequency": 2}]}, "frequency changes"),
        ({"captures": "all"}, "not a list"),
        (
            {"annotations": [{"core:sample_start": 2, "core:sample_count": 7}]},
            "truncated: the file holds 4 of the metadata's 9",
        ),
    ],
)
def test_bad_metadata_is_refused_with_the_cause(meta, changes, cause):
    with pytest.raises(InputError, match=cause):
        open_recording(edit(meta, **changes))


def test_broken_json_is_refused_with_its_line(meta):
    meta.write_text('{\n"global": {\n"core:datatype" "ci8"}}')
    with pytest.raises(InputError, match="sigmf-meta:3: the metadata is not JSON"):
        open_recording(meta)


def test_data_that_are_cut_or_missing_are_refused_by_name(meta):
    data = meta.with_suffix(".sigmf-data")
    data.write_bytes(data.read_bytes()[:-1])
    with pytest.raises(InputError, match="sigmf-data: truncated"):
        open_recording(meta)
    data.unlink()
    with pytest.raises(InputError, match="sigmf-data: cannot read"):
        open_recording(meta)
