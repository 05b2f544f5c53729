import pytest

import electranav
from flight.kalman.count_log import LOG_CAPACITY, CountLog
from flight.kalman.normal_points import compress
from flight.kalman.solution import ACCEPTED, ARC_STARTED, Outcome
from flight.measurements.observation import Observation
from flight.packets import layouts
from flight.protection.snapshot import snapshot_parts
from ground.formats.packets import read_fields
from tests.flight.flying import uplink_of, worst_valid_nees


def _filled(counts, breaks=()):
    log = CountLog(0)
    for k in range(counts):
        log.add(Observation(k, 0, 0, [0, 0, 0], k in breaks))
    return [log.read(k) for k in range(log.size)]


def test_nine_hours_in_view_fit_as_normal_points_that_stand_for_every_count():
    interface = electranav.Guardian(electranav.open_backend("c"))
    counts = 0
    for packet in uplink_of("mto"):
        counts += packet[1] == layouts.COUNT.apid
        interface(packet)
    interface.save()
    words = [
        word
        for part in interface.checkpoint[snapshot_parts(1) :]
        for word in read_fields(part).words
    ]
    log = CountLog(0)
    for k in range(len(words) // 3):
        log.load(k, words[3 * k : 3 * k + 3])
    entries = [entry for entry in map(log.read, range(len(words) // 3)) if entry.sigma]
    assert counts > 1.9 * LOG_CAPACITY
    assert sum(entry.counts for entry in entries) == counts


def _compressed(distances_m, times_s=(0, 10, 20)):
    """Three counts of 1σ 3 mm, whose model is a steady 5 m/s."""
    log, run = CountLog(0), 0
    residuals = [round((d - 5 * t) * 2**36) for d, t in zip(distances_m, times_s, strict=True)]
    for k, (distance_m, time_s) in enumerate(zip(distances_m, times_s, strict=True)):
        outcome = Outcome(ACCEPTED if k else ARC_STARTED)
        outcome.noise = outcome.sigma = round(0.003 * 2**36)
        outcome.bend = residuals[0] - 2 * residuals[1] + residuals[2] if k == 2 else 0
        log.add(
            Observation(time_s * 10**9, round(distance_m * 2**32), outcome.noise, [0] * 3, k == 0)
        )
        run = compress(log, run, outcome)
    return [log.read(k) for k in range(log.size)]


def test_a_normal_point_is_the_mean_of_three_counts_with_a_third_of_their_variance():
    (point,) = _compressed([0.004, 49.999, 100.003])
    assert (point.time, point.counts, point.starts_arc) == (10**10, 3, True)
    assert point.distance / 2**32 == pytest.approx(50.002, abs=3e-5)
    assert point.sigma / 2**36 == pytest.approx(0.003 / 3**0.5, abs=2e-5)


def test_counts_with_a_step_among_them_or_at_uneven_times_stay_as_they_are():
    assert len(_compressed([0, 50, 100.17])) == 3
    assert len(_compressed([0, 50, 150], (0, 10, 30))) == 3


def test_a_log_that_has_filled_twice_keeps_every_fourth_count():
    assert [entry.time for entry in _filled(3 * LOG_CAPACITY)] == list(
        range(0, 3 * LOG_CAPACITY, 4)
    )


def test_a_break_in_a_count_that_was_dropped_passes_to_the_next_one_kept():
    breaks = {0, 5, 10, LOG_CAPACITY - 1, LOG_CAPACITY + 7, 2 * LOG_CAPACITY + 9}
    starts = {entry.time for entry in _filled(3 * LOG_CAPACITY, breaks) if entry.starts_arc}
    assert starts == {-(-k // 4) * 4 for k in breaks}


def test_navigation_goes_on_while_the_log_fills_and_thins_twice():
    overrides = {"receiver.count_time_s": 1, "approach.duration_s": 5 * 3600, "gravity.degree": 4}
    result = electranav.run(overrides=overrides)
    counted = [estimate for estimate in result.estimates() if estimate.verdict != "none"]
    assert len(counted) > 2 * LOG_CAPACITY
    assert all(estimate.valid for estimate in counted[LOG_CAPACITY - 100 :])
    assert counted[-1].passes > counted[2 * LOG_CAPACITY].passes > counted[LOG_CAPACITY].passes
    assert worst_valid_nees(result, **overrides) < 30
    assert result.entry.sigma3_m <= 300


def test_any_one_flipped_bit_in_an_entry_s_fields_is_noticed():
    log = CountLog(0)
    log.add(Observation(123_456, -987 << 16, 77 << 20, [-5 << 27, 0, 127 << 27], True))
    sound = log.words(0)
    assert vars(log.read(0))["lever"] == [-5 << 27, 0, 127 << 27]
    for field, bits in enumerate((48, 48, 40)):
        for bit in range(bits):
            log.load(0, [word ^ (k == field) << bit for k, word in enumerate(sound)])
            assert log.read(0) is None
