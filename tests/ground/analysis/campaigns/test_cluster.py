import contextlib
import json
import os
import socket
import subprocess
import sys
import time

import pytest

from electranav.api.montecarlo import montecarlo
from electranav.api.run import run
from ground.analysis.campaigns import cluster
from sim_env.base.errors import InputError
from tests.ground.analysis.campaigns.samples import SABOTAGE, SHORT, SHORT_FLAGS

LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
FIELD = "3396.0, 42828.37565, 0, 2, 2, 1\n2, 0, -8.75e-4, 0\n2, 1, 0, 0\n2, 2, -8.46e-5, 4.89e-5\n"


@contextlib.contextmanager
def running(folder, workers):
    """A scheduler that gives up on a run at its first death, and sabotaged workers."""
    (folder / "sabotage.py").write_text(SABOTAGE)
    card = folder / "scheduler.json"
    settings = {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0", "TMPDIR": str(folder)}
    with contextlib.ExitStack() as stack:

        def start(role, *flags):
            command = [sys.executable, "-m", "dask", role, f"--scheduler-file={card}", *LOOPBACK]
            process = subprocess.Popen([*command, *flags], cwd=folder, env=os.environ | settings)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port=0")
        for _ in range(workers):
            start("worker", "--no-nanny", "--nthreads=1", "--preload=sabotage.py")
        while not (card.exists() and card.read_text().rstrip().endswith("\n}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        found = json.loads(card.read_text())["address"]
        from distributed import Client

        with Client(found, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=300)
        yield found, scheduler


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with running(tmp_path_factory.mktemp("cluster"), 2) as (found, _):
        yield found


def test_a_cluster_flies_what_run_does_without_the_users_files(address, save):
    field = save("field.tab", FIELD)
    keys = '[approach]\nduration_s = 7200\n[gravity]\nfile = "field.tab"\ndegree = 2\n'
    scenario = save("mine.toml", keys)
    alone = [run(scenario, seed=seed).summary() for seed in range(10, 13)]

    def take_the_files_away(*_):
        for path in (field, scenario):
            path.unlink(missing_ok=True)

    campaign = montecarlo(
        scenario, runs=3, seed=10, scheduler=address, progress=take_the_files_away
    )
    for key in ("telemetry_sha256", "entry", "decision"):
        assert [one[key] for one in campaign.runs()] == [one[key] for one in alone]


def test_an_exception_or_a_dead_worker_fails_its_own_run_alone(address):
    campaign = montecarlo(runs=3, seed=1, jobs=1, scheduler=address, overrides=SHORT)
    raised, killed, flown = (one["failure"] for one in campaign.runs())
    assert (raised, flown) == ("ZeroDivisionError: by design", None)
    assert "the worker died" in killed


def test_workers_of_another_version_are_refused(address, monkeypatch):
    monkeypatch.setattr("ground.analysis.campaigns.plan.version", lambda _: "99")
    with pytest.raises(InputError, match=r"--scheduler: the worker at .* and needs 99"):
        montecarlo(runs=1, scheduler=address)


def test_a_worker_of_other_code_is_refused_though_it_joins_late(tmp_path):
    other = (
        "from ground.analysis.campaigns import software\nsoftware.code_digest = lambda: 'beef'\n"
    )
    (tmp_path / "other.py").write_text(other)
    with running(tmp_path, 1) as (found, _), contextlib.ExitStack() as stack:

        def join(done, _):
            if done == 1:
                flags = [*LOOPBACK, "--no-nanny", "--nthreads=1", "--preload=other.py"]
                command = [sys.executable, "-m", "dask", "worker", found, *flags]
                stack.callback(stack.enter_context(subprocess.Popen(command, cwd=tmp_path)).kill)

        with pytest.raises(InputError, match=r"the worker at .* has electranav .*\(code beef\)"):
            montecarlo(runs=2000, seed=10, scheduler=found, overrides=SHORT, progress=join)


def test_a_lost_scheduler_gives_one_message_and_keeps_the_finished_runs(tmp_path):
    journal = tmp_path / "out" / "campaign.jsonl"
    with running(tmp_path, 1) as (found, scheduler):
        flags = ["--runs=1000", "--seed=10", f"--scheduler={found}", f"--out={journal.parent}"]
        command = [sys.executable, "-m", "electranav", "montecarlo", *flags, *SHORT_FLAGS]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            while not (journal.exists() and journal.read_text().count("\n") > 1):
                assert process.poll() is None
                time.sleep(0.02)
            scheduler.kill()
            errors = process.communicate()[1]
    assert errors == f"electranav: --scheduler: lost the scheduler at {found}\n"
    assert process.returncode == 2
    assert {json.loads(line)["failure"] for line in journal.read_text().splitlines()[1:]} == {None}


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="--scheduler: cannot reach a scheduler at"):
            montecarlo(runs=1, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


def test_without_dask_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="extra `cluster`"):
        montecarlo(runs=1, scheduler="")
