import dataclasses

import pytest

from flight.packets import codec, layouts
from ground.harness.backends import open_backend
from ground.harness.pacing import Pacer
from ground.harness.simulation.flight import fly, plan

SECOND = 10**9
BLOCK_S = 128 * 750 / 149_531.25
SHORT = {"approach.duration_s": 7200.0, "gravity.degree": 4}


class Clock:
    """Moves only when it is slept on, and then by `oversleep_s` too much."""

    def __init__(self, oversleep_s=0.0):
        self.now_s, self._oversleep_s = 1000.0, oversleep_s

    def __call__(self):
        return self.now_s

    def sleep(self, seconds):
        self.now_s += seconds + self._oversleep_s


def paced(costs_s, speed=1.0, oversleep_s=0.0, allowance_ns=None):
    """Releases 10 s apart, each answered after its cost. Gives their times, and the late ones."""
    clock = Clock(oversleep_s)
    pacer, times_s = Pacer(speed, clock, clock.sleep), []
    for step, cost_s in enumerate(costs_s, 1):
        pacer.release(0, step * 10 * SECOND, allowance_ns)
        times_s.append(clock.now_s - 1000)
        clock.now_s += cost_s
        pacer.answered()
    pacer.finish()
    return times_s, [time_ns // SECOND for time_ns in pacer.misses]


def test_oversleeping_and_work_do_not_add_up_to_drift():
    times_s, late = paced([1.0] * 1000, speed=2, oversleep_s=0.25)
    assert (times_s, late) == ([5 * step + 0.25 for step in range(1, 1001)], [])


def test_an_answer_after_the_next_release_is_a_miss_and_the_flight_catches_up():
    assert paced([10, 11, 1, 1]) == ([10, 20, 31, 40], [20])


def test_the_last_answer_has_a_deadline_too():
    assert paced([1, 11])[1] == [20]


def test_an_allowance_holds_however_far_off_the_next_release_is():
    assert paced([1, 3, 1], allowance_ns=2 * SECOND)[1] == [20]


def flown(level, until, cost_s):
    """A flight on a false clock. Gives each packet's layout and release, and the result."""
    clock, sent, backend = Clock(1e-9), [], open_backend("c")

    def interface(packet):
        layout, *_ = codec.decode(layouts.UPLINK, codec.TELECOMMAND, packet)
        sent.append((layout, clock.now_s))
        clock.now_s += cost_s(layout, sum(kind is layout for kind, _ in sent))
        return backend(packet)

    planned = plan("mro", level, None, until, None, SHORT)
    planned = dataclasses.replace(planned, pacer=Pacer(1, clock, clock.sleep))
    return sent, fly(planned, interface, "c").result


def test_a_count_and_its_attitude_wait_for_their_time_from_the_end_of_the_initial_upload():
    sent, result = flown("counts", "E-7170s", lambda layout, _: 99.0 * (layout is layouts.PRIOR))
    for kind in (layouts.ATTITUDE, layouts.COUNT):
        times_s = [time_s - 1099 for layout, time_s in sent if layout is kind]
        assert times_s == pytest.approx([0, 10, 20, 30], abs=1e-6)
    assert result.deadline_misses == 0


def test_a_block_goes_at_its_end_and_must_be_answered_within_one_block():
    costs_s = {2: 0.99 * BLOCK_S, 4: 1.01 * BLOCK_S}
    sent, result = flown(
        "dumps", "E-7195s", lambda layout, n: costs_s.get(n, 0) if layout is layouts.DUMPS else 0
    )
    blocks = [(time_s - 1000) / BLOCK_S for layout, time_s in sent if layout is layouts.DUMPS]
    assert blocks == pytest.approx([1, 2, 3, 4, 5.01, 6, 7], abs=1e-3)
    assert result.deadline_misses == 1


@pytest.mark.parametrize(("cost_s", "misses"), [(15, 0), (25, 1)])
def test_a_prediction_has_no_deadline_but_the_counts_that_it_holds_up_do(cost_s, misses):
    # Made at E-1 h, it delays the count of 10 s later, whose answer is due 10 s after that.
    _, result = flown("counts", "E-59min", lambda layout, _: cost_s * (layout is layouts.PREDICT))
    assert result.deadline_misses == misses
