import electranav
from flight.kalman.count_log import LOG_CAPACITY, CountLog
from flight.measurements.observation import Observation
from tests.flight.flying import worst_valid_nees


def _filled(counts, breaks=()):
    log = CountLog(0)
    for k in range(counts):
        log.add(Observation(k, 0, 0, [0, 0, 0], k in breaks))
    return [log.read(k) for k in range(log.size)]


def test_ten_hours_at_ten_seconds_are_all_kept():
    assert [entry.time for entry in _filled(3601)] == list(range(3601))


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
