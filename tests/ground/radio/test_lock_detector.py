"""A locked count is held to the phase that the signal was made with."""

import numpy as np
import pytest

from electranav.api.track import track
from tests.ground.radio.awkward import Awkward, drawn, errors_cycles, lockable, tracked
from tests.ground.radio.signals import Signal, received, save_sigmf


@pytest.mark.parametrize("signals", [45, pytest.param(500, marks=pytest.mark.long)])
def test_no_locked_count_of_an_awkward_signal_is_a_quarter_cycle_wrong(tmp_path, signals):
    worst, locked, possible = {}, 0, 0
    for seed in range(signals):
        signal, count_time_s = drawn(seed)
        result = tracked(tmp_path, signal, count_time_s, seed)
        errors = abs(errors_cycles(result, signal))
        worst[seed] = errors.max(initial=0)
        locked, possible = locked + len(errors), possible + lockable(result, signal)
    print(f"{locked} of {possible} counts locked; the worst is {max(worst.values()):.3f} cycle off")
    assert {seed: error for seed, error in worst.items() if error > 1 / 4} == {}
    assert locked > 2 / 3 * possible


def test_a_count_in_which_the_loop_slips_is_not_locked(tmp_path):
    signal = Awkward("suppressed", 39, 1000, modulation=(0.15, 4.0), steps=((2.15, -10),))
    results = [tracked(tmp_path, signal, 0.5, seed) for seed in range(8)]
    errors = np.concatenate([errors_cycles(result, signal) for result in results])
    assert len(errors) >= len(results)
    assert abs(errors).max() < 1 / 4


@pytest.mark.parametrize("tone_hz", [20, 50, 90])
@pytest.mark.parametrize(("mode", "cn0_dbhz", "order"), [("carrier", 30, 1), ("suppressed", 45, 2)])
def test_a_sideband_of_phase_modulation_is_not_locked(tmp_path, mode, cn0_dbhz, order, tone_hz):
    """At an index of 2.405 rad, the first zero of J0, only sidebands are left."""
    signal = Awkward(mode, cn0_dbhz, modulation=(2.405 / (2 * np.pi * order), tone_hz))
    result = tracked(tmp_path, signal, 0.5)
    assert not result.valid
    if any(lock.end_s - lock.start_s > 1 for lock in result.locks):
        assert "off the carrier's phase" in result.warnings[0]


@pytest.mark.parametrize(
    ("modulation", "neighbours"),
    [((1 / (2 * np.pi), 150), []), ((0, 0), [Signal(cn0_dbhz=43, frequency_hz=1384.5)])],
    ids=["a tone of one radian", "a neighbour 2 dB down"],
)
def test_a_carrier_among_other_lines_is_still_locked(tmp_path, modulation, neighbours):
    path = save_sigmf(
        tmp_path / "a", received([Awkward(modulation=modulation), *neighbours], 8000, 2), 8000
    )
    counts = track(path, "carrier").counts[1:-1]
    assert [c.frequency_hz for c in counts if c.locked] == pytest.approx([1234.5] * 2, abs=0.2)


def test_both_back_ends_agree_while_lock_comes_and_goes(tmp_path):
    signal = Awkward("suppressed", 39, 1000, symbol_rate_hz=600, modulation=(0.25, 4.4))
    c, python = (
        tracked(tmp_path, signal, 0.05, duration_s=0.6, centre_hz=1000, backend=backend)
        for backend in ("c", "python")
    )
    assert len(c.locks) > 1
    assert (python.counts, python.locks) == (c.counts, c.locks)


@pytest.mark.parametrize("mode", ["carrier", "suppressed"])
@pytest.mark.parametrize("level", [1e-4, 0], ids=["a whisper", "silence"])
def test_a_squelch_that_cuts_the_noise_too_is_tracked(tmp_path, mode, level):
    signal = Awkward(mode, 50)
    samples = received([signal], 8000, 2)
    samples[(np.arange(len(samples)) // 2500) % 2 == 0] *= level
    path = save_sigmf(tmp_path / "a", samples, 8000)
    errors = errors_cycles(track(path, mode, symbol_rate_hz=1200, count_time_s=0.1), signal)
    assert len(errors) >= 6
    assert abs(errors).max() < 0.1
