"""Mistakes in a replay's files end in a message with the likely cause."""

import re
from dataclasses import replace

import numpy as np
import pytest

import electranav
from ground.formats.ccsds.oem import format_oem, read_oem
from ground.formats.states import Segment, State
from ground.harness.propagation import propagated
from sim_env.dynamics.trajectory import Surfaces
from tests.conftest import EXAMPLES
from tests.ground.samples import OEM, edited, example

FILES = {"tracking": "tracking.tdm", "prior": "prior.opm", "orbiter": "orbiter.oem"}
JOIN = 600  # the state at 07:00, between two passes


@pytest.fixture
def replay(save):
    def fly(until=None, settings=EXAMPLES / "quiet.toml", **texts):
        paths = [
            save(name, texts[key]) if key in texts else EXAMPLES / name
            for key, name in FILES.items()
        ]
        known = {"truth": EXAMPLES / "truth.oem", "settings": settings}
        return electranav.replay(*paths, until=until, **known)

    return fly


def joined(change, join=JOIN, gap=0):
    """From the join on, another solution: it starts off by `change`, and drifts as orbits do."""
    whole = read_oem(EXAMPLES / "orbiter.oem")
    epochs_ns, states = whole.segments[0].epochs_ns, whole.segments[0].states
    later = [states[join] + change]
    for k in range(join, len(states) - 1):
        starts = (State(epochs_ns[k], vector) for vector in (states[k], later[-1]))
        first, second = (propagated(each, epochs_ns[k + 1], Surfaces()).vector for each in starts)
        later.append(states[k + 1] + second - first)
    parts = (
        (epochs_ns[: join + 1 - gap], states[: join + 1 - gap]),
        (epochs_ns[join:], np.array(later)),
    )
    segments = [Segment(times, table, times[0], times[-1]) for times, table in parts]
    return format_oem(replace(whole, segments=segments))


@pytest.mark.parametrize(
    ("change", "options"),
    [([20, 0, 0, 0, 0, 0], {}), ([-30, 50, 10, 0.01, 0.02, -0.03], {"settings": None})],
)
def test_two_solutions_joined_give_a_warning_and_an_honest_covariance(
    replay, tmp_path, change, options
):
    result, size = replay(orbiter=joined(change), **options), f"{np.linalg.norm(change[:3]):.3g} m"
    assert result.valid
    assert result.entry.nees < 16
    assert (
        f"do not join at 2010-10-06T07:00:00.000, where the orbiter jumps by {size}"
        in result.warnings[0]
    )
    assert f"{size} apart" in electranav.inspect(tmp_path / "orbiter.oem").notes[0]


def test_segments_that_are_kilometres_apart_are_refused(replay):
    with pytest.raises(electranav.InputError, match="check each segment's time system"):
        replay(orbiter=joined([9e3, 0, 0, 0, 0, 0]))


@pytest.mark.parametrize("count_s", [1, 9.9])
def test_counts_that_never_touch_give_no_valid_answer(replay, count_s):
    result = replay(tracking=edited(example("tracking.tdm"), "= 10.0", f"= {count_s}"))
    assert "no-arc" in result.entry.doubts
    assert "no counts touch" in result.warnings[0]


@pytest.mark.parametrize("keys", [["tracking"], ["prior"], ["tracking", "orbiter"]])
def test_a_mislabelled_time_system_is_the_first_hint(replay, keys):
    texts = {key: edited(example(FILES[key]), "= TDB", "= UTC") for key in keys}
    result = replay(until="2010-10-06T08:00:00", **texts)
    assert not result.valid
    assert "one TIME_SYSTEM is mislabelled" in result.warnings[0]


def test_an_hour_before_entry_cuts_tracking_of_over_a_day(replay):
    stray = "RECEIVE_FREQ_1 = 2010-10-07T09:00:00.000 100\nDATA_STOP"
    long = edited(example("tracking.tdm"), "DATA_STOP", stray)
    cut, clean = replay(until="E-1h", tracking=long), replay(until="E-1h")
    assert cut.entry.counts_used == clean.entry.counts_used
    with pytest.raises(electranav.InputError, match="24 hours; give an earlier --until"):
        replay(until="2010-10-07T10:00:00", tracking=long)


def test_a_transponder_s_delay_goes_on_board_as_that_of_the_settings_does(save):
    delayed = edited(example("tracking.tdm"), "META_STOP", "RECEIVE_DELAY_2 = 2e-5\nMETA_STOP")
    told = save("a.toml", '[[relays]]\nname = "ORBITER"\ntransponder_delay_s = 2e-5\n')
    files, until = [EXAMPLES / name for name in FILES.values()], "2010-10-06T03:00:00"
    by_file = electranav.replay(save("a.tdm", delayed), *files[1:], until=until)
    assert by_file.packets == electranav.replay(*files, settings=told, until=until).packets


def test_propagation_starts_at_the_first_useable_state(save):
    text = edited(OEM, "META_STOP", "USEABLE_START_TIME = 2010-10-06T12:00:05\nMETA_STOP")
    wild = re.sub("00 0 4000 0 0 0 3", "00 9 4000 0 0 0 3", text)
    end = electranav.propagate(save("a.oem", wild), "2010-10-06T12:00:10")
    assert end.state.tolist() == [0, 4e6, 3e4, 0, 0, 3e3]


def test_a_jump_in_velocity_alone_may_be_a_burn_or_not(replay):
    result = replay(orbiter=joined([0, 0, 0, 0.02, 0, 0]))
    assert (result.valid, result.entry.counts_rejected) == (True, 0)
    assert "0.02 m/s" in result.warnings[0]


@pytest.mark.parametrize(("join", "gap", "metres"), [(1020, 0, -100), (JOIN, 6, -30)])
def test_a_join_inside_a_pass_or_across_a_gap_gives_no_valid_wrong_answer(
    replay, join, gap, metres
):
    result = replay(orbiter=joined([metres, 0, 0, 0, 0, 0], join, gap))
    assert result.valid
    assert result.entry.nees < 16


def test_labels_that_a_loose_prior_cannot_confirm_earn_a_warning(replay):
    loose = re.sub(r"(C._. = 1\.0+e\+0)2", r"\g<1>4", example("prior.opm"))
    texts = {key: edited(example(FILES[key]), "= TDB", "= UTC") for key in ("tracking", "orbiter")}
    assert "too loose to confirm" in replay(prior=loose, **texts).warnings[0]


def test_counts_that_are_said_to_stand_apart_are_used(replay, save):
    sparse = re.sub(r"RECEIVE_FREQ_1 = \S+:[135]0\.000 .*\n", "", example("tracking.tdm"))
    told = save("a.toml", f"counts_apart = true\n{example('quiet.toml')}")
    result = replay(tracking=sparse, settings=told)
    assert result.valid
    assert result.warnings[0].endswith("room for only one in 2")
    assert result.entry.nees < 16
