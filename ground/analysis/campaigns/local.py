"""Flies seeds on this machine's cores.

The pools of the standard library do not serve: they lose all work in hand when one worker dies,
and they import the caller's script again.
"""

import contextlib
import itertools
import json
import os
import selectors
import signal
import subprocess
import sys
import tempfile
from collections.abc import Generator, Iterator
from dataclasses import asdict

from ground.analysis.campaigns.flying import Outcome, failed
from ground.analysis.campaigns.plan import Plan
from sim_env.base.errors import InputError

_COMMAND = (sys.executable, "-P", "-m", "ground.analysis.campaigns.worker")
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_GRACE_S = 5.0  # for a worker to tidy up, before it is killed


def cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class _Worker:
    """It has one seed in hand at a time, so its death is charged to that seed alone."""

    def __init__(self, plan: Plan) -> None:
        self._plan: Plan | None = plan
        try:
            self._errors = tempfile.TemporaryFile()  # noqa: SIM115
            self._process = subprocess.Popen(
                _COMMAND,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)},
                start_new_session=True,  # Ctrl-C is for the campaign, which then ends its workers
            )
        except OSError as error:
            raise InputError(f"cannot start a worker: {error.strerror}", "--jobs") from None
        assert self._process.stdin
        assert self._process.stdout
        self._requests, self.answers = self._process.stdin, self._process.stdout

    def give(self, seed: int) -> None:
        lines = [*([json.dumps(asdict(self._plan))] if self._plan else []), str(seed), ""]
        self._plan, self._seed = None, seed
        with contextlib.suppress(BrokenPipeError):  # `take` reports the death
            self._requests.write("\n".join(lines).encode())
            self._requests.flush()

    def take(self) -> Outcome:
        line = self.answers.readline()
        if line.endswith(b"\n"):
            return Outcome(**json.loads(line))
        code = self._process.wait()
        how = f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit code {code}"
        self._errors.seek(0)
        last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
        return failed(self._seed, ": ".join([f"the worker died with {how}", *last_words]))

    @property
    def dead(self) -> bool:
        return self._process.poll() is not None

    def dismiss(self) -> None:
        with contextlib.suppress(BrokenPipeError):
            self._requests.close()

    def close(self) -> None:
        self.dismiss()
        try:
            self._process.wait(_GRACE_S)
        except subprocess.TimeoutExpired:
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
        self.answers.close()
        self._errors.close()


def fly_here(plan: Plan, seeds: Iterator[int], jobs: int | None) -> Generator[Outcome, None, None]:
    """Outcomes as they finish. Closing the generator ends the workers."""
    workers: list[_Worker] = []
    with selectors.DefaultSelector() as busy:

        def assign(seed: int, worker: _Worker | None) -> None:
            if worker is None:
                workers.append(worker := _Worker(plan))
            worker.give(seed)
            busy.register(worker.answers, selectors.EVENT_READ, worker)

        try:
            for seed in itertools.islice(seeds, jobs or cores()):
                assign(seed, None)
            while busy.get_map():
                worker = busy.select()[0][0].data
                busy.unregister(worker.answers)
                outcome = worker.take()
                if worker.dead:
                    workers.remove(worker)
                    worker.close()
                    worker = None
                yield outcome
                for seed in itertools.islice(seeds, 1):
                    assign(seed, worker)
        finally:
            for worker in workers:
                worker.dismiss()
            for worker in workers:
                worker.close()
