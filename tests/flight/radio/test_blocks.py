"""The oscillator, the transform, acquisition and the narrow loop, against theory."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flight.arithmetic.alu import Alu
from flight.arithmetic.elementary import decibels
from flight.radio.fourier import transform
from flight.radio.oscillator import Ramp, phasor
from ground.harness.calibration import measure_errors
from ground.radio import narrow
from sim_env.link.count_errors import count_errors
from sim_env.signal.dumps import DUMP_S

FLIGHT = narrow.Tuning(0.9, 10.0, 10_000, 8)
STILL = narrow.Chirp(0.0, 0.0)


def _time_s(size):
    return (np.arange(size) + 0.5) * DUMP_S


def _dumps(signal, seed=0, noise=None):
    """`signal` is in units of √(C/N0), and 1 of it is 20 in a dump."""
    rng = np.random.default_rng(seed)
    noise = (
        rng.normal(0, (2 * DUMP_S) ** -0.5, (len(signal), 2)) @ [1, 1j] if noise is None else noise
    )
    z = 20 * (signal + noise)
    return np.rint(np.c_[z.real, z.imag]).astype(np.int16)


def _carrier(cn0_dbhz, phase_cycles):
    return 10 ** (cn0_dbhz / 20) * np.exp(2j * np.pi * phase_cycles)


def _loop(cn0_dbhz, tuning=FLIGHT, start=STILL):
    peak = narrow.Peak(start, 20 * 10 ** (cn0_dbhz / 20), 400 / DUMP_S)
    return narrow.Loop(tuning, peak, 0.0, DUMP_S)


@given(st.integers(1, 2**63 - 1))
def test_decibels_are_good_to_a_thousandth(value):
    assert decibels(value) / 2**48 == pytest.approx(10 * math.log10(value), abs=1.1e-3)


@given(st.integers(-(2**62), 2**62))
def test_the_phasor_is_good_to_2e_4(angle):
    radians = 2 * math.pi * (angle % 2**24) / 2**24
    assert np.divide(phasor(angle), 2**14) == pytest.approx(
        [math.cos(radians), math.sin(radians)], abs=2e-4
    )


@pytest.mark.parametrize("dumps", [-300.25, 0.5, 2000])
def test_a_ramp_moves_along_its_cubic(dumps):
    cubic = np.polynomial.Polynomial([5.0, 100.0, 4e-4 / 2, 1e-8 / 6])
    ramp = Ramp(5 << 24, 100 << 48, round(4e-4 * 2**48), round(1e-8 * 2**48))
    moved = ramp.moved(Alu(), round(dumps * 2**24))
    found = [moved.phase / 2**24, moved.frequency / 2**48, moved.rate / 2**48]
    assert found == pytest.approx([cubic.deriv(order)(dumps) for order in range(3)], abs=1e-5)


def test_the_transform_matches_numpy():
    cells = np.random.default_rng(0).integers(-(2**29), 2**29, (512, 2))
    expected, result = np.fft.fft(cells @ [1, 1j]) / 512, cells.tolist()
    transform(result, 9)
    assert np.abs(result @ np.array([1, 1j]) - expected).max() < 1e-3 * np.abs(expected).std()


@pytest.mark.parametrize("bits", [3, 6])
def test_false_alarms_stay_under_the_rate_that_is_set_and_not_far_under(bits):
    noise = _dumps(np.zeros(128 * 6000)).reshape(-1, 128, 2)
    alarms = sum(
        narrow.acquire(block, DUMP_S, 75, false_alarm_bits=bits) is not None for block in noise
    )
    assert 2**-bits / 8 < alarms / len(noise) <= 2**-bits


def test_neither_silence_nor_the_edge_of_a_filter_is_a_carrier():
    assert narrow.acquire(np.zeros((128, 2), np.int16), DUMP_S, 100) is None
    rng, passband = np.random.default_rng(0), np.abs(np.fft.fftfreq(1024)) < 0.1
    for _ in range(200):
        noise = np.fft.ifft(rng.normal(0, 3000, (1024, 2)) @ [1, 1j] * (passband + 0.01))
        assert narrow.acquire(_dumps(np.zeros(1024), noise=noise), DUMP_S, 100) is None


@pytest.mark.parametrize("frequency_hz", [-61.3, 0.0, 0.39, 33.3])
def test_a_search_finds_the_frequency_rate_and_phase_at_the_middle(frequency_hz):
    time_s = _time_s(256) - 128 * DUMP_S
    dumps = _dumps(_carrier(40, 0.2 + (frequency_hz - 6 * time_s / 2) * time_s))
    found = narrow.acquire(dumps, DUMP_S, 75, rates_hz_s=(-10, 2, 11))
    assert found.carrier.frequency_hz == pytest.approx(frequency_hz, abs=0.02)
    assert found.carrier.rate_hz_s == pytest.approx(-6)
    assert found.carrier.phase_cycles == pytest.approx(0.2, abs=0.005)
    assert found.amplitude**2 / found.noise / DUMP_S == pytest.approx(1e4, rel=0.25)


def test_a_search_takes_the_carrier_and_not_its_stronger_sidebands():
    time_s = _time_s(1024)
    square = np.sign(np.sin(2 * np.pi * 21 * time_s))
    signal = _carrier(40, 7 * time_s + square * 70 / 360)
    assert abs(np.fft.fftfreq(1024, DUMP_S)[np.abs(np.fft.fft(signal)).argmax()] - 7) > 20
    assert narrow.acquire(_dumps(signal), DUMP_S, 75).carrier.frequency_hz == pytest.approx(
        7, abs=0.05
    )


@pytest.mark.parametrize("cn0_dbhz", range(18, 61, 3))
def test_jitter_is_within_a_decibel_of_theory_and_so_is_the_cn0(cn0_dbhz):
    errors, cn0_hz = measure_errors(cn0_dbhz, 2000, seed=1), 10 ** (cn0_dbhz / 10)
    bandwidth_hz = np.clip(cn0_hz / 1e4, 0.9, 10)
    assert errors.bandwidth_hz.mean() == pytest.approx(bandwidth_hz, rel=0.1)
    variance = np.mean((2 * np.pi * errors.phase_cycles) ** 2)
    assert abs(10 * np.log10(variance * cn0_hz / bandwidth_hz)) < 1
    assert np.mean(abs(errors.cn0_dbhz - cn0_dbhz) < 1) > 0.95


@pytest.mark.parametrize("cn0_dbhz", [35, 40, 45, 50, 60])
def test_doppler_over_twenty_seconds_is_good_to_a_tenth_of_a_millimetre_a_second(cn0_dbhz):
    range_m, lag = measure_errors(cn0_dbhz, 2000, seed=2).phase_cycles * 0.34293, 31
    assert np.sqrt(np.mean((range_m[lag:] - range_m[:-lag]) ** 2)) / (lag * 128 * DUMP_S) <= 1e-4


@pytest.mark.parametrize("cn0_dbhz", [15, 21, 33, 44, 58])
def test_the_stored_table_is_still_that_of_this_receiver(cn0_dbhz):
    errors, (bias, jitter) = (
        measure_errors(cn0_dbhz, 3000, seed=3).phase_cycles,
        count_errors(cn0_dbhz),
    )
    assert errors.std() == pytest.approx(jitter, rel=0.07), "run `make table`"
    assert errors.mean() == pytest.approx(bias, abs=0.1 * jitter)


def test_a_ramp_leaves_no_error_and_a_jerk_leaves_itself_over_omega_cubed():
    time_s, jerk = _time_s(8001), 0.02
    phase = 0.2 * time_s**2 / 2 + jerk * time_s**3 / 6
    loop = _loop(40, narrow.Tuning(1.0, 1.0, 100, 8))
    loop.track(_dumps(_carrier(40, phase[:-1]), noise=0), narrow.Chirp(0.0, 0.0))
    assert phase[-1] - loop.carrier.phase_cycles == pytest.approx(jerk / 1.2**3, rel=0.03)


def test_a_strong_carrier_that_the_loop_does_not_follow_is_no_lock():
    loop = _loop(50, narrow.Tuning(1.0, 1.0, 100, 1000))
    for block in _dumps(_carrier(50, 8.3 * _time_s(12_800))).reshape(-1, 128, 2):
        loop.track(block, STILL)
        assert not loop.locked


@pytest.mark.parametrize("seed", range(5))
def test_when_the_carrier_goes_the_loop_says_so_and_its_frequency_stays(seed):
    loop = _loop(25, narrow.Tuning(0.9, 10.0, 10_000, 100))
    loop.track(_dumps(_carrier(25, np.zeros(4000)), seed), STILL)
    assert loop.locked
    loop.track(_dumps(np.zeros(800), seed + 10), STILL)
    assert not loop.locked
    loop.track(_dumps(np.zeros(12_000), seed + 20), STILL)
    assert loop.lost
    assert abs(loop.carrier.frequency_hz) < 2
