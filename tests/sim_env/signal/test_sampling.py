import numpy as np
import pytest
from scipy.stats import kstest

from sim_env.signal.dumps import Tones
from sim_env.signal.sampling import Modulation, Sampler

RATE_HZ = 48_000


def _tones(count, length, cn0_hz, frequency_hz, rate_hz=RATE_HZ):
    time_s = (np.arange(count) + 0.5) * length / rate_hz
    return Tones(0.2 + frequency_hz * time_s, np.full(count, frequency_hz), np.full(count, cn0_hz))


def _despun(modulation):
    """A signal of size 1 with next to no noise, and its carrier taken out."""
    sampler = Sampler(RATE_HZ, np.random.default_rng(0), modulation, sigma=1.0)
    z = sampler.samples(_tones(100, 1000, 1e8 * RATE_HZ / 2, 1234.5), 1000) @ [1, 1j] / 1e4
    return z * np.exp(-2j * np.pi * (0.2 + 1234.5 * (np.arange(len(z)) + 0.5) / RATE_HZ))


def test_noise_is_white_and_gaussian():
    noise = Sampler(RATE_HZ, np.random.default_rng(0)).samples(_tones(100, 750, 0, 0), 750).ravel()
    assert kstest(noise / 500, "norm").pvalue > 0.01
    assert all(abs(np.corrcoef(noise[k:], noise[:-k])[0, 1]) < 0.012 for k in range(1, 9))


def test_a_carrier_runs_on_without_a_seam():
    assert np.abs(_despun(None) - 1).max() < 1e-3


def test_the_if_is_a_cosine_at_71_775_mhz():
    samples = Sampler(None, np.random.default_rng(0), sigma=1.0).samples(
        _tones(10, 1000, 1e8 * 19.14e6 / 4, 5000.0, 19.14e6), 1000
    )
    n = np.arange(10_000)
    expected = 1e4 * np.cos(2 * np.pi * (3.75 * n + 0.2 + 5000 * (n + 0.5) / 19.14e6))
    assert samples == pytest.approx(expected, abs=6)


def test_nrz_data_reverses_the_carrier_at_half_of_the_symbol_boundaries():
    z = _despun(Modulation("suppressed", 1200))
    assert np.abs(np.abs(z.real) - 1).max() < 1e-3
    assert np.count_nonzero(np.diff(np.sign(z.real))) == pytest.approx(1250, rel=0.08)


def test_manchester_data_leaves_a_quarter_of_the_power_and_changes_in_every_symbol():
    z = _despun(Modulation("residual", 1200))
    assert np.abs(np.abs(np.angle(z)) - np.pi / 3).max() < 1e-3
    assert abs(z.mean()) ** 2 == pytest.approx(0.25, abs=1e-3)
    assert np.count_nonzero(np.diff(np.sign(z.imag))) == pytest.approx(1.5 * 2500, rel=0.03)
