import gzip
import json
import signal
import subprocess
import sys
import time

import psutil
import pytest

from electranav.api import montecarlo as command
from electranav.api.montecarlo import montecarlo
from electranav.api.run import run
from electranav.cli.main import main
from ground.analysis.campaigns import local
from ground.analysis.campaigns.flying import Outcome, failed
from ground.reports.campaign.files import CAMPAIGN_FILES
from ground.reports.ownership import RECORD_FILE
from sim_env.base.errors import InputError
from tests.ground.analysis.campaigns.samples import SABOTAGE, SHORT, SHORT_FLAGS, record


@pytest.fixture
def call(monkeypatch, capsys):
    def invoke(*arguments):
        monkeypatch.setattr(sys, "argv", ["electranav", "montecarlo", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return invoke


@pytest.fixture
def stand_in(monkeypatch):
    """Replaces the workers with a function of the seed, and lists the seeds asked for."""

    def install(outcome_of=lambda seed: Outcome(record(seed))):
        asked = []

        def fly_here(plan, seeds, jobs):
            for seed in seeds:
                asked.append(seed)
                yield outcome_of(seed)

        monkeypatch.setattr(command, "fly_here", fly_here)
        return asked

    return install


def test_each_seed_gives_what_run_gives(call):
    code, out, err = call("--runs=3", "--seed=5", "--jobs=2", "--json", *SHORT_FLAGS)
    printed = json.loads(out)
    assert (code, err, printed["summary"]["valid"]) == (0, "", 3)
    for seed, one in zip((5, 6, 7), printed["runs"], strict=True):
        alone = run(seed=seed, overrides=SHORT).summary()
        assert (one["seed"], one["delivery"]) == (seed, None)
        for key in ("valid", "entry", "decision", "telemetry_sha256"):
            assert one[key] == alone[key]


def test_a_gzipped_icgem_field_gives_what_run_gives(tmp_path):
    head = "modelname Arès\ngravity_constant 4.2828e13\nradius 3396000\nmax_degree 2\nend_of_head\n"
    terms = "gfc 2 0 -8.75e-4 0\ngfc 2 1 0 0\ngfc 2 2 -8.5e-5 4.9e-5\n"
    field = tmp_path / "field.gfc.gz"
    field.write_bytes(gzip.compress((head + terms).encode("utf-16")))
    built_in = SHORT | {"gravity.degree": 2}
    own = built_in | {"gravity.file": str(field)}
    (flown,) = montecarlo(runs=1, overrides=own).runs()
    assert flown["telemetry_sha256"] == run(overrides=own).telemetry_sha256
    assert flown["telemetry_sha256"] != run(overrides=built_in).telemetry_sha256


def test_an_exception_or_a_dead_worker_fails_its_own_run_alone(call, monkeypatch):
    script = f"{SABOTAGE}\nfrom ground.analysis.campaigns.worker import main\nmain()"
    monkeypatch.setattr(local, "_COMMAND", (sys.executable, "-c", script))
    code, out, err = call("--runs=3", "--seed=1", "--jobs=1", *SHORT_FLAGS)
    assert (code, err) == (3, "")
    assert "1 valid, 0 not valid, 2 failed" in out
    assert "Seed 1 failed: ZeroDivisionError: by design" in out
    assert "Seed 2 failed: the worker died with signal 9" in out


def test_an_invalid_run_gives_exit_3(call, stand_in):
    stand_in(lambda seed: Outcome(record(seed, valid=seed != 1)))
    code, out, _ = call("--runs=2")
    assert code == 3
    assert "Seed 1 not valid: misfit" in out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--runs=0"], "--runs: 0 is not from 1"),
        (["--jobs=-1"], "--jobs: -1 is not from 1"),
        (["--seed=-1"], "--seed: -1 is negative"),
        (["--until=soon"], "--until: "),
        (["--set=link.powr_w=1"], "did you mean 'link.power_w'"),
        (["--set=gravity.file=absent.tab"], "absent.tab: "),
        (["--scheduler="], "--scheduler: the address is empty"),
        (["--scheduler=foo://127.0.0.1"], "unknown address scheme"),
        (["--jobs=1", "--set=gravity.degree=51"], "mro: gravity.degree"),
    ],
)
def test_input_that_is_bad_for_every_run_gives_exit_2_and_no_files(call, tmp_path, flags, message):
    code, out, err = call("--runs=1000", "--out", tmp_path, *flags)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert not list(tmp_path.iterdir())


def test_input_that_only_some_seeds_refuse_fails_only_those(stand_in):
    def refused(seed):
        return Outcome(failed(seed, "drawn too far").record, ("drawn too far", None))

    stand_in(lambda seed: Outcome(record(seed)) if seed == 2 else refused(seed))
    failures = [one["failure"] for one in montecarlo(runs=9).runs()]
    assert failures == ["drawn too far"] * 2 + [None] + ["drawn too far"] * 6


def test_more_runs_extend_a_campaign_and_fewer_lose_nothing(stand_in, tmp_path):
    asked = stand_in()
    counts = [montecarlo(runs=n, out=tmp_path).statistics["runs"] for n in (2, 1)]
    campaign = montecarlo(runs=4, out=tmp_path)
    assert (counts, asked) == ([2, 1], [0, 1, 2, 3])
    assert json.loads((tmp_path / "summary.json").read_text()) == campaign.summary()


def test_the_folder_of_a_single_flight_is_not_overwritten(save, tmp_path):
    path = save("summary.json", "a flight's")
    with pytest.raises(InputError, match=r"summary\.json: --out would overwrite this"):
        montecarlo(runs=1, out=tmp_path)
    assert path.read_text() == "a flight's"


def test_a_campaign_that_dies_leaves_no_summary_of_fewer_runs(tmp_path, stand_in):
    stand_in(lambda seed: Outcome(record(seed)) if seed < 2 else 1 / 0)
    montecarlo(runs=1, out=tmp_path)
    with pytest.raises(ZeroDivisionError):
        montecarlo(runs=3, out=tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"campaign.jsonl", RECORD_FILE}


def test_force_never_costs_a_journal(tmp_path, stand_in):
    stand_in()
    montecarlo(runs=1, out=tmp_path)
    stored = (tmp_path / "campaign.jsonl").read_bytes()
    with pytest.raises(InputError, match="a different campaign"):
        montecarlo(runs=1, until="E-1h", out=tmp_path, force=True)
    assert (tmp_path / "summary.json").exists()
    run(until="E-599min", out=tmp_path, force=True)
    assert (tmp_path / "campaign.jsonl").read_bytes() == stored


def stopped(folder, number):
    """Signals a campaign once it has stored a run; gives its exit code, errors and workers."""
    arguments = ["montecarlo", "--runs=1000", "--jobs=1", f"--out={folder}", *SHORT_FLAGS]
    journal = folder / "campaign.jsonl"
    with subprocess.Popen(
        [sys.executable, "-m", "electranav", *arguments],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not (journal.exists() and journal.read_bytes().count(b"\n") > 2):
            assert process.poll() is None
            time.sleep(0.02)
        workers = [pid for pid, parent in processes().items() if parent == process.pid]
        process.send_signal(number)
        errors = process.communicate()[1]
    assert workers
    return process.returncode, errors, workers


def processes():
    """The parent of each process that has not ended. `ps` would hang under `make sanitize`."""
    rows = (process.info for process in psutil.process_iter(["pid", "ppid", "status"]))
    return {row["pid"]: row["ppid"] for row in rows if row["status"] != psutil.STATUS_ZOMBIE}


def test_ctrl_c_leaves_whole_files_and_no_worker(tmp_path):
    code, errors, workers = stopped(tmp_path, signal.SIGINT)
    assert code == 130
    assert b"Traceback" not in errors
    assert not set(workers) & set(processes())
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert 0 < len(summary["runs"]) == summary["summary"]["runs"] < 1000
    assert not summary["valid"]
    assert (tmp_path / "report.html").read_text().endswith("</html>\n")
    assert {p.name for p in tmp_path.iterdir()} == {"campaign.jsonl", *CAMPAIGN_FILES, RECORD_FILE}


def test_after_a_kill_the_workers_end_and_the_campaign_resumes(tmp_path, stand_in):
    _, _, workers = stopped(tmp_path, signal.SIGKILL)
    for _ in range(3000):
        if not set(workers) & set(processes()):
            break
        time.sleep(0.02)
    assert not set(workers) & set(processes())
    stored, asked = (tmp_path / "campaign.jsonl").read_bytes().count(b"\n") - 1, stand_in()
    campaign = montecarlo(runs=stored + 1, overrides=SHORT, out=tmp_path)
    assert (asked, campaign.statistics["runs"]) == ([stored], stored + 1)
