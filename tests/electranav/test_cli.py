import contextlib
import json
import os
import pty
import re
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from electranav.cli.main import main
from tests.conftest import EXAMPLES, ROOT
from tests.ground.samples import example, with_doppler_scaled

COMMAND = [sys.executable, "-m", "electranav"]
RUN = ["run", "--set", "approach.duration_s=7200", "--set", "gravity.degree=4"]
INPUTS = ["--prior", EXAMPLES / "prior.opm", "--orbiter", EXAMPLES / "orbiter.oem"]
KEYS = {"valid", "counts_used", "counts_rejected", "telemetry_sha256", "simulated_s", "wall_s"}
ENTRY_KEYS = {"epoch", "state", "covariance", "sigma3_m", "b_plane_m", "flight_path_angle_rad"}


@pytest.fixture(autouse=True)
def _plain_environment(monkeypatch):
    for name in ("ELECTRANAV_TRACEBACK", "FORCE_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("TERM", "xterm")


@pytest.fixture
def call(monkeypatch, capsys):
    """Runs the command in this process, for its exit code, output and errors."""

    def invoke(*arguments):
        monkeypatch.setattr(sys, "argv", ["electranav", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return invoke


def test_run_prints_one_json_object_and_nothing_else(call):
    code, out, err = call(*RUN, "--json")
    summary = json.loads(out)
    assert (code, err, summary["valid"]) == (0, "", True)
    assert set(summary) >= KEYS
    assert set(summary["entry"]) == set(summary["decision"]) >= ENTRY_KEYS | {"error_m", "nees"}
    assert [len(row) for row in summary["entry"]["covariance"]] == [6] * 6


def test_a_paced_run_logs_plain_lines_beside_clean_json(call):
    code, out, err = call(*RUN, "--speed", "1e9", "--json")
    # No answer comes within the 10 ns that this speed allows.
    assert (code, json.loads(out)["deadline_misses"]) == (0, 7200 // 10 + 1)
    assert all(re.fullmatch(r"E-\d\d:\d\d:\d\d  [^\x1b]+", line) for line in err.splitlines())
    assert re.search(r"E-00:00:00 .* C/N0 .* residual .* 3σ .* valid", err)


def test_the_summary_of_a_guided_flight_gives_its_burn_and_its_delivery(call):
    code, out, err = call("run", "guided", "--set", "gravity.degree=4", "--speed", "1e9")
    assert code == 0
    assert re.search(r"(?m)^Burn .*11:00:00.000 TDB: fired, [\d.]+ m/s\nDelivery +missed", out)
    assert re.search(r"(?m)^Deadlines +\d+ missed", out)
    assert re.search(r"(?m)^E-01:00:00  burn of [\d.]+ m/s", err)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "--speed", "0"], "--speed: 0 is not a positive number"),
        (["run", "--speed", "nan"], "--speed: nan is not a positive number"),
        (["serve", "--pty", "--port", "1"], "--pty: it cannot be given with"),
        (["serve", "--patience", "-1"], "--patience: -1 is not a positive number"),
        (["attach", "nowhere"], "nowhere: give HOST:PORT"),
        (["attach", EXAMPLES / "prior.opm" / "tty"], "cannot open the device"),
    ],
)
def test_a_bad_real_time_option_exits_with_2_and_one_line(call, arguments, message):
    code, out, err = call(*arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_replay_warns_on_standard_error(call, save):
    tracking = save("a.tdm", example("tracking.tdm").replace("PC_N0", "COMMENT"))
    code, out, err = call("replay", tracking, *INPUTS, "--json")
    summary = json.loads(out)
    assert (code, err) == (0, f"electranav: warning: {summary['warnings'][0]}\n")
    assert set(summary) >= KEYS
    assert set(summary["entry"]) == ENTRY_KEYS | {"valid", "doubts"}


def test_a_solution_in_doubt_exits_with_3_and_says_why(call, save):
    tracking = save("a.tdm", with_doppler_scaled(example("tracking.tdm"), -1))
    code, out, _ = call("replay", tracking, *INPUTS)
    assert code == 3
    assert "NOT VALID" in out
    assert "check the Doppler's sign" in out


def test_propagate_prints_si_as_json_and_kilometres_as_text(call):
    arguments = "propagate", EXAMPLES / "prior.opm", "--to", "2010-10-06T02:00"
    end = json.loads(call(*arguments, "--json")[1])
    assert (end["epoch"], end["state"][0]) == ("2010-10-06T02:00:00.000", pytest.approx(67145034.7))
    assert "67145.0347  -70910.2751  -60412.0936 km" in call(*arguments)[1]


def test_scenarios_prints_the_same_as_text_and_as_json(call):
    listed = json.loads(call("scenarios", "--json")[1])["scenarios"]
    names = [line.split()[0] for line in call("scenarios")[1].splitlines()]
    assert names == [row["name"] for row in listed]
    toml = tomllib.loads(call("scenarios", "mex")[1])
    assert toml == json.loads(call("scenarios", "mex", "--json")[1])


def test_the_version_is_the_distributions(call):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert call("--version") == (0, f"electranav {version}\n", "")


def test_bad_input_exits_with_2_and_one_line(call, save):
    path = save("a.toml", "seed = 1\n[link]\npowr_w = 1\n")
    code, out, err = call("run", path, "--json")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert err.startswith(f"electranav: {path}:3: unknown key 'link.powr_w'")


@pytest.mark.parametrize("arguments", [["fly"], ["run", "--seed", "x"], ["replay"]])
def test_bad_usage_exits_with_2(call, arguments):
    code, out, err = call(*arguments)
    assert (code, out) == (2, "")
    assert "Usage: electranav" in err


def test_a_fault_of_ours_shows_its_traceback_only_on_request(call, monkeypatch):
    monkeypatch.setattr("electranav.api.scenarios.scenarios", lambda: 1 / 0)
    code, _, err = call("scenarios")
    assert (code, err) == (1, "electranav: unexpected ZeroDivisionError: division by zero\n")
    monkeypatch.setenv("ELECTRANAV_TRACEBACK", "1")
    with pytest.raises(ZeroDivisionError):
        call("scenarios")


def test_a_closed_pipe_is_met_in_silence():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        ended = subprocess.run([*COMMAND, "scenarios"], stdout=pipe, stderr=subprocess.PIPE)
    assert (ended.returncode, ended.stderr) == (1, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_under_standard_output_is_named():
    with Path("/dev/full").open("w") as full:
        ended = subprocess.run([*COMMAND, "scenarios"], stdout=full, stderr=subprocess.PIPE)
    assert (ended.returncode, ended.stderr.count(b"\n")) == (2, 1)
    assert ended.stderr.startswith(b"electranav: standard output: cannot write")


def on_a_terminal(arguments, interrupt=False):
    """The exit code, standard output, and what standard error put on the screen."""
    screen, terminal = pty.openpty()
    shown = b""
    with subprocess.Popen(
        [*COMMAND, *arguments],
        stdout=subprocess.PIPE,
        stderr=terminal,
        # A shell starts its background jobs with Ctrl-C ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        with contextlib.suppress(OSError):  # how Linux reports that the other end has closed
            while chunk := os.read(screen, 4096):
                shown += chunk
                if interrupt and re.search(rb"[1-9] h flown", shown):
                    process.send_signal(signal.SIGINT)
                    interrupt = False
        os.close(screen)
        out = process.stdout.read()
    return process.returncode, out, shown


def test_a_terminal_shows_progress_beside_clean_json():
    code, out, shown = on_a_terminal([*RUN, "--json"])
    assert (code, json.loads(out)["simulated_s"]) == (0, 7200)
    for text in ("E-00:00:00", "2.0 h flown", "C/N0", "Residual", "3σ", "lock gained"):
        assert text.encode() in shown


def test_ctrl_c_keeps_the_part_flown_says_so_once_and_restores_the_cursor(tmp_path):
    code, out, shown = on_a_terminal([*RUN, "--speed", "2000", "--json", "--out", tmp_path], True)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (code, out, summary["interrupted"], summary["valid"]) == (130, b"", True, False)
    assert shown.count(b"electranav: ") == shown.count(b"electranav: stopped by Ctrl-C; the ") == 1
    assert b"Traceback" not in shown
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l")
