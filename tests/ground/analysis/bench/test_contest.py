"""The rules of a row, on sides whose times and errors are given."""

import json
import math

import pytest

from electranav.cli.summaries.bench import describe_bench
from ground.analysis.bench.contest import PACE, Contest, MissingPeerError, Peer, Trial, hold
from ground.analysis.bench.rows import Bench


def side(*trials):
    return (Trial(*trial) for trial in trials).__next__


def row(ours, theirs, repeats=1, unit="ms"):
    peer = Peer("Other", lambda: theirs) if theirs else None
    return hold("work", Contest(unit, ours, peer, "m", 1.0, "A note."), repeats)


def test_each_sides_quickest_turn_stands_with_its_own_error():
    held = row(side((0.004, 0.1), (0.002, 0.2)), side((0.006, 0.3), (0.009, 0.4)), repeats=2)
    assert (held.ours, held.peer, held.speedup) == pytest.approx((2, 6, 3))
    assert (held.ours_error, held.peer_error, held.correct) == (0.2, 0.3, True)


def test_the_sides_take_turns():
    order = []

    def named(name):
        return lambda: order.append(name) or Trial(1, 0)

    row(named("ours"), named("theirs"), repeats=2)
    assert order == ["ours", "theirs", "ours", "theirs"]


@pytest.mark.parametrize("error", [1.01, math.inf, math.nan])
@pytest.mark.parametrize("wrong", [0, 1])
def test_a_wrong_answer_in_any_turn_leaves_no_speedup(wrong, error):
    sides = [side((1, 0), (2, error if index == wrong else 0)) for index in range(2)]
    held = row(*sides, repeats=2)
    assert (held.correct, held.speedup, Bench([held]).correct) == (False, None, False)
    assert describe_bench(Bench([held])).splitlines()[1].endswith("NO")


def test_a_side_without_an_answer_is_null_in_json():
    summary = Bench([row(side((1, math.inf)), None)]).summary()
    assert json.loads(json.dumps(summary, allow_nan=False))["rows"][0]["ours_error"] is None


def test_a_pace_is_simulated_seconds_per_second():
    held = row(side((0.25, 0), (0.5, 0)), None, repeats=2, unit=PACE)
    assert (held.ours, held.peer_name, held.peer, held.install) == (4, None, None, None)


def test_a_missing_peer_leaves_our_figure_and_is_named_once():
    def missing():
        raise MissingPeerError("Install Other.")

    contest = Contest("s", lambda: Trial(2, 0), Peer("Other", missing), "m", 1.0, "A note.")
    held = hold("work", contest, 1)
    assert (held.ours, held.peer_name, held.peer, held.speedup) == (2, "Other", None, None)
    assert describe_bench(Bench([held, held])).count("Install Other.") == 1
