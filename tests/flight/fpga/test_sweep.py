"""Acquisition, and what must not be taken for a carrier."""

import numpy as np
import pytest

from flight.fpga import sweep
from ground.radio.datapath import Datapath, Settings
from tests.flight.fpga.signals import NOISE, RATE_HZ, Signal, pairs, watch

DWELL = 4096
MODES = ["carrier", "residual", "suppressed"]


def _locks(settings, blocks, backend="c"):
    locked, frequency_hz = watch(Datapath(settings, backend), blocks, "locked", "frequency_hz")
    return locked.astype(bool), frequency_hz


@pytest.mark.parametrize("frequency_hz", [-9900.0, 0.0, 2000.0, 9900.0])
@pytest.mark.parametrize("mode", MODES)
def test_one_sweep_finds_the_carrier_when_equation_4_5_says(mode, frequency_hz):
    signal = Signal(45.0, frequency_hz, mode=mode)
    locked, found_hz = _locks(
        Settings(RATE_HZ, mode, bandwidth_hz=400.0), signal.blocks(240, DWELL)
    )
    first, steps = locked.argmax(), (frequency_hz + 10_000) / (400 / 4)
    assert steps - 8 <= first <= steps + 8
    assert locked[first:].all()
    assert np.abs(found_hz[first:] - frequency_hz).max() < 100


def test_the_sweep_starts_again_and_finds_a_carrier_that_comes_late():
    blocks = [*Signal(NOISE).blocks(70, DWELL), *Signal(50.0, -5000.0).blocks(60, DWELL)]
    locked, found_hz = _locks(Settings(RATE_HZ, bandwidth_hz=1000.0), blocks)
    assert locked.argmax() > 81
    assert locked[-1]
    assert found_hz[-1] == pytest.approx(-5000, abs=100)


@pytest.mark.parametrize("bandwidth_hz", [100.0, 10_000.0])
@pytest.mark.parametrize("mode", MODES)
def test_noise_never_locks_and_never_carries_the_frequency_away(mode, bandwidth_hz):
    settings = Settings(RATE_HZ, mode, bandwidth_hz=bandwidth_hz, sweep_hz=2000.0)
    # Three quarters of a dwell each, so that the frequency is also seen between the steps.
    locked, found_hz = _locks(settings, Signal(NOISE).blocks(2500, 3 * DWELL // 4))
    assert not locked.any()
    assert np.abs(found_hz).max() <= 2000 + bandwidth_hz * 1.0001


@pytest.mark.parametrize("mode", MODES)
def test_the_lock_statistics_scatter_in_noise_is_what_the_threshold_assumes(mode):
    """A dwell above 3σ holds the sweep for one more. The normal distribution gives 1.35 in 1000."""
    settings = Settings(RATE_HZ, mode, bandwidth_hz=100.0)
    (found_hz,) = watch(Datapath(settings), Signal(NOISE).blocks(6000, DWELL), "frequency_hz")
    held = np.abs(found_hz / 25 - np.round(found_hz / 25)) > 1e-6
    assert 1 <= held.sum() <= 18


@pytest.mark.parametrize("mode", MODES)
def test_silence_never_locks_and_has_no_estimates(mode):
    path = Datapath(Settings(RATE_HZ, mode, bandwidth_hz=1000.0))
    assert not watch(path, np.zeros((200, DWELL, 2), np.int16), "locked").any()
    assert (path.snr_db, path.cn0_dbhz, path.rssi_dbm(526.0)) == (None, None, None)


@pytest.mark.parametrize("mode", MODES)
def test_lock_is_dropped_in_a_fade_and_found_again_without_a_whole_sweep(mode):
    blocks = Signal(50.0, 3000.0, mode=mode).blocks(200, DWELL)
    blocks[150:156] = Signal(NOISE, seed=1).blocks(6, DWELL)
    locked, found_hz = _locks(Settings(RATE_HZ, mode, bandwidth_hz=400.0), blocks)
    assert locked[149]
    assert not locked[153:158].any()
    assert locked[166:].all()
    assert found_hz[-1] == pytest.approx(3000, abs=50)


def test_a_carrier_is_not_followed_out_of_the_sweeps_span():
    signal = Signal(55.0, 0.0, 1000.0)
    settings = Settings(RATE_HZ, bandwidth_hz=200.0, sweep_hz=500.0)
    locked, found_hz = _locks(settings, signal.blocks(1600, 256))
    assert locked.any()
    assert not locked[-1]
    assert found_hz.max() == pytest.approx(500 + 200)


@pytest.mark.parametrize(
    ("mode", "idle", "cn0_dbhz"),
    [
        *[("residual", True, cn0) for cn0 in (37.0, 45.0, 65.0)],
        *[("suppressed", idle, cn0) for idle in (False, True) for cn0 in (50.0, 65.0)],
    ],
)
@pytest.mark.parametrize("symbol_rate_hz", [2000.0, 8000.0])
def test_the_sweep_passes_the_datas_sidebands(mode, idle, cn0_dbhz, symbol_rate_hz):
    signal = Signal(cn0_dbhz, 2000.0, 0.0, mode, symbol_rate_hz, idle)
    settings = Settings(RATE_HZ, mode, arm_hz=symbol_rate_hz, bandwidth_hz=200.0)
    locked, found_hz = _locks(settings, signal.blocks(600, DWELL))
    assert locked[-1]
    assert np.abs(found_hz[locked] - 2000).max() < 200


@pytest.mark.parametrize(("mode", "false_hz"), [("residual", -8000.0), ("suppressed", -4000.0)])
def test_without_the_guard_a_sideband_is_taken_for_the_carrier(mode, false_hz, monkeypatch):
    signal = Signal(60.0, 0.0, mode=mode, idle=True)
    settings = Settings(RATE_HZ, mode, bandwidth_hz=200.0, gain=0.35, sweep_hz=-false_hz)
    blocks = signal.blocks(8, DWELL)
    assert not _locks(settings, blocks, "python")[0].any()
    monkeypatch.setattr(sweep.Sweep, "_classify", lambda *_: sweep.LINE_CARRIER)
    locked, found_hz = _locks(settings, blocks, "python")
    assert locked[-1]
    assert found_hz[-1] == pytest.approx(false_hz, abs=50)


def test_a_neighbouring_tone_does_not_unlock_a_plain_carrier():
    samples = Signal(50.0, 0.0).samples(100 * DWELL)
    samples += pairs(500 * np.exp(2j * np.pi * 5000 / RATE_HZ * np.arange(len(samples))))
    settings = Settings(RATE_HZ, bandwidth_hz=100.0, sweep_hz=0.0)
    assert _locks(settings, np.split(samples, 100))[0][10:].all()
