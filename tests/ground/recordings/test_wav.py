import struct

import numpy as np
import pytest
from scipy.io import wavfile

from ground.recordings.formats import open_recording
from sim_env.errors import InputError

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


REFUSED = {
    "is empty": b"",
    "holds 4 of its 6 samples": riff(FORMAT, DATA)[:-4],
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


def test_a_file_cut_anywhere_is_called_truncated(opening):
    whole = riff(FORMAT, DATA)
    for size in range(len(b"RIFF"), len(whole)):
        with pytest.raises(InputError, match="truncated"):
            opening(whole[:size])


def test_a_folder_or_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="a folder"):
        open_recording(tmp_path)
    with pytest.raises(InputError, match="No such file"):
        open_recording(tmp_path / "none.wav")
