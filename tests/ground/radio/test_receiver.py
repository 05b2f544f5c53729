"""The whole chain, on signals whose truth is known from how they were made."""

import csv
import dataclasses
import json
import tracemalloc

import numpy as np
import pytest
from scipy import signal as filters

from electranav.api.track import track
from sim_env.base.errors import InputError
from tests.ground.radio.signals import RESIDUAL_CARRIER_DB, Signal, received, save_sigmf, save_wav

BURSTS = ((0.8, 2.2), (3.3, 4.7))
IN_BURSTS_S = [1.5, 2.0, 4.0, 4.5]


@pytest.fixture
def tracked(tmp_path):
    """Tracks the first of some signals in noise, after `change` has been made to the samples."""

    def run(signal, duration_s, *others, rate_hz=16_000, real=False, change=None, **options):
        samples = received([signal, *others], rate_hz, duration_s, real=real)
        if change:
            samples = change(samples, np.arange(len(samples)) / rate_hz)
        if real:
            path = save_wav(tmp_path / "a.wav", samples, rate_hz)
        else:
            path = save_sigmf(tmp_path / "a", samples, rate_hz)
        return track(path, signal.mode, **{"symbol_rate_hz": signal.symbol_rate_hz} | options)

    return run


def column(result, name):
    return np.array([getattr(count, name) for count in result.counts if count.locked])


def locked_s(result):
    return column(result, "time_s").tolist()


def worst_error_hz(result, signal):
    truth = signal.mean_hz(column(result, "time_s"), result.count_time_s)
    return abs(column(result, "frequency_hz") - truth).max()


def audio_agc(samples, time_s):
    """An SSB receiver's filter, and a gain that lifts noise to the signal's level in 20 ms."""
    rate_hz = 1 / time_s[1]
    band = filters.butter(8, (200, 2900), "band", fs=rate_hz, output="sos")
    audio, pole = filters.sosfilt(band, samples), 1 / (0.02 * rate_hz)
    power = filters.lfilter([pole], [1, pole - 1], audio**2)
    return audio / np.sqrt(power + 1e-3 * audio.var())


@pytest.mark.parametrize(
    ("cn0_dbhz", "bandwidth_hz", "count_time_s"),
    [(18, None, 0.5), (30, None, 0.1), (45, 5.0, 0.2), (60, None, 0.05)],
)
def test_jitter_is_the_bandwidth_over_cn0(tracked, cn0_dbhz, bandwidth_hz, count_time_s):
    signal = Signal(cn0_dbhz=cn0_dbhz)
    options = {"count_time_s": count_time_s, "bandwidth_hz": bandwidth_hz, "centre_hz": 500}
    result = tracked(signal, 400 * count_time_s, rate_hz=8000, **options)
    assert len(locked_s(result)) == 400
    errors = column(result, "phase_cycles") - signal.phase_cycles(locked_s(result))
    theory = column(result, "bandwidth_hz").mean() / 10 ** (cn0_dbhz / 10)
    assert abs(10 * np.log10(np.mean((2 * np.pi * errors) ** 2) / theory)) < 1
    assert abs(column(result, "cn0_dbhz") - cn0_dbhz).max() < 1
    assert bandwidth_hz in (None, result.counts[-1].bandwidth_hz)


@pytest.mark.parametrize("real", [False, True], ids=["iq", "audio"])
@pytest.mark.parametrize(
    "signal",
    [
        Signal("carrier", 32, 11_000, 120),
        Signal("residual", 40, 11_000, -120),
        Signal("suppressed", 36, 11_000, 120),
        Signal("suppressed", 55, 2500, -120, roll_off=0.35),
        Signal("suppressed", 43, 11_000, -120, 9600, roll_off=0.5),
    ],
    ids=lambda s: f"{s.mode} {s.cn0_dbhz}",
)
@pytest.mark.parametrize("hint_error_hz", [None, -1000, 1000])
def test_drifting_bursts_are_locked_and_nothing_else(tracked, signal, real, hint_error_hz):
    signal = dataclasses.replace(signal, bursts=BURSTS)
    hint_hz = hint_error_hz and signal.mean_hz(1.0) + hint_error_hz
    result = tracked(signal, 5.5, rate_hz=44_100, real=real, centre_hz=hint_hz)
    assert locked_s(result) == IN_BURSTS_S
    assert worst_error_hz(result, signal) < 0.2
    expected = signal.cn0_dbhz + (RESIDUAL_CARRIER_DB if signal.mode == "residual" else 0)
    assert column(result, "cn0_dbhz").mean() == pytest.approx(expected, abs=1)


@pytest.mark.parametrize("mode", ["carrier", "residual", "suppressed"])
def test_bursts_that_just_fill_their_counts_lose_none_of_them(tracked, mode):
    signal = Signal(mode, 48, rate_hz_s=-60, bursts=((0.5, 1.5), (2.5, 3.0), (4.0, 5.5)))
    assert locked_s(tracked(signal, 6)) == [1.0, 1.5, 3.0, 4.5, 5.0, 5.5]


@pytest.mark.parametrize("start_s", [0.2, 0.26, 0.32, 0.395])
@pytest.mark.parametrize(
    "signal",
    [Signal(), Signal("residual", 50), Signal("suppressed", 52, 3000, 0, 9600)],
    ids=lambda signal: signal.mode,
)
def test_a_strong_packet_of_a_tenth_of_a_second_is_found(tracked, signal, start_s):
    signal = dataclasses.replace(signal, bursts=((start_s, start_s + 0.1),))
    result = tracked(signal, 0.5, rate_hz=48_000, count_time_s=0.025)
    (lock,) = result.locks
    assert (lock.start_s, lock.end_s) == pytest.approx(signal.bursts[0], abs=0.025)
    assert len(locked_s(result)) >= 2
    assert worst_error_hz(result, signal) * 0.025 < 0.05


@pytest.mark.parametrize("hint_hz", [None, 1500])
@pytest.mark.parametrize(("symbol_rate_hz", "cn0_dbhz"), [(100, 26), (200, 27), (400, 28)])
def test_slow_weak_drifting_data_are_found(tracked, symbol_rate_hz, cn0_dbhz, hint_hz):
    signal = Signal("suppressed", cn0_dbhz, 2200, -120, symbol_rate_hz)
    result = tracked(signal, 6, rate_hz=8000, centre_hz=hint_hz)
    assert len(locked_s(result)) >= 2 / 3 * len(result.counts)
    assert worst_error_hz(result, signal) < 0.3


@pytest.mark.parametrize("cn0_dbhz", [50, 65])
@pytest.mark.parametrize(
    ("mode", "rate_hz"), [("suppressed", 8000), ("suppressed", 48_000), ("residual", 48_000)]
)
def test_sidelobes_that_fold_in_audio_are_not_taken_for_noise(tracked, mode, rate_hz, cn0_dbhz):
    result = tracked(Signal(mode, cn0_dbhz, 1500, -40), 1, rate_hz=rate_hz, real=True)
    expected = cn0_dbhz + (RESIDUAL_CARRIER_DB if mode == "residual" else 0)
    assert column(result, "cn0_dbhz") == pytest.approx([expected] * 2, abs=1)


@pytest.mark.parametrize("rate_hz", [8000, 48_000])
@pytest.mark.parametrize("bits", [None, (1, 1, 1, 1, 1, 1, 1, -1)], ids=["random", "flags"])
def test_the_quiet_beyond_an_audio_filter_is_not_taken_for_the_noise(tracked, rate_hz, bits):
    def filtered(samples, time_s):
        return filters.sosfilt(filters.butter(8, 2900, fs=rate_hz, output="sos"), samples)

    signal = Signal("suppressed", 48, 1500, bits=bits)
    result = tracked(signal, 1, rate_hz=rate_hz, real=True, change=filtered)
    assert column(result, "cn0_dbhz").max() < 49


def with_gap(tmp_path, resumed):
    """A tone whose phase runs on across the joint, which must not make it one lock."""
    meta = save_sigmf(tmp_path / "a", received([Signal()], 8000, 3), 8000)
    stamps = {0: "2024-01-01T00:00:00Z", 12_000: resumed}
    captures = [{"core:sample_start": k, "core:datetime": stamp} for k, stamp in stamps.items()]
    meta.write_text(json.dumps(json.loads(meta.read_text()) | {"captures": captures}))
    return meta


@pytest.mark.parametrize(
    ("resumed_s", "later_s"), [(60, [60.5, 61.0, 61.5]), (1.502, [2.5, 3.0])], ids=["long", "short"]
)
def test_no_lock_crosses_a_gap_in_the_recording(tmp_path, resumed_s, later_s):
    minutes, seconds = divmod(resumed_s, 60)
    result = track(with_gap(tmp_path, f"2024-01-01T00:{minutes:02.0f}:{seconds:06.3f}Z"), "carrier")
    spans_s = np.array([(lock.start_s, lock.end_s) for lock in result.locks])
    assert spans_s.ravel() == pytest.approx([0, 1.5, resumed_s, resumed_s + 1.5], abs=0.003)
    assert locked_s(result) == [0.5, 1.0, 1.5, *later_s]
    assert worst_error_hz(result, Signal()) < 0.05
    assert f"a gap of {resumed_s - 1.5:g} s" in result.warnings[0]


def test_a_gap_of_years_is_refused_before_its_counts_are_made(tmp_path):
    with pytest.raises(InputError, match="track each capture by itself"):
        track(with_gap(tmp_path, "2026-01-01T00:00:00Z"), "carrier")


def test_a_carrier_is_found_anywhere_in_a_wide_band_at_an_odd_rate(tracked):
    signal = Signal("suppressed", 50, -333_333.3, 100, 9600)
    result = tracked(signal, 1.1, rate_hz=1_024_000.5)
    assert locked_s(result) == [0.5, 1.0]
    assert worst_error_hz(result, signal) < 0.1


@pytest.mark.parametrize(
    "signal",
    [
        Signal("residual", 45, 1000, 5, 2400, bits=(1,)),
        Signal("residual", 45, 1000, 5, 4800, bits=(1, -1)),
        Signal("suppressed", 50, 1000, 5, 4800, bits=(1, -1)),
        Signal("suppressed", 50, 1000, 5, 4800, 0.35, bits=(1, -1)),
    ],
    ids=["equal bits", "alternating bits", "square wave", "two tones"],
)
def test_a_hint_on_an_idle_sideband_leads_to_the_carrier(tracked, signal):
    result = tracked(signal, 1.5, rate_hz=48_000, centre_hz=1000 + 2400)
    assert locked_s(result) == [0.5, 1.0, 1.5]
    assert worst_error_hz(result, signal) < 0.2


def test_a_pass_is_followed_far_from_the_hint_and_found_again_after_a_gap(tracked):
    signal = Signal("suppressed", 42, 2500, -120, bursts=((0, 20.2), (39.8, 42)))
    result = tracked(signal, 42, rate_hz=8000, centre_hz=3000)
    assert locked_s(result) == [k / 2 for k in (*range(1, 41), *range(81, 85))]
    assert worst_error_hz(result, signal) < 0.2


@pytest.mark.parametrize("mode", ["carrier", "suppressed"])
def test_noise_that_an_agc_lifts_is_never_locked(tracked, mode):
    signal = Signal(mode, 50, 1600, -40, roll_off=0.35, bursts=((0.85, 2.25), (3.35, 4.75)))
    result = tracked(signal, 6, real=True, change=audio_agc, count_time_s=0.1)
    assert locked_s(result) == [k / 10 for k in (*range(10, 23), *range(35, 48))]


@pytest.mark.parametrize("mode", ["carrier", "residual", "suppressed"])
@pytest.mark.parametrize("hint_hz", [None, 1500])
def test_noise_alone_gives_no_lock(tracked, mode, hint_hz):
    silent = Signal(mode, -np.inf)
    result = tracked(silent, 30, rate_hz=8000, real=True, change=audio_agc, centre_hz=hint_hz)
    assert (result.locks, locked_s(result), len(result.counts)) == ([], [], 60)


def test_a_short_fade_is_ridden_through_but_a_count_inside_it_is_not_locked(tracked):
    signal = Signal(cn0_dbhz=42, rate_hz_s=-60, bursts=((0, 1.09), (1.21, 3)))
    long, short = (tracked(signal, 2, count_time_s=time_s) for time_s in (0.5, 0.1))
    assert locked_s(long) == [0.5, 1.0, 1.5, 2.0]
    errors = column(long, "phase_cycles") - signal.phase_cycles(locked_s(long))
    assert abs(errors).max() < 0.05
    assert [count.time_s for count in short.counts if not count.locked] == [1.2]


def test_a_fade_in_which_the_phase_turns_over_breaks_the_lock(tracked):
    signal = Signal(bursts=((0, 1.15), (1.3, 3)))
    result = tracked(signal, 2, change=lambda x, t: np.where(t < 1.2, x, -x))
    assert locked_s(result) == [0.5, 1.0, 2.0]


def test_jumps_and_steps_too_small_to_slip_a_cycle_keep_the_lock(tracked):
    def disturbed(samples, time_s):
        """A dropped sample at 0.7 s, and a step of Doppler correction at 1.5 s."""
        return samples * np.exp(2j * np.pi * (0.15 * (time_s > 0.7) + 8 * (time_s - 1.5).clip(0)))

    result = tracked(Signal("suppressed", 50, 1000), 2.5, change=disturbed)
    expected = [1000, 1000.3, 1000, 1008, 1008]
    assert column(result, "frequency_hz") == pytest.approx(expected, abs=0.05)


def test_phase_is_the_sum_of_the_frequencies_across_gaps_too(tracked):
    signal = Signal(rate_hz_s=30, bursts=BURSTS)
    counts = tracked(signal, 5.5).counts
    steps = np.diff([count.phase_cycles for count in counts])
    assert steps == pytest.approx([count.frequency_hz / 2 for count in counts[1:]])
    errors = [c.phase_cycles - signal.phase_cycles(c.time_s) for c in counts if c.locked]
    assert errors == pytest.approx(np.round(errors), abs=0.03)


@pytest.mark.parametrize(("mode", "frequency_hz"), [("carrier", 300), ("suppressed", 0)])
def test_a_wandering_dc_spike_is_not_taken_for_the_carrier(tracked, mode, frequency_hz):
    def spiked(samples, time_s):
        return samples + samples.std() * (3 + 2j) * (1 + 0.01 * np.sin(time_s))

    signal = Signal(mode, 40, frequency_hz, bursts=BURSTS)
    result = tracked(signal, 5.5, change=spiked, centre_hz=0)
    assert locked_s(result) == IN_BURSTS_S
    assert worst_error_hz(result, signal) < 0.2


def test_noise_with_unequal_i_and_q_is_not_taken_for_data_at_0_hz(tracked):
    def unequal(samples, time_s):
        return 1.2 * samples.real + 1j * samples.imag

    assert tracked(Signal("suppressed", -np.inf), 10, change=unequal, centre_hz=0).locks == []


def test_a_carrier_at_0_hz_is_tracked_only_if_asked_for(tracked):
    signal = Signal(frequency_hz=0)
    removed, kept = (tracked(signal, 1, keep_dc=keep) for keep in (False, True))
    assert not removed.valid
    assert "--keep-dc" in removed.warnings[0]
    assert column(kept, "frequency_hz") == pytest.approx([0, 0], abs=0.1)


def test_a_spur_stronger_than_the_data_is_notched_out(tracked):
    signal = Signal("suppressed", 42, 1500, -20, roll_off=0.35, bursts=BURSTS)
    result = tracked(signal, 5.5, Signal(cn0_dbhz=50, frequency_hz=1833), real=True)
    assert locked_s(result) == IN_BURSTS_S
    assert worst_error_hz(result, signal) < 0.2
    assert "tone at 1833 Hz" in result.warnings[0]


def test_steady_flags_are_not_taken_for_a_spur(tracked):
    signal = Signal("suppressed", 45, 1500, bits=(1, 1, 1, 1, 1, 1, 1, -1))
    result = tracked(signal, 3)
    assert (len(locked_s(result)), result.warnings) == (6, [])
    assert worst_error_hz(result, signal) < 0.2


def test_without_a_symbol_rate_strong_data_are_tracked_with_a_warning(tracked):
    signal = Signal("suppressed", 50, 3000)
    result = tracked(signal, 1, rate_hz=48_000, symbol_rate_hz=None)
    assert column(result, "frequency_hz") == pytest.approx([3000, 3000], abs=0.2)
    assert "no --symbol-rate" in result.warnings[0]


@pytest.mark.parametrize("mode", ["carrier", "residual", "suppressed"])
def test_c_and_python_give_identical_counts(tracked, mode):
    signal = Signal(mode, 48, rate_hz_s=-50, symbol_rate_hz=600, bursts=((0.04, 1),))
    c, python = (
        tracked(signal, 0.45, centre_hz=1000, count_time_s=0.1, backend=backend)
        for backend in ("c", "python")
    )
    assert locked_s(c) == [0.2, 0.3, 0.4]
    assert (python.counts, python.locks) == (c.counts, c.locks)


def test_memory_does_not_grow_with_the_recording(tmp_path):
    def peak_bytes(duration_s):
        signal = Signal(cn0_dbhz=30, bursts=((duration_s / 2, np.inf),))
        path = save_sigmf(tmp_path / "a", received([signal], 16_000, duration_s), 16_000)
        tracemalloc.start()
        try:
            assert track(path, "carrier", centre_hz=1000).valid
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    short, long = peak_bytes(30), peak_bytes(90)
    extra_file_bytes = 60 * 16_000 * 8
    assert long - short < extra_file_bytes / 20


# Symbols/s, and the spans of raised power in each recording.
REAL = {
    "by701.wav": (9600, [(2.2, 12.72)]),
    "kr01.wav": (1200, [(3.15, 5.3)]),
    "pwsat2.wav": (1200, [(0.68, 2.16), (3.02, 5.87), (10.53, 12.31)]),
}


@pytest.mark.parametrize("hint_error_hz", [None, 0, -1000, 1000])
@pytest.mark.parametrize("name", REAL)
def test_real_satellites_are_followed_and_the_noise_around_them_is_not(data, name, hint_error_hz):
    with (data / "recordings" / "expected.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["file"] == name]
    expected = {float(row["time_s"]): float(row["carrier_hz"]) for row in rows}
    symbol_rate_hz, bursts = REAL[name]
    hint_hz = None if hint_error_hz is None else expected[min(expected)] + hint_error_hz
    path = data / "recordings" / name
    result = track(path, "suppressed", symbol_rate_hz=symbol_rate_hz, centre_hz=hint_hz)
    found = {count.time_s: count.frequency_hz for count in result.counts if count.locked}
    assert {time_s: found.get(time_s) for time_s in expected} == pytest.approx(expected, abs=1)
    assert all(any(a < time_s - 0.25 < b for a, b in bursts) for time_s in found)
    for start_s, _ in bursts:
        assert any(
            start_s - 0.05 < lock.start_s < lock.found_s < start_s + 0.5 for lock in result.locks
        )
