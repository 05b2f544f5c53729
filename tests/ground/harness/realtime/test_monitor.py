import pytest

from electranav import replay, run
from electranav.cli.live_view import event_lines
from ground.harness.realtime.events import Event
from ground.harness.realtime.monitor import Status
from ground.harness.simulation.flight import plan, simulate
from sim_env.base.epochs import parse_epoch
from tests.conftest import EXAMPLES

SECOND = 10**9
SHORT = {"gravity.degree": 4}


def watched(command, *inputs, **options):
    """The result, the status at its end, and the monitor."""
    monitors = []
    result = command(*inputs, watch=monitors.append, **options)
    return result, monitors[0].read(), monitors[0]


def epochs_of(status, text):
    return [event.epoch_ns for event in status.events if event.text == text]


@pytest.mark.parametrize("count_time_s", [10.0, 60.0])
def test_lock_events_follow_the_worlds_occultations_and_are_given_once(count_time_s):
    overrides = {**SHORT, "receiver.count_time_s": count_time_s}
    flight, status, monitor = watched(simulate, plan(until="E-7.5h", overrides=overrides))
    gained, lost, locked = [], [], False
    for count in flight.scene.counts:
        if count.locked != locked:
            (gained if count.locked else lost).append(count.time_ns)
        locked = count.locked
    assert lost
    assert (epochs_of(status, "lock gained"), epochs_of(status, "lock lost")) == (gained, lost)
    assert status.cn0_dbhz == pytest.approx(count.cn0_dbhz, abs=0.01)
    first_valid = next(estimate for estimate in flight.result.estimates() if estimate.valid)
    assert epochs_of(status, "solution valid")[0] == first_valid.epoch_ns
    assert monitor.read().events == []


def test_with_dumps_lock_is_the_receivers_own():
    result, status, _ = watched(run, level="dumps", until="E-599min", overrides=SHORT)
    locked = [report for report in result.receiver_reports() if report.state == "locked"]
    assert epochs_of(status, "lock gained") == [locked[0].epoch_ns]
    assert (status.lock, status.cn0_dbhz) == ("locked", locked[-1].cn0_dbhz)


def test_a_replay_finds_its_time_to_entry_from_the_estimate():
    inputs = (EXAMPLES / name for name in ("tracking.tdm", "prior.opm", "orbiter.oem"))
    _, status, _ = watched(replay, *inputs, until="2010-10-06T04:00")
    assert abs(status.entry_ns - parse_epoch("2010-10-06T12:00")) < 5 * SECOND


def test_a_log_gives_a_flood_of_events_one_line_for_each_kind():
    events = [Event(k * SECOND, "count rejected") for k in range(100)] + [Event(0, "lock gained")]
    status = Status(0, 3700 * SECOND, 0, 0, "locked", None, None, None, None, None, events)
    assert event_lines(status) == ["E-01:01:40  lock gained", "E-01:00:01  count rejected ×100"]
