import json
import signal

import pytest

from electranav import propagate, replay, run
from ground.harness.realtime.interruption import ctrl_c_held
from tests.conftest import EXAMPLES

SHORT = {"approach.duration_s": 7200.0, "gravity.degree": 4}
INPUTS = ("tracking.tdm", "prior.opm", "orbiter.oem")


def ctrl_c_at(seconds):
    def progress(flown_s, _):
        if flown_s >= seconds:
            raise KeyboardInterrupt

    return progress


def test_an_interrupted_run_leaves_the_files_of_a_shorter_one_but_is_not_valid(tmp_path):
    cut, whole = tmp_path / "cut", tmp_path / "whole"
    with pytest.raises(KeyboardInterrupt, match="the 1,800 s that were flown are in"):
        run(overrides=SHORT, out=cut, progress=ctrl_c_at(1800))
    shorter = run(overrides=SHORT, out=whole, until="E-90min")
    last, summary = shorter.estimates()[-1], json.loads((cut / "summary.json").read_text())
    assert last.valid
    assert (summary["valid"], summary["interrupted"]) == (False, True)
    assert (summary["entry"]["doubts"], "decision" in summary) == (["interrupted"], False)
    assert summary["telemetry_sha256"] == shorter.telemetry_sha256
    assert "interrupted" not in shorter.summary()
    assert {path.name for path in cut.iterdir()} == {path.name for path in whole.iterdir()}
    assert "NOT VALID: interrupted" in (cut / "entry.opm").read_text()
    assert propagate(cut / "entry.opm", last.epoch).state == pytest.approx(last.state)
    assert replay(*(cut / name for name in INPUTS)).entry.counts_used == last.counts_used


def test_an_interrupted_replay_is_marked_too(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        replay(*(EXAMPLES / name for name in INPUTS), out=tmp_path, progress=ctrl_c_at(600))
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["valid"], summary["interrupted"], summary["simulated_s"]) == (False, True, 600)


def test_ctrl_c_waits_for_the_files_to_be_written():
    before, written = signal.signal(signal.SIGINT, signal.default_int_handler), []

    def write():
        with ctrl_c_held():
            signal.raise_signal(signal.SIGINT)
            written.append(True)

    try:
        with pytest.raises(KeyboardInterrupt):
            write()
        assert written
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
