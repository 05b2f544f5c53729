import numpy as np
import pytest

from ground.formats.recordings.opening import open_recording
from ground.radio.tracking.levels import measure
from sim_env.base.errors import InputError
from tests.ground.radio.signals import Signal, received, save_sigmf, save_wav

RATE_HZ = 8000


def levels_of(path, count_time_s=1.0):
    recording = open_recording(path)
    return measure(recording, count_time_s, round(recording.duration_s / count_time_s), False)


@pytest.mark.parametrize("peak", [1.0, 0.3], ids=["at full scale", "before the converter"])
def test_only_the_counts_that_reach_a_limit_are_clipped(tmp_path, peak):
    noise = received([], RATE_HZ, 3, real=True)
    limit = 5 * noise.std()
    noise[RATE_HZ : 2 * RATE_HZ] *= 3
    path = save_wav(tmp_path / "a.wav", noise.clip(-limit, limit), RATE_HZ, peak)
    assert levels_of(path).clipped.tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("samples", "peak"),
    [
        (received([], RATE_HZ, 10, real=True), 1.0),
        (received([], RATE_HZ, 1, real=True), 2**-14),
        (Signal(frequency_hz=RATE_HZ / 4).samples(RATE_HZ, 1, None).real, 0.9),
        (Signal().samples(RATE_HZ, 1, None).real, 0.9),
    ],
    ids=["normalised noise", "noise of one bit", "periodic tone", "tone"],
)
def test_a_whole_signal_is_not_called_clipped(tmp_path, samples, peak):
    path = save_wav(tmp_path / "a.wav", samples, RATE_HZ, peak)
    assert not levels_of(path).clipped.any()
    assert not levels_of(path, 0.01).clipped.any()


def test_a_carrier_that_crosses_0_hz_is_not_taken_for_the_offset(tmp_path):
    wave = Signal(cn0_dbhz=0, frequency_hz=-110, rate_hz_s=20).samples(RATE_HZ, 11, None)
    # The file holds this over twice its peak.
    levels = levels_of(save_sigmf(tmp_path / "a", wave + 1, RATE_HZ))
    assert levels.offset_at(5.5) == pytest.approx(1 / 4, abs=0.003)


def test_a_nan_is_refused_with_its_place(tmp_path):
    samples = received([], RATE_HZ, 2)
    samples[12_000] = np.nan
    with pytest.raises(InputError, match=r"sample 12,000, at 1\.500 s, is NaN"):
        levels_of(save_sigmf(tmp_path / "a", samples, RATE_HZ))
