"""The open loop: front end, NCO, arm filters, AGC and dumps."""

import numpy as np
import pytest
from scipy import signal as dsp

from flight.fpga.arm_filter import ArmFilter, arm_taps
from flight.fpga.front_end import FrontEnd
from flight.fpga.words import Q_GAIN, Q_SHARE, Registers
from flight.radio.oscillator import Q_TABLE
from ground.radio.datapath import Datapath, Settings, registers_of
from sim_env.signal.sampling import ADC_RATE_HZ
from tests.flight.fpga.signals import NOISE, RATE_HZ, Signal, decibels, pairs, phasors, watch

HELD = {"agc_bits": None, "gain": 1.0}


@pytest.mark.parametrize("arm_hz", [100.0, 8000.0, 60_000.0])
def test_an_arm_is_scipys_first_order_butterworth_filter(arm_hz):
    samples = np.random.default_rng(0).integers(-4095, 4096, 3000)
    arm, taps = ArmFilter(), arm_taps(registers_of(Settings(RATE_HZ, arm_hz=arm_hz)).arm_gain)
    ours = [arm.step(taps, x << Q_TABLE) for x in samples.tolist()]
    expected = dsp.lfilter(*dsp.butter(1, arm_hz, fs=RATE_HZ), samples)
    assert np.abs(ours - expected).max() < 0.51


def test_a_cutoff_above_nyquist_leaves_the_arms_stable_and_nearly_open():
    samples = Signal(NOISE).samples(1 << 16, 8000.0)
    dumps = Datapath(Settings(8000.0, arm_hz=1e6, **HELD)).feed_baseband(samples)
    assert 0.85 < dumps[:, 2].mean() * 64 / (2 * 500**2) < 1


@pytest.mark.parametrize("decimation", [1, 2, 9, 128])
def test_the_cic_is_a_boxcar_on_the_signal_mixed_by_a_quarter_of_the_rate(decimation):
    codes = np.random.default_rng(1).integers(-127, 128, 40 * decimation)
    registers = Registers()
    registers.decimation, registers.adc_scale = decimation, 1 << Q_SHARE
    registers.cic_scale = 1 << Q_SHARE
    ours = FrontEnd().decimate(codes.tolist(), 1 << Q_GAIN, registers)
    mixed = codes * np.exp(0.5j * np.pi * np.arange(len(codes)))
    expected = dsp.lfilter(np.ones(decimation), 1, mixed)[decimation - 1 :: decimation]
    assert ours == pairs(expected).tolist()


def test_the_adc_saturates_at_eight_bits_and_counts_it():
    front, registers = FrontEnd(), Registers()
    registers.adc_scale = registers.cic_scale = 1 << Q_SHARE
    out = front.decimate([128, -32768, -127, 32767], 1 << Q_GAIN, registers)
    assert (out, front.clipped) == ([[127, 0], [0, -127], [127, 0], [0, -127]], 3)


def test_baseband_saturates_at_thirteen_bits_and_counts_it():
    path = Datapath(Settings(RATE_HZ, dump_samples=1, **HELD))
    dumps = path.feed_baseband(pairs([4095 - 4095j, 4096, 7 - 32768j, 32767 + 32767j]))
    assert phasors(dumps).tolist() == [8 * z for z in (4095 - 4095j, 4095, 7 - 4095j, 4095 + 4095j)]
    assert path.clipped == 3


@pytest.mark.parametrize(
    ("rate_hz", "frequency_hz", "rate_hz_s", "seconds"),
    [(RATE_HZ, -21_234.567, 17.3, 10), (8000.0, 3999.0, -120.0, 10), (19.14e6, 5e6, 0.0123, 6)],
)
def test_the_total_phase_follows_a_steered_ramp(rate_hz, frequency_hz, rate_hz_s, seconds):
    path = Datapath(Settings(rate_hz, dump_samples=65536, agc_bits=None))
    path.steer(frequency_hz, rate_hz_s)
    blocks = [np.zeros((int(rate_hz / 10), 2), np.int16)] * (10 * seconds)
    time_s, phase, now_hz = watch(path, blocks, "time_s", "phase_cycles", "frequency_hz")
    assert np.abs(phase - (frequency_hz + rate_hz_s * time_s / 2) * time_s).max() < 1e-7
    assert np.abs(now_hz - frequency_hz - rate_hz_s * time_s).max() < 1e-6


def test_a_sample_is_turned_by_the_entry_nearest_its_middle_across_a_change_of_steering():
    time_s = (np.arange(4000) + 0.5) / 2000
    steerings = [(300 + np.e, 200 + np.pi), (-123.4567, -50 * np.e)]
    path, start = Datapath(Settings(2000.0, dump_samples=1, **HELD)), 0.0
    for frequency_hz, rate_hz_s in steerings:
        path.steer(frequency_hz, rate_hz_s)
        turned = phasors(path.feed_baseband(pairs(np.full(4000, 4000))))
        phase = start + (frequency_hz + rate_hz_s * time_s / 2) * time_s
        assert np.abs(turned - 32000 * np.exp(-2j * np.pi * np.round(256 * phase) / 256)).max() < 3
        start += 2 * (frequency_hz + rate_hz_s)


def test_a_dump_is_eight_times_the_mean_and_a_sixty_fourth_of_the_power():
    path = Datapath(Settings(RATE_HZ, **HELD))
    dumps = path.feed_baseband(pairs(np.full(1600, 400 - 240j)))
    assert dumps.shape == (2, 3)
    assert dumps[0, :2].tolist() == [3200, -1920]
    assert dumps[1].tolist() == [3200, -1920, (400**2 + 240**2) // 64]


def test_a_suppressed_dump_is_the_square_whatever_the_sign_of_the_data():
    for sign in (1, -1):
        path = Datapath(Settings(RATE_HZ, "suppressed", **HELD))
        dump = path.feed_baseband(pairs(np.full(1500, sign * (400 - 240j))))[1]
        assert phasors(dump[None])[0] == (400 - 240j) ** 2 / 64


def test_a_dump_saturates_and_does_not_wrap():
    path = Datapath(Settings(RATE_HZ, "suppressed", **HELD))
    assert path.feed_baseband(pairs(np.full(750, 4000j))).tolist() == [[-32767, 0, 32767]]


@pytest.mark.parametrize("gain", [0.5, 1.0])
def test_rounding_adds_no_offset_even_when_ties_are_common(gain):
    samples = np.random.default_rng(2).integers(-50, 51, (1 << 18, 2)).astype(np.int16)
    path = Datapath(Settings(RATE_HZ, dump_samples=16, agc_bits=None, gain=gain))
    offsets = path.feed_baseband(samples)[:, :2].mean(axis=0) - 8 * gain * samples.mean(axis=0)
    assert np.abs(offsets).max() < 0.03


def _arm_rms(dumps):
    return np.sqrt(64 * dumps[:, 2].mean())


@pytest.mark.parametrize("sigma", [10.0, 500.0, 7000.0])
def test_the_agc_brings_noise_of_any_level_to_a_magnitude_of_512(sigma):
    dumps = Datapath(Settings(RATE_HZ)).feed_baseband(Signal(NOISE).samples(1 << 18, sigma=sigma))
    # Rayleigh's mean is √π / 2 of its root mean square.
    assert _arm_rms(dumps[-100:]) * np.sqrt(np.pi) / 2 == pytest.approx(512, rel=0.03)


@pytest.mark.parametrize("bits", [10, 13])
def test_the_agc_settles_with_its_time_constant(bits):
    path = Datapath(Settings(RATE_HZ, agc_bits=bits, gain=1.0))
    (gains,) = watch(path, [pairs(np.full(1 << bits, 480))] * 12, "gain")
    left = (512 / 480 - gains) / (512 / 480 - 1)
    assert left[0] == pytest.approx(np.exp(-1), abs=0.05)
    assert np.abs(left[-1]) < 0.02
    assert left.min() > -0.02


@pytest.mark.parametrize("decimation", [1, 9, 128])
def test_if_noise_starts_and_stays_near_24_at_the_adc_and_512_in_the_arms(decimation):
    rate_hz = ADC_RATE_HZ / decimation
    settings = Settings(rate_hz, decimation=decimation, arm_hz=rate_hz / 8, agc_bits=11)
    path = Datapath(settings)
    first, dumps = path.gain, path.feed_if(Signal(NOISE).samples(decimation << 14, None))
    adc_sigma = 500 * path.gain * registers_of(settings).adc_scale / (1 << Q_SHARE)
    assert path.gain == pytest.approx(first, rel=0.06)
    assert adc_sigma == pytest.approx(24, rel=0.06)
    assert _arm_rms(dumps) * np.sqrt(np.pi) / 2 == pytest.approx(512, rel=0.06)


def test_noise_behind_narrow_arms_is_seldom_clipped():
    path = Datapath(Settings(RATE_HZ, arm_hz=200.0))
    path.feed_baseband(Signal(NOISE).samples(1 << 18))
    assert path.clipped < 1e-3 * (1 << 18)


def test_the_agc_backs_off_from_a_strong_signal_that_the_arms_cannot_see():
    path = Datapath(Settings(RATE_HZ, arm_hz=1000.0))
    (clipped,) = watch(path, Signal(80.0, 60_000.0).blocks(8, 1 << 15), "clipped")
    assert clipped[0] > 1000
    assert clipped[-1] - clipped[-2] < (1 << 15) / 64


def test_the_gain_stops_at_its_limit_in_silence_and_comes_back():
    path = Datapath(Settings(RATE_HZ, agc_bits=10))
    assert not path.feed_baseband(np.zeros((1 << 16, 2), np.int16)).any()
    assert path.gain == 256
    path.feed_baseband(pairs(np.full(1 << 14, 1024)))
    assert path.gain == pytest.approx(0.5, rel=0.01)


@pytest.mark.parametrize("mode", ["carrier", "residual", "suppressed"])
@pytest.mark.parametrize("frequency_hz", [9000.0, -2500.0])
def test_if_and_baseband_give_the_signals_phase_with_the_same_size_and_noise(mode, frequency_hz):
    signal = Signal(50.0, frequency_hz, mode=mode)
    settings, found = Settings(RATE_HZ, mode, dump_samples=40, agc_bits=None), []
    for real in (True, False):
        path = Datapath(settings)
        path.steer(frequency_hz)
        if real:
            dumps = path.feed_if(np.concatenate(signal.blocks(500, 40 * 128, None)))
        else:
            dumps = path.feed_baseband(np.concatenate(signal.blocks(500, 40)))
        found.append(phasors(dumps))
        turns = 2 if mode == "suppressed" else 1
        assert np.angle(found[-1].mean()) / (2 * np.pi * turns) == pytest.approx(0.1, abs=0.01)
    assert abs(found[0].mean()) == pytest.approx(abs(found[1].mean()), rel=0.05)
    assert decibels(found[0].var() / found[1].var()) == pytest.approx(0, abs=0.7)


@pytest.mark.parametrize(
    "wrong",
    [
        {"mode": "qpsk"},
        {"rate_hz": 0.0},
        {"arm_hz": float("nan")},
        {"decimation": 129},
        {"dump_samples": 0},
        {"agc_bits": 2},
        {"gain": 1000.0},
        {"sweep_hz": -1.0},
        {"bandwidth_hz": 9.0},
        {"bandwidth_hz": 5000.0, "arm_hz": 1000.0},
        {"bandwidth_hz": 5000.0, "rate_hz": 8000.0},
    ],
    ids=str,
)
def test_a_setting_out_of_range_is_refused_by_name(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        Settings(**{"rate_hz": RATE_HZ} | wrong)


@pytest.mark.parametrize("backend", ["c", "python"])
def test_wrong_samples_steering_and_temperatures_are_refused(backend):
    path = Datapath(Settings(RATE_HZ), backend)
    for feed, samples in [
        (path.feed_if, np.zeros((4, 2), np.int16)),
        (path.feed_if, np.zeros(4)),
        (path.feed_baseband, np.zeros(4, np.int16)),
        (path.feed_baseband, np.zeros((4, 2), np.int32)),
    ]:
        with pytest.raises(TypeError, match="int16"):
            feed(samples)
    for steering in [(RATE_HZ,), (float("nan"),), (0.0, float("inf"))]:
        with pytest.raises(ValueError, match="half the sample rate"):
            path.steer(*steering)
    with pytest.raises(ValueError, match="above 0 K"):
        path.rssi_dbm(0.0)
    assert path.feed_baseband(np.zeros((0, 2), np.int16)).shape == (0, 3)
