import hashlib
import json

import numpy as np
import pytest
import sigmf
from hypothesis import given

from ground.formats.recordings.opening import open_recording
from sim_env.base.errors import InputError
from tests.damage import damaged, read_or_refused
from tests.ground.radio.signals import columns, save_sigmf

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


@pytest.mark.parametrize("form", "cr")
@pytest.mark.parametrize(
    "word",
    ["i8", "u8"]
    + [
        f"{w}_{order}" for w in ("f32", "f64", "i16", "i32", "u16", "u32") for order in ("le", "be")
    ],
)
def test_every_datatype_of_the_standard_is_read(meta, form, word):
    kind, bits = word[0], int(word[1:3])
    values = columns(SAMPLES).ravel()
    stored = values if kind == "f" else (values + (kind == "u")) * 2 ** (bits - 1)
    order = ">" if word.endswith("be") else "<"
    stored.astype(f"{order}{kind}{bits // 8}").tofile(meta.with_suffix(".sigmf-data"))
    recording = open_recording(edit(meta, datatype=form + word))
    expected = SAMPLES if form == "c" else values
    assert recording.read(0, recording.length).tolist() == expected.tolist()


def test_without_a_byte_order_as_from_gnu_radio_it_is_little_endian(meta):
    assert open_recording(edit(meta, datatype="ci16")).read(0, 4).tolist() == SAMPLES.tolist()


def test_captures_that_may_have_a_gap_between_them_get_a_warning(meta):
    unsure = [{"core:sample_start": 0}, {"core:sample_start": 2}]
    assert "2 captures are taken to follow" in open_recording(edit(meta, unsure)).warnings[0]
    sure = [{"core:sample_start": k, "core:global_index": 100 + k} for k in (0, 2)]
    assert open_recording(edit(meta, sure)).warnings == ()


def at(start, second=None, index=None):
    stamp = second and f"2024-01-01T00:{second}Z"
    return {"core:sample_start": start, "core:datetime": stamp, "core:global_index": index}


# Two seconds at 8000 samples a second; the spans that were recorded, in seconds.
GAPS = {
    "by datetime": ([at(0, "00:00"), at(12_000, "01:00")], [(0, 1.5), (60, 60.5)]),
    "of 2 ms": ([at(0, "00:00"), at(8000, "00:01.002")], [(0, 1), (1.002, 2.002)]),
    "by index": ([at(0, index=70), at(8000, index=12_070)], [(0, 1), (1.5, 2.5)]),
    "by an omitted index": ([at(0), at(8000, index=12_000)], [(0, 1), (1.5, 2.5)]),
    "of one sample": (
        [at(0, index=2**60), at(8000, index=2**60 + 8001)],
        [(0, 1), (1.000125, 2.000125)],
    ),
    "that the index does not count": (
        [at(0, "00:00", 0), at(8000, "00:09", 8000)],
        [(0, 1), (9, 10)],
    ),
    "past a capture with no stamp": (
        [at(0, "00:00"), at(4000), at(8000, "00:09")],
        [(0, 1), (9, 10)],
    ),
    "backward": ([at(0, "00:30"), at(8000, "00:00")], [(0, 1), (1, 2)]),
    "none in stamps of whole seconds": ([at(0, "00:00"), at(12_000, "00:02")], [(0, 2)]),
    "none in late stamps": ([at(0, "00:00.000", 0), at(8000, "00:01.020", 8000)], [(0, 2)]),
    "none in a stamp that is no date": ([at(0, "00:00"), at(8000, "soon")], [(0, 2)]),
}


@pytest.mark.parametrize("name", GAPS)
def test_a_gap_between_captures_is_put_on_the_time_axis(tmp_path, name):
    captures, spans_s = GAPS[name]
    ramp = np.arange(1, 16_001) * (1 + 0j)
    recording = open_recording(edit(save_sigmf(tmp_path / "a", ramp, 8000, "ci16_le"), captures))
    assert np.array(recording.spans_s) == pytest.approx(np.array(spans_s))
    read = recording.read(0, recording.length).real
    assert read[read > 0] == pytest.approx(ramp.real / 32_000, abs=2**-15)
    assert any("has a gap" in note for note in recording.notes) == (len(spans_s) > 1)


def test_captures_are_counted_from_the_datasets_offset(meta):
    recording = open_recording(edit(meta, [at(100), at(102, index=105)], offset=100))
    assert recording.read(0, 7).tolist() == [*SAMPLES[:2], 0, 0, 0, *SAMPLES[2:]]


@pytest.mark.parametrize(("name", "optional"), [("scrambler", True), ("antenna", False)])
def test_an_extension_that_is_optional_or_only_descriptive_is_passed_over(meta, name, optional):
    extensions = [{"name": name, "version": "1.0.0", "optional": optional}]
    assert open_recording(edit(meta, extensions=extensions)).length == 4


def test_an_archive_of_the_sigmf_library_is_read_in_place(meta, tmp_path):
    sigmf.fromfile(str(meta)).archive(str(tmp_path / "packed.sigmf"))
    recording = open_recording(tmp_path / "packed.sigmf")
    assert recording.read(0, recording.length).tolist() == SAMPLES.tolist()
    assert (recording.rate_hz, recording.tuned_hz) == (48_000.5, 437.1e6)
    raw = (tmp_path / "packed.sigmf").read_bytes()
    data = meta.with_suffix(".sigmf-data").read_bytes()
    assert read_or_refused(open_recording, tmp_path / "cut", raw[: raw.index(data) + 4]) is None


def test_metadata_under_another_suffix_is_known_by_its_content(meta):
    assert open_recording(meta.rename(meta.with_suffix(".json"))).length == 4


SOUND = json.dumps(
    {
        "global": {"core:datatype": "ci16_le", "core:sample_rate": 8e3, "core:trailing_bytes": 0},
        "captures": [{"core:sample_start": 0, "core:frequency": 4e8, "core:header_bytes": 4}],
        "annotations": [{"core:sample_start": 1, "core:sample_count": 2}],
    }
)


@given(raw=damaged(SOUND.encode()))
def test_damaged_metadata_is_refused_or_gives_samples_that_are_there(meta, raw):
    if recording := read_or_refused(open_recording, meta, raw):
        assert len(recording.read(0, recording.length)) == recording.length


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
        ({"datatype": "ci12_le"}, "unsupported core:datatype 'ci12_le'"),
        ({"captures": [at(0), at(2, index=2**63)]}, "too long to be true"),
        (
            {"extensions": [{"name": "scrambler", "version": "1.0.0", "optional": False}]},
            "requires the unknown extension 'scrambler'",
        ),
        ({"extensions": {"scrambler": "v1"}}, "requires the unknown extension"),
        (
            {"captures": [{"sdrangel:sample_rate": 1}, {"sdrangel:sample_rate": 2}]},
            "sample_rate changes",
        ),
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
