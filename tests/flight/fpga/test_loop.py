"""The paper's loop in lock: its jitter, its lag and its estimates."""

import numpy as np
import pytest
from scipy import signal as dsp
from scipy.constants import Boltzmann
from scipy.special import erf

from flight.fpga import snr_estimator
from flight.fpga.dwell import ABS_I, ABS_Q, DWELL_MEANS
from ground.radio.datapath import Datapath, Settings
from sim_env.signal.sampling import ADC_RATE_HZ
from tests.flight.fpga.signals import RATE_HZ, Signal, decibels, phase_errors_rad, watch

STEERED_HZ = 1234.5


def _tracking(signal, bandwidth_hz, looks=2000, rate_hz=RATE_HZ, **settings):
    """The path once it has settled, and blocks of about half the loop's memory to go on with."""
    settings = Settings(rate_hz, signal.mode, bandwidth_hz=bandwidth_hz, sweep_hz=0.0, **settings)
    path, length = Datapath(settings), int(rate_hz / bandwidth_hz / 2)
    path.steer(STEERED_HZ)
    settle = (100_000 + 70 * settings.dwell_samples) // length
    blocks = signal.blocks(settle + looks, length, rate_hz)
    path.feed_baseband(np.concatenate(blocks[:settle]))
    assert path.locked
    return path, blocks[settle:]


@pytest.mark.parametrize("loop_snr_db", [11, 20, 35])
@pytest.mark.parametrize("bandwidth_hz", [10.0, 100.0, 1000.0, 10_000.0])
def test_the_plls_jitter_is_its_bandwidth_over_cn0(bandwidth_hz, loop_snr_db):
    signal = Signal(decibels(bandwidth_hz) + loop_snr_db, STEERED_HZ + 2)
    rate_hz = min(RATE_HZ, 2000 * bandwidth_hz)
    path, blocks = _tracking(signal, bandwidth_hz, rate_hz=rate_hz, arm_hz=rate_hz / 16)
    errors = phase_errors_rad(path, signal, blocks)
    assert decibels(errors.var()) == pytest.approx(-loop_snr_db, abs=1)
    assert abs(errors.mean()) < 0.1 * errors.std()


@pytest.mark.parametrize("gain", [0.05, 1.0])
def test_the_bandwidth_does_not_depend_on_the_gain(gain):
    signal = Signal(45.0, STEERED_HZ + 2)
    path, blocks = _tracking(signal, 300.0, agc_bits=None, gain=gain)
    jitter = phase_errors_rad(path, signal, blocks).var()
    assert decibels(jitter / 300) == pytest.approx(-45, abs=1)


@pytest.mark.parametrize("cn0_dbhz", [40.0, 50.0])
def test_a_residual_carrier_is_tracked_on_its_quarter_of_the_power(cn0_dbhz):
    signal = Signal(cn0_dbhz, STEERED_HZ + 2, mode="residual")
    path, blocks = _tracking(signal, 100.0)
    jitter = phase_errors_rad(path, signal, blocks).var()
    assert decibels(jitter / 100 * np.cos(np.pi / 3) ** 2) == pytest.approx(-cn0_dbhz, abs=1)


def _squaring_loss(cn0_dbhz):
    """The slope² of Q sign(I) over its noise density, as a share of a PLL's, in floating point."""
    rng, size, arm = np.random.default_rng(3), 1 << 19, dsp.butter(1, 8000, fs=RATE_HZ)
    amplitude = np.sqrt(2 * 10 ** (cn0_dbhz / 10) / RATE_HZ)
    data = rng.choice([-1, 1], size)[(np.arange(size) * 8000 / RATE_HZ).astype(int)]
    wanted, i, q = dsp.lfilter(*arm, [amplitude * data, *rng.normal(size=(2, size))])
    signs = np.sign(wanted + i)
    density = (signs * q).reshape(-1, 256).sum(axis=1).var() / 256
    return (np.mean(signs * wanted) / amplitude) ** 2 / density


@pytest.mark.parametrize(
    ("cn0_dbhz", "bandwidth_hz"), [(38.0, 30.0), (43.0, 100.0), (50.0, 100.0), (60.0, 1000.0)]
)
def test_the_costas_loops_jitter_has_the_squaring_loss(cn0_dbhz, bandwidth_hz):
    signal = Signal(cn0_dbhz, STEERED_HZ + 2, mode="suppressed")
    path, blocks = _tracking(signal, bandwidth_hz)
    jitter = phase_errors_rad(path, signal, blocks).var()
    expected = decibels(bandwidth_hz / _squaring_loss(cn0_dbhz)) - cn0_dbhz
    assert decibels(jitter) == pytest.approx(expected, abs=1)


@pytest.mark.parametrize(
    ("mode", "cn0_dbhz"),
    [("carrier", 38.0), ("carrier", 70.0), ("suppressed", 43.0), ("suppressed", 70.0)],
)
def test_a_ramp_lags_by_table_3_1s_error_at_any_snr(mode, cn0_dbhz):
    bandwidth_hz, rate_hz_s = 30.0, 60.0
    signal = Signal(cn0_dbhz, STEERED_HZ, rate_hz_s, mode)
    path = Datapath(Settings(RATE_HZ, mode, bandwidth_hz=bandwidth_hz, sweep_hz=2000.0))
    path.steer(STEERED_HZ + 2000)  # so that the sweep starts on the signal
    errors = phase_errors_rad(path, signal, signal.blocks(10_000, 256))[3000:]
    expected = 2 * np.pi * rate_hz_s / (32 / 9 * bandwidth_hz**2)
    assert errors.mean() == pytest.approx(expected, rel=0.1)


def test_steering_takes_a_known_ramp_off_the_loop():
    signal = Signal(50.0, STEERED_HZ + 5, 2000.0)
    path = Datapath(Settings(RATE_HZ, bandwidth_hz=30.0, sweep_hz=0.0))
    path.steer(STEERED_HZ, 2000.0)
    assert np.abs(phase_errors_rad(path, signal, signal.blocks(10_000, 32))[5000:]).max() < 0.1


def test_the_loop_has_the_same_jitter_and_no_offset_from_if():
    signal = Signal(50.0, 9000.0)
    path = Datapath(Settings(ADC_RATE_HZ / 32, decimation=32, bandwidth_hz=3000.0, arm_hz=32e3))
    errors = phase_errors_rad(path, signal, signal.blocks(4000, 3200, None))[2000:]
    assert decibels(errors.var() / 3000) == pytest.approx(-50, abs=1)
    assert abs(errors.mean()) < 0.02


@pytest.mark.parametrize(
    ("mode", "cn0_dbhz", "bandwidth_hz"),
    [
        *[("carrier", cn0, 10.0) for cn0 in (22.0, 35.0)],
        *[("carrier", cn0, 100.0) for cn0 in (45.0, 60.0, 80.0)],
        *[("residual", cn0, 50.0) for cn0 in (35.0, 45.0, 65.0)],
        *[("suppressed", cn0, 50.0) for cn0 in (39.0, 45.0, 52.0, 65.0)],
    ],
)
def test_cn0_and_received_power_are_estimated_within_a_decibel(mode, cn0_dbhz, bandwidth_hz):
    path, blocks = _tracking(Signal(cn0_dbhz, STEERED_HZ + 2, mode=mode), bandwidth_hz, 100)
    (estimates,) = watch(path, blocks, "cn0_dbhz")
    assert np.abs(estimates - cn0_dbhz).max() < 1
    for kelvins in (100.0, 526.0):
        expected_dbm = cn0_dbhz + decibels(Boltzmann * kelvins * 1000)
        assert path.rssi_dbm(kelvins) == pytest.approx(expected_dbm, abs=1)


def test_a_suppressed_carriers_cn0_allows_for_the_data_that_the_arms_lose():
    signal = Signal(55.0, STEERED_HZ + 2, mode="suppressed", symbol_rate_hz=16_000.0)
    path, _ = _tracking(signal, 100.0, 1, symbol_rate_hz=16_000.0)
    assert path.cn0_dbhz == pytest.approx(55, abs=1)


@pytest.mark.parametrize("snr_db", range(-12, 30, 3))
def test_the_tables_invert_equation_3_59_and_give_the_limiters_slope(snr_db):
    snr, sigma = 10 ** (snr_db / 10), 20_000
    means, size = [0] * DWELL_MEANS, sigma * np.sqrt(2 / np.pi)
    slope = sigma * np.sqrt(snr) * erf(np.sqrt(snr / 2))
    means[ABS_I], means[ABS_Q] = round(size * np.exp(-snr / 2) + slope), round(size)
    assert decibels(snr_estimator.arm_snr(means, True) / 2**16) == pytest.approx(snr_db, abs=0.02)
    assert snr_estimator.detector_slope(means, True) == pytest.approx(slope, rel=0.01)
