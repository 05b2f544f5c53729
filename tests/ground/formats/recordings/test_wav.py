import os
import struct
import wave

import numpy as np
import pytest
from hypothesis import given
from scipy.io import wavfile

from ground.formats.recordings.opening import open_recording
from sim_env.base.errors import InputError
from tests.damage import damaged, read_or_refused

VALUES = np.array([0.0, 0.5, -0.25, -1.0, 0.125, 0.75])
PCM16 = (VALUES * 2**15).astype("<i2").tobytes()
PCM24 = b"".join(int(v * 2**23).to_bytes(3, "little", signed=True) for v in VALUES)
GUID_TAIL = bytes.fromhex("000000001000800000aa00389b71")


def chunk(name, body, size=None):
    return name + struct.pack("<I", len(body) if size is None else size) + body


def layout(tag=1, channels=1, bits=16, rate=8000):
    frame = channels * bits // 8
    return struct.pack("<HHIIHH", tag, channels, rate, rate * frame, frame, bits)


def extensible(tag, bits):
    return layout(0xFFFE, bits=bits) + struct.pack("<HHIH", 22, bits, 4, tag) + GUID_TAIL


def riff(*chunks, form=b"RIFF", size=None):
    return chunk(form, b"WAVE" + b"".join(chunks), size)


FORMAT, DATA = chunk(b"fmt ", layout()), chunk(b"data", PCM16)
KIWI = [chunk(b"kiwi", bytes(10)) + chunk(b"data", PCM16[k : k + 4]) for k in (0, 4, 8)]
LONG_SIZES = chunk(b"ds64", struct.pack("<QQQI", 100, len(PCM16), 6, 0))


@pytest.fixture
def opening(tmp_path):
    def open_bytes(raw):
        (tmp_path / "a.wav").write_bytes(raw)
        return open_recording(tmp_path / "a.wav")

    return open_bytes


@pytest.mark.parametrize(
    "stored",
    [
        (VALUES * 128 + 128).astype(np.uint8),
        (VALUES * 2**15).astype(np.int16),
        (VALUES * 2**31).astype(np.int32),
        VALUES.astype(np.float32),
        VALUES,
    ],
    ids=lambda stored: stored.dtype.name,
)
def test_what_scipy_writes_is_read_with_full_scale_at_one(tmp_path, stored):
    wavfile.write(tmp_path / "mono.wav", 44100, stored)
    wavfile.write(tmp_path / "iq.wav", 44100, stored.reshape(-1, 2))
    mono, iq = (open_recording(tmp_path / name) for name in ("mono.wav", "iq.wav"))
    assert (mono.length, mono.band_hz) == (6, (0, 22050))
    assert (iq.length, iq.band_hz) == (3, (-22050, 22050))
    assert mono.read(1, 6).tolist() == VALUES[1:].tolist()
    assert iq.read(1, 3).tolist() == [-0.25 - 1j, 0.125 + 0.75j]


@pytest.mark.parametrize("weights", [(1, 1), (1, 0), (0, 1)])
def test_audio_saved_as_stereo_is_read_as_real(tmp_path, weights):
    wavfile.write(tmp_path / "a.wav", 8000, np.outer(VALUES, weights))
    recording = open_recording(tmp_path / "a.wav")
    assert recording.band_hz == (0, 4000)
    assert recording.read(1, 6).tolist() == VALUES[1:].tolist()


VARIETIES = {
    "24 bits": riff(chunk(b"fmt ", layout(bits=24)), chunk(b"data", PCM24)),
    "extensible": riff(chunk(b"fmt ", extensible(1, 24)), chunk(b"data", PCM24)),
    "extensible float": riff(
        chunk(b"fmt ", extensible(3, 32)), chunk(b"data", VALUES.astype("<f4").tobytes())
    ),
    "extra chunks": riff(chunk(b"JUNK", b"odd") + b"\0", FORMAT, DATA, chunk(b"LIST", b"INFO")),
    "unpadded chunk": riff(FORMAT, chunk(b"auxi", b"odd"), DATA),
    "chunk padded with a space": riff(FORMAT, chunk(b"auxi", b"odd") + b" ", DATA),
    "size 16 too large": riff(FORMAT, chunk(b"data", PCM16, len(PCM16) + 16)),
    "size of the whole file": riff(FORMAT, chunk(b"data", PCM16, len(PCM16) + 44), size=0),
    "form 16 too small": riff(FORMAT, DATA, size=len(PCM16) + 20),
    "only the form closed": riff(FORMAT, chunk(b"data", PCM16, 0)),
    "appended tag": riff(FORMAT, DATA) + b"TAG" + bytes(125),
    **{
        f"RF64 left at {size:#x}": riff(
            chunk(b"ds64", struct.pack("<QQQI", size, size, 0, 0)),
            FORMAT,
            chunk(b"data", PCM16, 2**32 - 1),
            form=b"RF64",
            size=2**32 - 1,
        )
        for size in (0, 2**63 - 1, 2**64 - 1)
    },
    "several data chunks": riff(FORMAT, *KIWI, chunk(b"LIST", b"INFO")),
    "several data chunks, never closed": riff(FORMAT, *KIWI, size=0),
    "data first": riff(DATA, FORMAT),
    "RF64": riff(
        LONG_SIZES,
        FORMAT,
        chunk(b"data", PCM16, 2**32 - 1),
        chunk(b"LIST", b"INFO"),
        form=b"RF64",
        size=2**32 - 1,
    ),
    **{
        f"streamed {size:#x}": riff(FORMAT, chunk(b"data", PCM16 + b"\1", size), size=size)
        for size in (0, 0x7FFFF000, 2**31, 2**32 - 1)
    },
}


@pytest.mark.parametrize("name", VARIETIES)
def test_each_variety_of_header_gives_the_same_samples(opening, name):
    recording = opening(VARIETIES[name])
    assert recording.read(0, recording.length).tolist() == VALUES.tolist()
    assert recording.warnings == ()


def test_samples_after_the_last_update_of_the_header_are_read_with_a_warning(tmp_path):
    with (tmp_path / "a.wav").open("wb") as file, wave.open(file, "wb") as writer:
        writer.setparams((1, 2, 8000, 0, "NONE", ""))
        writer.writeframes(PCM16[:4])
        writer.writeframesraw(PCM16[4:])
        file.flush()
        recording = open_recording(tmp_path / "a.wav")
    assert recording.read(0, recording.length).tolist() == VALUES.tolist()
    assert recording.warnings == ("the header counts 2 samples, and all 6 are read",)


@pytest.mark.parametrize("trailer", [b"", chunk(b"LIST", b"INFO")], ids=["bare", "with a list"])
def test_a_size_that_wrapped_at_4_gib_is_read_to_the_last_sample(tmp_path, trailer):
    with (tmp_path / "a.wav").open("wb") as file:
        file.write(riff(FORMAT, chunk(b"data", b"", len(PCM16))))
        file.seek(2**32, os.SEEK_CUR)  # a hole, which takes no room
        file.write(PCM16 + trailer)
    recording = open_recording(tmp_path / "a.wav")
    assert recording.read(2**31, recording.length).tolist() == VALUES.tolist()


def test_the_tuning_comes_from_a_binary_auxi_chunk_only(opening):
    dates = struct.pack("<8H", 2024, 5, 3, 1, 12, 0, 0, 0) * 2
    binary, xml = dates + struct.pack("<I", 437_100_000), ("<?xml " * 9).encode("utf-16-le")
    tunings = [opening(riff(FORMAT, chunk(b"auxi", body), DATA)).tuned_hz for body in (binary, xml)]
    assert tunings == [437.1e6, None]


@given(
    raw=damaged(VARIETIES["RF64"])
    | damaged(VARIETIES["extra chunks"])
    | damaged(riff(FORMAT, *KIWI))
)
def test_a_damaged_file_is_refused_or_can_be_read_to_its_end(tmp_path, raw):
    if recording := read_or_refused(open_recording, tmp_path / "a.wav", raw):
        assert len(recording.read(0, recording.length)) == recording.length


REFUSED = {
    "compressed; unpack it": b"\x1f\x8b\x08" + bytes(40),
    "is empty": b"",
    "holds 0 of its 6 samples": riff(FORMAT, DATA)[:-11],
    "no samples": riff(FORMAT, chunk(b"data", b""), chunk(b"LIST", b"INFO")),
    "no format chunk": riff(DATA),
    "µ-law": riff(chunk(b"fmt ", layout(tag=7, bits=8)), DATA),
    "3 channels": riff(chunk(b"fmt ", layout(channels=3)), DATA),
    "samples of 16 bits": riff(chunk(b"fmt ", layout(tag=3)), DATA),
    "sample rate, 0 Hz": riff(chunk(b"fmt ", layout(rate=0)), DATA),
    "this is Ogg": b"OggS" + bytes(40),
    "neither a WAV file nor": b"time,frequency\n",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(opening, cause):
    with pytest.raises(InputError, match=rf"a\.wav: .*{cause}"):
        opening(REFUSED[cause])


@pytest.mark.parametrize("chunks", [[DATA], KIWI], ids=["one chunk", "several"])
def test_a_file_cut_anywhere_is_called_truncated_and_gives_the_samples_left(opening, chunks):
    whole = riff(FORMAT, *chunks)
    ends = [whole.index(b"data") + 10]
    for k in range(1, len(VALUES)):
        ends.append(ends[-1] + 2 + (len(KIWI[0]) - 4) * (chunks is KIWI and k % 2 == 0))
    for size in range(len(b"RIFF"), len(whole)):
        if left := sum(end <= size for end in ends):
            recording = opening(whole[:size])
            assert recording.read(0, recording.length).tolist() == VALUES[:left].tolist()
            assert "truncated" in recording.warnings[0]
        else:
            with pytest.raises(InputError, match="truncated"):
                opening(whole[:size])


def test_any_stretch_is_read_across_thousands_of_chunks(opening):
    ramp = np.arange(9000, dtype="<i2")
    recording = opening(riff(FORMAT, *(chunk(b"data", x.tobytes()) for x in ramp.reshape(-1, 3))))
    assert (recording.length, len(recording.spans_s)) == (9000, 1)
    assert (recording.read(4001, 8999) * 2**15).tolist() == ramp[4001:8999].tolist()


def test_a_folder_or_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="a folder"):
        open_recording(tmp_path)
    with pytest.raises(InputError, match="No such file"):
        open_recording(tmp_path / "none.wav")
