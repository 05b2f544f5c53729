import numpy as np
import pytest

from ground.formats.recordings.opening import open_recording
from ground.radio.tracking.front_end import FrontEnd
from ground.radio.tracking.levels import measure
from tests.ground.radio.signals import Signal, save_sigmf, save_wav


def tuned(path, frequency_hz):
    """A second of one channel, over several joints of blocks, with its samples' times."""
    recording = open_recording(path)
    front = FrontEnd(recording, measure(recording, 1.0, 1, keep_dc=True))
    channel = front.tune(frequency_hz, 16_384, 6000)
    index = np.arange(3000, 19_000)
    return channel, (index + 0.5) / channel.rate_hz, front.samples(channel, 3000, len(index))


@pytest.mark.parametrize(
    ("rate_hz", "real", "frequency_hz"),
    [(48_000, True, 11_500), (8000, True, 1500), (250_000.5, False, -90_000), (4000, False, 700)],
)
def test_a_chirp_comes_out_with_its_own_phase_and_no_delay(tmp_path, rate_hz, real, frequency_hz):
    signal = Signal(frequency_hz=frequency_hz, rate_hz_s=-120)
    wave = signal.samples(rate_hz, 1.5, None)
    if real:
        path = save_wav(tmp_path / "a.wav", wave.real, rate_hz)
    else:
        path = save_sigmf(tmp_path / "a", wave, rate_hz)
    channel, time_s, samples = tuned(path, frequency_hz + 900)
    expected = np.exp(2j * np.pi * (signal.phase_cycles(time_s) - channel.centre_hz * time_s))
    assert abs(samples - expected).max() < 1e-3


def test_a_tone_that_would_alias_into_the_channel_is_80_db_down(tmp_path):
    wave = Signal(frequency_hz=17_001.7).samples(96_000, 1.5, None)
    _, _, samples = tuned(save_sigmf(tmp_path / "a", wave, 96_000), 0)
    assert abs(samples).max() < 1e-4
