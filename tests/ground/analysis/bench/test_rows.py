"""Each side of each row gets the right answer. No time is judged."""

import importlib.util
import json
import subprocess
import sys

import pytest

import electranav
from ground.analysis.bench import carrier_loop, live_step
from ground.analysis.bench.approach import write_approach
from ground.analysis.bench.contest import hold

KEYS = {"name", "unit", "ours", "peer_name", "peer", "speedup"}
# A JVM cannot be stopped and takes over signals, so these rows run in a process of their own.
PROGRAM = "import sys; {}; from electranav.cli.main import main; main()"
WITHOUT_PEERS = "sys.modules.update(filterpy=None, jpype=None, orekit_jpype=None)"
COLD = "import ground.analysis.bench.peers.orekit as orekit; orekit._WARMING_RUNS = 0"


def rows_of(setup, *names):
    command = [sys.executable, "-c", PROGRAM.format(setup), "bench", *names]
    done = subprocess.run([*command, "--repeats", "1", "--json"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    rows = json.loads(done.stdout)["rows"]
    assert [row["name"] for row in rows] == list(names)
    assert all(row.keys() >= KEYS and row["correct"] and row["ours"] > 0 for row in rows)
    return rows


def assert_both_right(row):
    if row["install"]:
        pytest.skip(row["install"])
    assert max(row["ours_error"], row["peer_error"]) < row["error_limit"]
    assert row["speedup"] == pytest.approx(row["peer"] / row["ours"])


def test_without_the_peers_each_row_has_our_figure_and_says_what_to_install(monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    rows = rows_of(WITHOUT_PEERS, "live-step", "propagation-matched", "carrier-loop")
    assert [(row["peer"], row["speedup"]) for row in rows] == [(None, None)] * 3
    assert ["[bench]" in row["install"] for row in rows] == [True, True, False]
    assert "libliquid-dev" in rows[2]["install"]


def test_filterpy_and_the_live_filter_both_find_the_vehicle(tmp_path):
    pytest.importorskip("filterpy")
    assert_both_right(vars(hold("live-step", live_step.contest(write_approach(tmp_path)), 1)))


def test_liquid_dsp_and_the_datapath_both_find_the_carrier():
    assert_both_right(vars(hold("carrier-loop", carrier_loop.contest(), 1)))


@pytest.mark.skipif(not importlib.util.find_spec("orekit_jpype"), reason="Orekit is not installed")
def test_orekit_agrees_on_the_orbit_and_finds_the_entry_point():
    for row in rows_of(COLD, "propagation", "replay-rough"):
        assert_both_right(row)


def test_a_level_has_no_peer_and_reports_its_progress():
    calls = []
    bench = electranav.bench("level-counts", repeats=1, progress=lambda *done: calls.append(done))
    (row,) = bench.rows
    assert (row.unit, row.peer_name, row.install, row.correct) == ("s/s", None, None, True)
    assert calls == [(0, 1)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [({"rows": ["replay", "kalman"]}, "no row 'kalman'.*live-step"), ({"repeats": 0}, "--repeats")],
)
def test_bad_arguments_are_refused_before_any_work(arguments, cause):
    with pytest.raises(electranav.InputError, match=cause):
        electranav.bench(**arguments, progress=lambda *_: pytest.fail("a row was begun"))
